"""The studies' page."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from epireach.report.pages import data_address, render
from epireach.studies.arrival_time.methods import METHODS

SOURCES = {
    "final_size": "Kudo and Mizuno, “Spread of infectious diseases: effects of the treatment of population”",
    "arrival_time": "Gautreau, Barrat and Barthélemy, “Arrival time statistics in global disease spread”",
    "resurgence": "Vazquez, “Epidemic outbreaks on structured populations”",
    "containment": "Vazquez, “Multitype branching and graph product theory of infectious disease outbreaks”",
    "contact_network": "The lecture slides “Epidemics”",
}


def studies_page(
    claims: pd.DataFrame, figures: Sequence[tuple[Path, Path]], comparison: pd.DataFrame | None, seed: int
) -> str:
    """`figures` holds each one's PNG and its caption file, in a folder that is named after its study."""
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
        sources=SOURCES,
        comparison=[] if comparison is None else comparison.to_dict("records"),
        methods=METHODS,
        seed=seed,
    )
