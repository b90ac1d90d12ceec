"""The studies' page."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from epireach.report.pages import data_address, render


def studies_page(
    claims: pd.DataFrame,
    figures: Sequence[tuple[Path, Path]],
    sources: Mapping[str, str],
    tables: Mapping[str, Mapping[str, Any]],
    seed: int,
    leads: Mapping[str, str],
) -> str:
    """`figures` holds each one's PNG and its caption file, in a folder that is named after its study.

    `tables` holds, by study, the fields of a PageTable and its `rows`. `leads` names each study's leading figure.
    """
    shown: dict[str, list[dict[str, str]]] = {}
    for picture, caption in figures:
        title, _, text = caption.read_text(encoding="utf-8").partition("\n\n")
        address = data_address(picture.read_bytes(), "png")
        figure = {"name": picture.stem, "title": title, "text": text, "address": address}
        shown.setdefault(picture.parent.name, []).append(figure)
    return render(
        "studies.html",
        claims=claims.assign(study=claims["id"].str.partition(".")[0]).to_dict("records"),
        figures=shown,
        leads={study: max(own, key=lambda each: each["name"] == leads[study]) for study, own in shown.items()},
        sources=sources,
        tables=tables,
        seed=seed,
    )
