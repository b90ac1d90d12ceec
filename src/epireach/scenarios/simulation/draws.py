"""The values that each realisation draws for the uncertain numbers. They do not depend on the variant."""

import numpy as np
import pandas as pd

from epireach.config.uncertain import Key, key_path
from epireach.engines.metapopulation.state import State
from epireach.sampling.streams import stream_keys
from epireach.scenarios.fit.posterior import Posterior
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.simulation.simulator import Simulator


def drawn_values(plan: Plan, seed: int, realisations: range) -> list[dict[Key, float]]:
    """Each number has its own stream, so that adding one changes no other."""
    drawn: list[dict[Key, float]] = [{} for _ in realisations]
    for key, number in plan.uncertain.items():
        if plan.posterior and key in plan.posterior.values:
            fitted = plan.posterior.values[key][plan.posterior.draws_of(realisations)]
            for values, value in zip(drawn, fitted.tolist(), strict=True):
                values[key] = value
            continue
        words = stream_keys(seed, f"parameter/{key_path(key)}", realisations) >> np.uint64(12)
        for values, level in zip(drawn, (words + 0.5) * 2.0**-52, strict=True):
            values[key] = number.quantile(float(level), not plan.question.is_deterministic)
    return drawn


def started_run(
    simulator: Simulator, key: np.uint64, posterior: Posterior | None, draw: int, with_history: bool = False
) -> State:
    """After a stochastic fit, it has lived through the draw's past by the same chances, and goes on by its own key."""
    if not (posterior and posterior.stops):
        return simulator.start(np.array([key]), with_history)
    past = posterior.keys[draw]
    state = simulator.start(past[:1], with_history)
    for stop, own, following in zip(posterior.stops, past, [*past[1:], key], strict=True):
        if own != following:
            simulator.advance(state, stop)
            state.keys[0] = following
    return state


def parameter_table(plan: Plan, seed: int, realisations: range) -> pd.DataFrame:
    drawn = drawn_values(plan, seed, realisations) if plan.uncertain else []
    return pd.DataFrame(
        {
            "realisation": np.repeat(np.array(realisations[: len(drawn)], np.int64), len(plan.uncertain)),
            "parameter": pd.Series([key_path(key) for key in plan.uncertain] * len(drawn), dtype="str"),
            "value": np.array([values[key] for values in drawn for key in plan.uncertain], float),
        }
    )
