"""Which places get a daily series of their own."""

from epireach.errors import SettingError, about
from epireach.scenarios.planning.measures import find_place
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.simulation.simulator import Cell, watched_days

MAX_SERIES_ROWS = 20_000_000  # of a variant


def _groups(plan: Plan) -> list[int | None]:
    return [None, *range(plan.disease.group_count if plan.population else 0)]


def _asked_places(plan: Plan) -> list[int]:
    """The default gives way to the limit, by keeping the largest places. A `record` that is over it is refused."""
    network, record = plan.network, plan.question.record
    # One more for the vaccinated, so that all variants record the same places.
    rows_each = 2 * watched_days(plan) * (len(plan.quantities_of()) + 1) * len(_groups(plan))
    if (room := MAX_SERIES_ROWS // rows_each - 1) < 0:
        message = f"the series would take {rows_each:,} rows, over the limit of {MAX_SERIES_ROWS:,}. Lower it."
        raise SettingError(("days",), message)
    if not record:
        return sorted(sorted(plan.main_places, key=lambda place: -network.population[place])[:room])
    with about("record", "places"):
        named = range(len(network)) if record.places == "all" else {find_place(network, name) for name in record.places}
    if len(named) > room:
        raise SettingError(
            ("record", "places"),
            f"{len(named):,} places would take {rows_each:,} rows of the series each, over the limit of "
            f"{MAX_SERIES_ROWS:,} in all. Name at most {room:,}, or lower `days`.",
        )
    return sorted(named)


def recorded_places(plan: Plan) -> list[int]:
    """A stochastic fit's places are among them, so that its past can be seen beside the counts."""
    fitted = plan.posterior.places if plan.posterior and plan.posterior.stops else []
    return sorted({*_asked_places(plan), *fitted})


def recorded_cells(plan: Plan, variant: str) -> list[Cell]:
    quantities, places = plan.quantities_of(variant), [None, *recorded_places(plan)]
    return [Cell(name, place, group) for place in places for group in _groups(plan) for name in quantities]
