"""All that can be found wrong with the keys `fit` and `hub` before any work starts."""

from dataclasses import replace

from epireach.config.fit import FitKeys, Sampler
from epireach.errors import SettingError
from epireach.scenarios.fit.observations import Observations, read_observations
from epireach.scenarios.inputs.sources import Sources
from epireach.scenarios.planning.plan import Plan


def checked_data(plan: Plan, keys: FitKeys, sources: Sources) -> Observations | None:
    if keys.hub:
        from epireach.scenarios.fit.hub import check_hub, check_no_later_counts  # slow to import

        check_hub(plan, keys.hub)
        sources = replace(sources, reference_date=keys.hub.reference_date, hub_total=keys.hub.total)
    if not keys.fit and keys.sampler != Sampler():
        raise SettingError(("sampler",), "is for `fit`, and there is none. Add that, or remove this.")
    data = read_observations(plan, keys.series, sources) if keys.fit else None
    if keys.hub and data:
        check_no_later_counts(plan, keys.hub, data.rows, keys.series)
    return data
