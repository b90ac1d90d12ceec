"""How often the checks of misfit warn of a model that is right."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import count, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.fit_cases import new_fit
from benchmarks.fit_outbreaks import FIRST_CASES, MODEL, PRIORS, SIMULATORS
from epireach.api import load_network
from epireach.locations import usable_cores
from epireach.sampling.streams import generator
from epireach.scenarios.fit.misfit import MISFIT
from epireach.scenarios.fit.priors import DISPERSION

TARGET, LEAST_CASES = 0.05, 20


class Layout(NamedTuple):
    populations: tuple[int, ...]
    rows: int
    days_apart: int
    has_second_series: bool = False
    repeats: int = 1  # for each noise and kind


LAYOUTS = {
    "reaction_diffusion": {
        "9 weekly counts": Layout((100_000,), 9, 7, repeats=4),
        "50 daily counts": Layout((20_000,), 50, 1, repeats=4),
        "8 places": Layout(tuple(500 * 2**power for power in range(8)), 10, 4, repeats=4),
        "2 series": Layout((5_000,), 12, 3, True, repeats=4),
    },
    "stochastic": {"6 counts": Layout((500,), 6, 4)},  # each takes five times as long
}


class Case(NamedTuple):
    engine: str
    layout: str
    noise: str
    kind: str
    repeat: int


CASES = [
    Case(engine, *keys)
    for engine, layouts in LAYOUTS.items()
    for name, layout in layouts.items()
    for keys in product([name], ("negative_binomial", "poisson"), ("new", "cumulative", "now"), range(layout.repeats))
]


def _series(case: Case, rng: np.random.Generator) -> tuple[list[dict[str, Any]], float] | None:
    """The key `fit` for a truth that is drawn from the priors, and its least dispersion. None if it is unusable."""
    layout = LAYOUTS[case.engine][case.layout]
    days, (r0, duration) = layout.days_apart * np.arange(layout.rows + 1), (rng.uniform(*e) for e in PRIORS.values())
    paths = [SIMULATORS[case.engine](r0, duration, people, days, rng) for people in layout.populations]
    infected, infectious = np.stack(paths, axis=-1)
    series, dispersions = [], [np.inf]
    for kind in [case.kind, *["new" if case.kind == "now" else "now"] * layout.has_second_series]:
        means = np.maximum(infectious[1:] if kind == "now" else np.diff(infected, axis=0), 0)
        means[0] += FIRST_CASES * (kind == "cumulative")
        if case.noise != "poisson":
            dispersions.append(DISPERSION.quantile(rng.random()))
            means = rng.gamma(dispersions[-1], means / dispersions[-1])
        counts = rng.poisson(means)
        if counts.sum() < LEAST_CASES or (kind == "now" and (counts > layout.populations).any()):
            return None
        data = pd.DataFrame(counts.cumsum(axis=0) if kind == "cumulative" else counts).add_prefix("P")
        quantity = "I" if kind == "now" else "infections"
        series.append({"data": data.assign(day=days[1:]), "quantity": quantity, "kind": kind, "noise": case.noise})
    return series, min(dispersions)


def checked(case: Case) -> tuple[float, list[str]]:
    """The least true dispersion, and the fit's warnings of misfit."""
    layout = LAYOUTS[case.engine][case.layout]
    drawn = (_series(case, generator(1, f"false alarms/{'/'.join(map(str, case))}", attempt)) for attempt in count())
    series, dispersion = next(filter(None, drawn))
    places = pd.DataFrame({"population": layout.populations}).assign(id=lambda own: "P" + own.index.astype(str))
    scenario = {
        "model": MODEL,
        "initial_cases": dict.fromkeys(places.id, FIRST_CASES),
        "days": layout.rows * layout.days_apart,
        "engine": case.engine,
        "fit": series,
        "sampler": {"effective_draws": 100},
    }
    warnings = new_fit(load_network(places), scenario).run().warnings
    return dispersion, [warning for warning in warnings if warning.startswith(MISFIT)]


def tabulated(results: list[tuple[float, list[str]]]) -> Iterator[dict[str, str]]:
    """From what `checked` gives for each of CASES."""
    fits = pd.DataFrame(CASES).assign(dispersion=[own[0] for own in results], warned=[bool(own[1]) for own in results])
    parts = {"All": fits} | {f"`{name}`": own for key in ("engine", "noise") for name, own in fits.groupby(key)}
    for label, own in (parts | {"True dispersion below 1": fits[fits.dispersion < 1]}).items():
        low, high = stats.binomtest(int(own.warned.sum()), len(own)).proportion_ci()
        missed = ": MISSED" * bool(label == "All" and own.warned.mean() > TARGET)
        yield {
            "Fits": label,
            "Warned": f"{own.warned.sum()} of {len(own)}{missed}",
            "95% interval": f"{low:.1%} to {high:.1%}",
        }


def false_alarm_rows() -> Iterator[dict[str, str]]:
    with ProcessPoolExecutor(usable_cores()) as pool:
        yield from tabulated(list(pool.map(checked, CASES)))
