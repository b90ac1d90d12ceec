"""CSV that a spreadsheet opens safely."""

import pandas as pd


def csv_text(table: pd.DataFrame, *, for_file: bool = False) -> str:
    """Text that could pass for a formula gets an apostrophe before it."""
    texts = table.select_dtypes(["str", "object"])
    safe = {name: column.str.replace(r"^([=+\-@\t\r])", r"'\1", regex=True) for name, column in texts.items()}
    text = table.assign(**safe).to_csv(index=False, float_format="%.6g", lineterminator="\n")
    # Without the mark, Excel takes UTF-8 for the local code page.
    return "\ufeff" + text if for_file and not text.isascii() else text
