"""What the runs themselves show that a reader must know before trusting their numbers."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.scenarios.planning.conditions import consequence
from epireach.scenarios.planning.growth import can_grow_at_end
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import imports_until, is_over_all_runs, take_off_cases
from epireach.scenarios.summaries.escapes import FEW_CASES, seeded_by_a_fraction
from epireach.theory.outbreak import reproduction_number

UNDECIDED = "the run is too short to decide take-off"

_UNDECIDED_SHARE = 0.05  # of the runs
_LATE_SHARE = 0.02  # of an outcome, that may fall after the run's end without a warning
_FRACTION = 0.5  # of a person


def _by_run(plan: Plan, curves: pd.DataFrame, column: str) -> NDArray[np.float64]:
    """[realisation, point], of the realisations that keep their curves."""
    return curves[column].to_numpy(float).reshape(-1, len(plan.curve_points[1]))


def _cut_off(plan: Plan, variant: str, final_sizes: pd.DataFrame, curves: pd.DataFrame) -> Iterator[str]:
    question = plan.question
    is_cut_off = (final_sizes.stopped_by == "days").to_numpy()
    if question.is_deterministic:  # it never quite ends
        before, now = _by_run(plan, curves, "infected_now")[:, -2:].T
        is_cut_off = is_cut_off[: len(now)] & (now >= np.minimum(before, 1))
    if cut_off := int(is_cut_off.sum()):
        runs, sizes = f"{cut_off:,} of {len(is_cut_off):,} runs were", "Their sizes are lower bounds"
        if len(is_cut_off) == 1:
            runs, sizes = "the run was", "Its size is a lower bound"
        places = ", and more places may be reached later" if len(plan.network) > 1 else ""
        yield (
            f"In {variant}, {runs} cut off by `days` on day {question.days:g}, with people still infected. "
            f"{sizes}{places}."
        )


def _undecided(plan: Plan, variant: str, curves: pd.DataFrame) -> Iterator[str]:
    """Runs that count as not taking off only because they end too soon."""
    if is_over_all_runs(plan):
        return
    size = take_off_cases(plan, variant)
    is_open = (_by_run(plan, curves, "infected_now")[:, -1] > 0) & (_by_run(plan, curves, "infected")[:, -1] < size)
    if is_open.mean() >= _UNDECIDED_SHARE and can_grow_at_end(plan, variant):
        yield (
            f"In {variant}, {UNDECIDED}: {is_open.sum():,} of {len(is_open):,} runs still have cases on day "
            f"{plan.question.days:g}, but under {size:,.0f} infections. They count as not taking off, although the "
            "outbreak can still grow, and figures for the runs that take off leave them out. Raise `days`, or lower "
            "`take_off_cases`."
        )


def is_take_off_undecided(warnings: Iterable[str], variant: str) -> bool:
    return any(warning.startswith(f"In {variant}, {UNDECIDED}") for warning in warnings)


def _stopped_early(plan: Plan, variant: str, final_sizes: pd.DataFrame, curves: pd.DataFrame) -> Iterator[str]:
    r0, susceptible = reproduction_number(plan.disease), curves.susceptible.iloc[-1]
    if (final_sizes.stopped_by == "threshold").any() and r0 * susceptible > plan.network.population.sum():
        yield (
            f"In {variant}, the termination rule stopped the run on day {final_sizes.end_day.iloc[0]:.3g}, below "
            f"{plan.question.stop_below:g} infected, although R0 is {r0:.3g} and enough people are susceptible for it "
            "to grow. Its small size may be an artifact of that rule. Lower `stop_below`."
        )


def _late_outcomes(plan: Plan, variant: str, curves: pd.DataFrame) -> Iterator[str]:
    """From the mean curve of infections, with each group in proportion to its people."""
    days, last_day, layout = plan.curve_points[1], np.floor(plan.question.days), plan.disease.layout
    new = np.diff(_by_run(plan, curves, "infected").mean(axis=0), prepend=0)
    days_left = last_day - (days + np.append(0, days[:-1])) / 2
    late_shares = []
    for name, keys in plan.fixed.outcomes.items():
        expected, late = 0.0, 0.0
        for group, people in zip(layout.groups, layout.shares, strict=True):
            share, delay, _ = consequence(keys, group)
            is_over = np.interp(days_left, np.arange(last_day + 1), delay.over_by(int(last_day) + 1, False), left=0)
            expected, late = expected + people * share * new.sum(), late + people * share * new @ (1 - is_over)
        if late >= max(_LATE_SHARE * expected, 0.5):
            late_shares.append(f"{late / expected:.0%} of the outcome {name!r}")
    if late_shares:
        yield (
            f"In {variant}, about {' and '.join(late_shares)} falls after day {last_day:g}, when the run ends. That is "
            "not in the totals, the peaks or what is averted. Raise `days` to include it."
        )


def _regrowth(infected: NDArray[np.float64], imported: NDArray[np.float64]) -> int | None:
    """The point of the lowest trough from which a curve returns to one person, with no import to explain it."""
    edges = np.flatnonzero(np.diff(infected < 1, prepend=False, append=False)).reshape(-1, 2)
    troughs = []
    for first, back in edges[edges[:, 1] < len(infected)]:
        has_fallen = infected[first:back] < _FRACTION * np.minimum(np.maximum.accumulate(infected)[first:back], 1)
        is_unaided = imported[back] - imported[first:back] < FEW_CASES
        if (points := first + np.flatnonzero(has_fallen & is_unaided)).size:
            trough = int(points[infected[points].argmin()])
            # A stream that has only just stopped counting is no trough.
            troughs += [trough] if infected[trough] <= infected[trough - 1] else []
    return min(troughs, key=lambda point: infected[point], default=None)


def _fractions_of_people(
    plan: Plan, variant: str, curves: pd.DataFrame, infections: NDArray[np.float64]
) -> Iterator[str]:
    days, solutions = plan.curve_points[1], _by_run(plan, curves, "infected_now")
    imported = imports_until(plan, days)
    troughs = [(own[point], days[point]) for own in solutions if (point := _regrowth(own, imported)) is not None]
    fix = "Use `engine: stochastic`, which follows whole people."
    if troughs:
        people, day = sorted(troughs)[len(troughs) // 2]
        which = f" in {len(troughs):,} of {len(solutions):,} solutions" if len(solutions) > 1 else ""
        yield (
            f"In {variant}, the outbreak regrows{which} from far less than one infected person ({people:.1g} on day "
            f"{day:.0f}). A real one would probably have died out, so all that follows may be an artifact. {fix}"
        )
    if (is_seeded := seeded_by_a_fraction(plan, variant, infections, curves)).any():
        yield (
            f"In {variant}, the outbreak reaches {is_seeded.sum():,} place(s), such as "
            f"{plan.network.label(int((infections * is_seeded).argmax()))}, through far less than one infected person. "
            f"A real one would seldom get there, so their {infections[is_seeded].sum():,.0f} infections may be an "
            f"artifact. {fix}"
        )


def run_warnings(
    plan: Plan, variant: str, final_sizes: pd.DataFrame, curves: pd.DataFrame, infections: NDArray[np.float64]
) -> Iterator[str]:
    """`infections` is the mean in each place."""
    yield from _undecided(plan, variant, curves)
    yield from _cut_off(plan, variant, final_sizes, curves)
    yield from _stopped_early(plan, variant, final_sizes, curves)
    yield from _late_outcomes(plan, variant, curves)
    if plan.question.is_deterministic:
        yield from _fractions_of_people(plan, variant, curves, infections)
