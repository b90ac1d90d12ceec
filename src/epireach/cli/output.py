"""A forecast's table on standard output."""

import pandas as pd

from epireach.arrival_forecast.methods import BACKWARD
from epireach.files.spreadsheet import csv_text
from epireach.networks.network import Network
from epireach.report.words import percent, printable

_HEADINGS = {"probability": "chance", "p05": "5%", "p50": "median", "p95": "95%"}


def _day(day: float) -> str:
    return f"{day:.1f}".removesuffix(".0") if day >= 10 else f"{day:.2g}"


def _readable(table: pd.DataFrame) -> str:
    columns = []
    for name, values in table.items():
        if name == "method" and (values == BACKWARD).all():
            continue
        is_number = pd.api.types.is_float_dtype(values)
        style = percent if name in ("probability", "reported_share") else _day if name in _HEADINGS else "{:.1f}".format
        cells = values.map(style if is_number else printable).where(values.notna(), "–")
        texts = [_HEADINGS.get(str(name), str(name).replace("_", " ")), *cells]
        width = max(map(len, texts))
        columns.append([text.rjust(width) if is_number else text.ljust(width) for text in texts])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def print_table(table: pd.DataFrame, network: Network, form: str) -> None:
    """The first column holds places' ids, and gets their names and countries beside it."""
    places = network.places.iloc[network.ids.get_indexer(table.iloc[:, 0])].filter(["name", "country"])
    table = pd.concat([part.reset_index(drop=True) for part in (table.iloc[:, :1], places, table.iloc[:, 1:])], axis=1)
    if form == "csv":
        print(csv_text(table), end="")
    else:
        print(table.to_json(orient="records", indent=1) if form == "json" else _readable(table))
