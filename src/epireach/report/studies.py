"""The studies' page. Its pictures are inside it, and its links to files are relative to the folder of results."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from epireach.report.pages import data_address, render
from epireach.report.words import number

_SENTENCE_END = re.compile(r"(?<!Fig)(?<!Figs)(?<!Eq)(?<!Eqs)\. ")


class _Value(float):
    """In a sentence it has three digits, unless the sentence gives a format."""

    def __format__(self, spec: str) -> str:
        return super().__format__(spec).replace("-", "−") if spec else number(self)


def verdict_sentence(claim: Mapping[str, Any], finding: str) -> tuple[str, str]:
    """The clause that follows a claim's verdict, and what is left of its note."""
    if claim["verdict"] == "not_run":
        return "this run lacks what the claim needs.", claim["note"]
    if claim["verdict"] == "inconclusive":
        cause, *rest = _SENTENCE_END.split(claim["note"], maxsplit=1)
        return f"{cause[:1].lower()}{cause[1:].removesuffix('.')}.", "".join(rest)
    return f"{finding.format(_Value(claim['measured']))}.", claim["note"]


def _figure(name: str, tables: list[str], picture: Path) -> dict[str, Any]:
    title, _, caption = picture.with_suffix(".txt").read_text(encoding="utf-8").partition("\n\n")
    address = data_address(picture.read_bytes(), "png")
    return {"name": name, "title": title, "caption": caption, "address": address, "tables": tables, "claims": []}


def _section(name: str, study: Mapping[str, Any], claims: pd.DataFrame, folder: Path) -> dict[str, Any]:
    figures = {key: _figure(key, tables, folder / f"{key}.png") for key, tables in study["figures"].items()}
    shown = []
    for claim in claims.to_dict("records"):
        view = study["claims"].get(claim["id"].partition(".")[2], {})
        sentence, note = verdict_sentence(claim, view.get("finding", "we measure {}"))
        figure = figures.get(view.get("figure", ""))
        shown.append(claim | {"sentence": sentence, "note": note, "figure": figure, "table": view.get("table")})
        if figure:
            figure["claims"].append(claim)
    return {
        "name": name,
        "source": study["source"],
        "cited": study["cited"] or study["source"],
        "claims": shown,
        "figures": [*figures.values()],
        "lead": figures.get(study["lead_figure"]) or next(iter(figures.values()), None),
        "page_table": study["page_table"],
    }


def studies_page(claims: pd.DataFrame, studies: Mapping[str, Mapping[str, Any]], figures: Path, seed: int) -> str:
    """`studies` holds the fields of each Study that the page shows, with `figures` as each figure's tables.

    A `page_table` has its `rows` too. The folder `figures` holds a folder of pictures and captions for each study.
    """
    owner = claims["id"].str.partition(".")[0]
    sections = [_section(name, study, claims[owner == name], figures / name) for name, study in studies.items()]
    return render("studies.html", studies=sections, ids=set(claims["id"]), seed=seed)
