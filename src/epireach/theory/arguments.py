"""Checks of the arguments of the branching-process formulas and simulators."""

import math
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epireach.errors import InputError


def require_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be a finite number above 0, not {value}.")


def require_non_negative(name: str, value: float) -> None:
    if not 0 <= value < math.inf:
        raise InputError(f"{name} must be a finite number, 0 or more, not {value}.")


def require_count(name: str, value: int, least: int = 1) -> None:
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value}.")


def non_negative_list(name: str, given: ArrayLike) -> NDArray[np.float64]:
    """A checked copy, with one dimension; a single number counts as a list of one."""
    try:
        values = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a list of numbers.") from error
    if values.ndim != 1 or not values.size:
        raise InputError(f"{name} must be a flat list of one or more numbers, but has shape {values.shape}.")
    for position in np.flatnonzero(~np.isfinite(values) | (values < 0))[:1]:
        require_non_negative(f"{name}[{position}]", values[position])
    return values
