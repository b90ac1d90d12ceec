"""A fit's priors and a hub's settings in words, for a scenario's page and for `epireach check`."""

import datetime
from collections.abc import Iterator, Mapping

from epireach.config.dates import as_date
from epireach.config.fit import Hub
from epireach.config.uncertain import Uncertain, key_path
from epireach.report.words import counted, number
from epireach.scenarios.fit.priors import DISPERSION, fitted_numbers
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.simulation.recording import recorded_places

_LISTED = 8


def _prior_words(prior: Uncertain) -> str:
    if prior.between:
        return "uniform between {:g} and {:g}".format(*prior.between)
    low, median, high = (number(prior.quantile(level, False)) for level in (0.025, 0.5, 0.975))
    return f"log-normal with a median of {median} (95% between {low} and {high})"


def _hub_words(plan: Plan, hub: Hub) -> str:
    from epireach.scenarios.fit.hub import HORIZONS  # slow to import

    saturday, places = as_date(hub.reference_date), recorded_places(plan)
    first, last = saturday - datetime.timedelta(6), saturday + datetime.timedelta(weeks=HORIZONS[-1])
    ids = ", ".join(plan.network.ids[places[:_LISTED]]) + ", …" * (len(places) > _LISTED)
    locations = [f"{counted(len(places), 'place')} ({ids})"] * bool(len(places))
    locations += [f"{hub.total} for the whole network"] * bool(hub.total)
    targets = ", ".join(f"{target!r} is new {quantity}" for target, quantity in hub.targets.items())
    return (
        f"reference date {hub.reference_date}; horizons {HORIZONS[0]} to {HORIZONS[-1]}, the weeks from {first} to "
        f"{last}; {targets}; locations: {' and '.join(locations)}"
    )


def fit_assumptions(plan: Plan, noises: Mapping[str, str], hub: Hub | None) -> Iterator[tuple[str, str]]:
    """`noises` has that of each fitted series, by its name."""
    if noises:
        priors = {key_path(key): prior for key, prior in fitted_numbers(plan.question).items()}
        priors |= {f"{name}.dispersion": DISPERSION for name, noise in noises.items() if noise != "poisson"}
        yield "Priors", "; ".join(f"{name} is {_prior_words(prior)}" for name, prior in priors.items())
    if hub:
        yield "Hub", _hub_words(plan, hub)
