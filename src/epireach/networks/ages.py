"""Bands of age: their labels, and how people and contacts merge into wider ones."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

# Such as 0-4, age_0_4, [0,5), 75+ and 75 and over, or what R makes of them: X0.4, X.0.5. and X75.
_BAND = re.compile(
    r"(?:x\.?|\[|(?:aged?|ages|y)[\s_.]*)?(\d{1,3})"
    r"(?:[\s_.]*(?:[-–—_.,]|to)[\s_.]*(?:(\d{1,3})|inf)([)\].])?|[\s_.]*(?:\+|plus|(?:and|or)[\s_.](?:over|older))|\.)?"
    r"(?:[\s_.]*(?:years?|yrs?))?",
    re.IGNORECASE,
)


def is_band(label: str) -> bool:
    return bool(_BAND.fullmatch(label))


def first_ages(labels: Iterable[str]) -> list[int] | None:
    """The age at which each band begins. None unless they are bands that follow one another, in any order."""
    found = [_BAND.fullmatch(label) for label in labels]
    bands = [(int(band[1]), band[2] and int(band[2])) for band in found if band]
    in_order = sorted(bands, key=lambda band: band[0])
    follow = all(low < start and high in (None, start - 1, start) for (low, high), (start, _) in pairwise(in_order))
    return [low for low, _ in bands] if all(found) and follow else None


def band_names(bands: Sequence[int]) -> list[str]:
    return [*(f"{low}-{high - 1}" if high > low + 1 else str(low) for low, high in pairwise(bands)), f"{bands[-1]}+"]


def can_merge(ages: Sequence[int], bands: Sequence[int]) -> bool:
    return {*bands} <= {*ages} and min(bands) == min(ages)


def membership(ages: Sequence[int], bands: Sequence[int]) -> NDArray[np.float64]:
    """[band, age]: 1 where the narrow band is within the wide one. Each is known by its first age."""
    start = np.array([max(band for band in bands if band <= age) for age in ages])
    return (np.array(bands)[:, None] == start).astype(float)


def merged_contacts(
    contacts: NDArray[np.float64], people: NDArray[np.float64], within: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Columns are added, and rows are averaged by their people."""
    weights = within * people
    totals = weights.sum(axis=1, keepdims=True)
    return (weights / np.where(totals > 0, totals, 1)) @ contacts @ within.T
