"""When two tables, or two samples, count as the same."""

import math

import numpy as np
import pandas as pd

from tests.support import ALPHA

# Of a scenario's statistical checks together, so that 200 scenarios fail a correct program with probability ALPHA.
SCENARIO_ALPHA = ALPHA / 200
# Two solutions of the same equations may add their terms in another order, and commuters' in single precision.
ROUNDING = 1e-5
KEYS = {
    "final_sizes": ["variant", "realisation"],
    "arrivals": ["variant", "realisation", "place"],
    "totals": ["variant", "realisation", "group", "quantity"],
    "series": ["variant", "place", "group", "quantity", "kind", "day"],
    "places": ["variant", "place"],
    "variants": ["variant", "quantity"],
    "curves": ["variant", "day"],
    "parameters": ["realisation", "parameter"],
    "posterior": ["draw", "parameter"],
}
EVERYWHERE = "(everywhere)"  # in place of the series' null


def keyed(result, name):
    """One of a result's tables, indexed by the columns that name a row. Not to be changed: it is kept for later."""
    kept = vars(result).setdefault("keyed_tables", {})
    if name not in kept:
        table = getattr(result, name)
        kept[name] = table if table.empty else table.fillna({"place": EVERYWHERE}).set_index(KEYS[name]).sort_index()
        assert kept[name].index.is_unique, f"{name} has a row twice"
    return kept[name]


def assert_close(ours, theirs, what, tolerance=1e-9):
    """`tolerance` is absolute, and may be an array. Missing values must be missing in both."""
    values, expected = np.broadcast_arrays(np.asarray(ours, float), np.asarray(theirs, float))
    with np.errstate(invalid="ignore"):
        is_near = np.abs(values - expected) <= np.asarray(tolerance) + 1e-12 * np.abs(expected)
    if (is_off := ~(is_near | (values == expected) | (np.isnan(values) & np.isnan(expected)))).any():
        first = tuple(int(position) for position in np.argwhere(is_off)[0])
        where = ours.index[first[0]] if isinstance(ours, pd.Series) else first
        raise AssertionError(f"{what} at {where}: {values[first]} against {expected[first]}; {is_off.sum()} differ")


def assert_same_rows(ours, theirs, what, is_deterministic):
    """Of two keyed tables, in the rows that they share. Whole people must agree exactly."""
    if ours.empty and theirs.empty:
        return
    shared = ours.index.intersection(theirs.index)
    assert len(shared), f"{what}: no rows are shared"
    ours, theirs = ours.loc[shared], theirs.loc[shared]
    if ours.equals(theirs):
        return
    for column in ours.columns:
        if pd.api.types.is_numeric_dtype(ours[column]):
            if is_deterministic and column == "peak_day":  # rounding decides among the days of a flat peak
                continue
            scale = np.nan_to_num(theirs.select_dtypes("number").abs().max(axis=1).to_numpy(float))
            tolerance = 1e-9 + ROUNDING * (1 + scale) * is_deterministic
            assert_close(ours[column], theirs[column], f"{what}.{column}", tolerance)
        elif not is_deterministic or not column.endswith("date"):
            assert ours[column].equals(theirs[column]), f"{what}.{column} differs"


def assert_same_results(ours, theirs, what, is_deterministic, tables=KEYS):
    for name in tables:
        assert_same_rows(keyed(ours, name), keyed(theirs, name), f"{what}: {name}", is_deterministic)


def critical_z(comparisons):
    """The z at which the bound 2 exp(−z²/2), for so many comparisons, is within the scenario's share of ALPHA."""
    return math.sqrt(2 * math.log(2 * 10 * comparisons / SCENARIO_ALPHA))  # a scenario makes at most 10 such checks


def assert_same_law(ours, theirs, what):
    """Two tables with a row for each run, and the same columns.

    If they have one law, the rows' differences d are symmetric about 0. Then Σd / √Σd² is beyond z with a probability
    of at most 2 exp(−z²/2), however heavy the tails (Efron 1969, JASA 64, 1278).
    """
    differences = ours.to_numpy(float) - theirs[ours.columns].to_numpy(float)
    z = differences.sum(axis=0) / np.sqrt((differences**2).sum(axis=0)).clip(1e-300)
    worst = ours.columns[np.abs(z).argmax()]
    assert np.abs(z).max() <= critical_z(len(z)), (
        f"{what}: {worst} has the mean {ours[worst].mean():.6g} against {theirs[worst].mean():.6g} "
        f"(z = {np.abs(z).max():.1f})"
    )
