"""What a reader must be told before trusting a fit."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from epireach.config.scenarios import BASELINE
from epireach.config.uncertain import Key, Uncertain, key_path
from epireach.fitting.sampling import MOST_R_HAT, Draws
from epireach.scenarios.planning.allocation import optimal_shares
from epireach.scenarios.planning.plan import Plan

_LEAST_EFFECTIVE = 400
_ALLOCATION_TOLERANCE = 0.05  # of the largest share of a group


def convergence(names: list[str], draws: Draws, wanted: int, is_exact: bool) -> Iterator[str]:
    worst, fewest = draws.r_hat.argmax(), draws.effective.argmin()
    if draws.r_hat[worst] >= MOST_R_HAT or draws.effective[fewest] < min(wanted, _LEAST_EFFECTIVE):
        other = "" if is_exact else " `engine: deterministic` is much quicker."
        yield (
            f"The fit has not converged in {draws.evaluations:,} evaluations, so trust nothing that follows from it. "
            f"R-hat is {draws.r_hat[worst]:.3f} for {names[worst]}, and should be below {MOST_R_HAT}; {names[fewest]} "
            f"has {draws.effective[fewest]:,.0f} effective draws. Fix or narrow the numbers that the data cannot tell "
            f"apart, or write `sampler: {{evaluations: {3 * draws.evaluations}}}`.{other}"
        )


def edges(numbers: Mapping[Key, Uncertain], levels: NDArray[np.float64]) -> Iterator[str]:
    """`levels` is [draw, number]: the share of the prior that lies below the draw."""
    for (key, number), own in zip(numbers.items(), levels.T, strict=False):
        for side, word in enumerate(("lower", "upper")):
            near, middle = np.quantile(1 - own if side else own, [0.05, 0.5])
            # Where the density is level up to the edge, `near` is a tenth of `middle`.
            if number.between and middle < 0.25 and near < 0.15 * middle:
                edge = number.between[side]
                fix = "check the model and the data" if edge in (0, number.most) else "widen the range"
                yield (
                    f"The posterior of {key_path(key)} piles up at its prior's {word} edge, {edge:g}, so the edge "
                    f"shapes the answer. Unless it is a true limit, {fix}."
                )
            elif not number.between and middle < 0.002:
                yield (
                    f"The posterior of {key_path(key)} lies beyond its prior's {word} edge, past 99.8% of it: the data "
                    "and the prior disagree. Check its `mean` and `sd`, and the model."
                )


def early_allocations(plan: Plan) -> Iterator[str]:
    """Of a plan that has its posterior: the standing measures whose doses the fitted disease would send elsewhere."""
    for number, held in enumerate(plan.schedule(BASELINE).placed):
        if held.measure.allocation != "optimal":
            continue
        used = plan.allocation(held)
        best = optimal_shares(plan.disease, plan.susceptible[:, held.places].sum(axis=1), held.measure)
        if (gaps := np.abs(used - best)).max() > _ALLOCATION_TOLERANCE * best.max():
            group = gaps.argmax()
            yield (
                f"measures.{number} may vaccinate within the fitted days, so its `allocation: optimal` is planned from "
                f"the priors' medians, in the fit and the projection alike. It gives {used[group]:.0%} of "
                f"{plan.disease.layout.groups[group]!r} a dose, where the posterior would give {best[group]:.0%}. Name "
                "the `groups` that were vaccinated, or begin it after the last fitted count."
            )
