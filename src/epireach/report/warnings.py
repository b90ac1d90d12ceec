"""A page's warnings: each kind once, whatever the number of variants."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from epireach.arrival_forecast.methods import METHOD_NOTES, OUT_OF_RANGE
from epireach.report.words import counted, listed

_NUMBER = re.compile(r"\d+(?:[,.]\d+)*")
_FEW_PLACES, _FEW_PEOPLE = 0.05, 0.01  # shares of the network


def merged(warnings: Iterable[str], variants: Sequence[str]) -> list[str]:
    """Those that begin "In VARIANT, " and differ only in their numbers become one."""
    longest_first = sorted(variants, key=len, reverse=True)
    kinds: dict[str, list[tuple[str, str, list[str]]]] = {}
    for warning in dict.fromkeys(warnings):
        variant = next((name for name in longest_first if warning.startswith(f"In {name}, ")), "")
        rest = warning.removeprefix(f"In {variant}, ")
        kind = _NUMBER.sub("#", rest) if variant else warning
        kinds.setdefault(kind, []).append((warning, variant, _NUMBER.findall(rest)))
    texts = []
    for (text, _, numbers), *others in kinds.values():
        names = []
        for _, variant, own in others:
            changes = [f"{new} in place of {old}" for old, new in zip(numbers, own, strict=True) if new != old]
            names.append(f"{variant} (with {', '.join(changes)})" if changes else variant)
        texts.append(f"{text} The same holds in {listed(names)}." if names else text)
    return texts


def forecast_notes(places: pd.DataFrame, has_ensemble: bool, uncovered: str = "") -> tuple[list[str], list[str]]:
    """The warnings, and the notes for beneath the table. The forecast matters less beside an ensemble."""
    warnings, notes = list[str](), list[str]()
    people = places.drop_duplicates("place").set_index("place").population
    for method, note in METHOD_NOTES.items():
        if len(own := places.place[places.forecast_method == method].unique()):
            are_few = len(own) <= _FEW_PLACES * len(people) and people[own].sum() <= _FEW_PEOPLE * people.sum()
            is_quiet = has_ensemble or (are_few and method == OUT_OF_RANGE)
            marked = ", marked “out of range”" if method == OUT_OF_RANGE else ""
            if uncovered and method == OUT_OF_RANGE:
                note = f"{uncovered} Use an ensemble."
            note = note.removesuffix(" Use an ensemble.") if has_ensemble else note
            (notes if is_quiet else warnings).append(f"{len(own):,} of {counted(len(people), 'place')}{marked}. {note}")
    return warnings, notes
