"""Exact binomial draws with large means, side by side: transformed rejection (BTRS; Hörmann, 1993).

Every lane takes the full test, which is cheaper than a branch for each.
"""

import numpy as np

from epireach.compiling import inline
from epireach.sampling.streams import substream, words_at
from epireach.vectors import Vector, cast, floor, magnitude, same_bits, square_root, where

MOST_PEOPLE = 2.0**50  # differences of larger numbers are not exact
_EXPONENT = -(2**52)  # the bits of a float64 above its fraction
_ONE, _ROOT_OF_HALF = np.array([1, 0.5**0.5]).view(np.int64).tolist()


@inline
def _log_ratio(above: Vector, under: Vector) -> Vector:
    """ln(above / under), with a relative error of 1e-13 near 1 too: twice an artanh, after taking out powers of 2."""
    rough = cast(cast(above, np.float32) / cast(under, np.float32), np.float64)
    power = (same_bits(rough, np.int64) + (_ONE - _ROOT_OF_HALF)) & _EXPONENT
    under = under * same_bits(power, np.float64)
    z = (above - under) / (above + under)
    s = z * z
    t = s * s
    series = (2 + s * (2 / 3)) + t * (
        (2 / 5 + s * (2 / 7)) + t * ((2 / 9 + s * (2 / 11)) + t * (2 / 13 + s * (2 / 15)))
    )
    return z * series + cast((power >> 52) - 1023, np.float64) * np.log(2.0)


@inline
def _stirling_error(k: Vector) -> Vector:
    """Of ln k!. It is within 1e-9 from k = 7, and a smaller k is all but impossible here."""
    inverse = 1 / cast(k + 1, np.float32)
    square = inverse * inverse
    return inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260)))


@inline
def _fraction(words: Vector) -> Vector:
    """float64 on [0, 1)."""
    return same_bits((cast(words, np.int64) << 20) | _ONE, np.float64) - 1


@inline
def try_binomials(n: Vector, p: Vector, key: np.uint64, positions: Vector) -> Vector:
    """One trial, for p ≤ 1/2 and np ≥ 20. A lane that is rejected gives −1."""
    fine = _fraction(words_at(substream(key, 0), positions)) + 2.0**-20
    u = _fraction(words_at(substream(key, 1), positions)) - 0.5 + fine * 2.0**-32
    v = _fraction(words_at(substream(key, 2), positions)) + 2.0**-33
    q, mode, margin = 1 - p, floor((n + 1) * p), 0.5 - magnitude(u)
    deviation = square_root(n * p * q)
    b = 1.15 + 2.53 * deviation
    a = -0.0873 + 0.0248 * b + 0.01 * p
    k = floor((2 * a / margin + b) * u + n * p + 0.5)
    is_possible = (k >= 0) & (k <= n)
    k, square = where(is_possible, k, mode), margin * margin
    errors = _stirling_error(mode) - _stirling_error(k) + (_stirling_error(n - mode) - _stirling_error(n - k))
    log_ratio = (
        (mode + 0.5) * _log_ratio(mode + 1, k + 1)
        + (n - mode + 0.5) * _log_ratio(n - mode + 1, n - k + 1)
        + (k - mode) * _log_ratio(p * (n - k + 1), q * (k + 1))
        + cast(errors, np.float64)
    )
    log_v = _log_ratio(v * (2.83 * b + 5.1) * deviation * square, b * (a + b * square))
    return where(is_possible & (log_v <= log_ratio), k, -1)
