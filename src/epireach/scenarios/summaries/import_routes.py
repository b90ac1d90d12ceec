"""Where each place's first case most likely comes from, estimated from the arrival days and the links."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.arrival_forecast.setting import Setting
from epireach.scenarios.planning.plan import Plan
from epireach.theory.outbreak import growth_rate

_SLOWEST_GROWTH = 0.01  # a day; an outbreak that hardly grows exports cases in proportion to the time
_MOST_INFECTED = 0.1  # the share of a place's susceptibles at which its growth is taken to stop


def _growth(plan: Plan) -> NDArray[np.float64]:
    """In each place, with its groups and its immunity, and with no measure or season."""
    setting = Setting(plan.model(), plan.network, 1, conditions=plan.conditions._replace(amplitude=0.0))
    shares, which = np.unique(setting.openness.round(2), return_inverse=True)
    rates = [growth_rate(plan.disease.with_transmission(share), plan.question.step_days or 0) for share in shares]
    return np.maximum(rates, _SLOWEST_GROWTH)[which]


def _from_outside(plan: Plan, day: NDArray[np.float64], growth: float) -> NDArray[np.float64]:
    """Each place's imports until its mean arrival day. A dated one that is later counts as one case grown back."""
    cases = np.zeros(len(day))
    for own_day, place, count in plan.conditions.dated_imports:
        cases[place] += (count > 0) * np.exp(-growth * max(own_day - day[place], 0))
    for start, stop, place, rate in plan.conditions.import_streams:
        cases[place] += rate * max(min(stop, day[place]) - start, 0)
    return cases


def import_routes(
    plan: Plan, variant: str, probability: NDArray[np.float64], day: NDArray[np.float64], most: int = 4
) -> pd.DataFrame:
    """`place`, `source` (both positions) and `share`, for the `most` largest sources of each place.

    A link's weight is the infected people whom it carries until its end's mean arrival `day`, if its source is
    reached with its `probability` and grows exponentially from one case on its day. No engine records the true source.
    What a place's shares lack of 1 may be its imports from outside the network.
    """
    network, model, links = plan.network, plan.model(variant), plan.network.commuting
    growth, susceptible = _growth(plan), plan.susceptible.sum(axis=0)
    outside = _from_outside(plan, day, growth.max())
    # Commuters carry infection to their work, and back to their home.
    source = np.concatenate([network.origin, links.origin, links.destination])
    place = np.concatenate([network.destination, links.destination, links.origin])
    meeting = model.transmission_rate * (network.commuters.time_away if network.commuters else 0) * links.travellers
    people, first = np.maximum(network.population, 1), np.maximum(plan.first_cases, 1)
    full = (day + np.log(np.maximum(_MOST_INFECTED * susceptible / first, 1)) / growth)[source]
    source_day, place_day, growth = day[source], day[place], growth[source]

    def infected_days(until: float) -> NDArray[np.float64]:
        """In each link's source, for each first case."""
        end = np.minimum(place_day, until)
        growing = np.exp(growth * (np.minimum(end, full) - source_day))
        return growing * (1 / growth + np.maximum(end - full, 0))

    carried, now, before = np.zeros(len(source)), 0.0, infected_days(0)
    for interval, days in plan.intervals(variant):
        now += days
        after, commuting = infected_days(now), meeting * interval.commuting
        carried += np.concatenate([network.travellers * interval.travel, commuting, commuting]) * (after - before)
        before = after
    weight = carried * (probability * first / people)[source]
    table = pd.DataFrame({"place": place, "source": source, "share": weight})[weight > 0]
    table = table.groupby(["place", "source"], as_index=False).sum()
    table["share"] /= table.groupby("place").share.transform("sum") + outside[table.place]
    table = table.sort_values(["place", "share"], ascending=[True, False], kind="stable")
    return table.groupby("place").head(most).reset_index(drop=True)
