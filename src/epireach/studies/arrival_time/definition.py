"""How the study joins the config, the checks and the report."""

from epireach.config.root import CommonConfig
from epireach.errors import InputError, about
from epireach.studies.arrival_time.method_names import METHODS
from epireach.studies.arrival_time.settings import ArrivalTime
from epireach.studies.study import Check, PageTable, Study


def _check_origins(settings: ArrivalTime, config: CommonConfig) -> None:
    from epireach.files.built_in_networks import cached_network  # slow to import

    name, seen = settings.world.network, set()
    network = cached_network(name, config.networks.section(name).model_dump(), config.mirror)
    for number, place in enumerate(settings.world.origins):
        with about("world", "origins", number):
            if (origin := network.find(place)) in seen:
                raise InputError(f"{network.label(origin)} is listed twice. Remove one.")
            seen.add(origin)


STUDY = Study(
    source="Gautreau, Barrat and Barthélemy, “Arrival time statistics in global disease spread”",
    summary="Gautreau, Barrat and Barthélemy: arrival times",
    settings=ArrivalTime,
    position=2,
    lead_figure="extra_map",
    check=Check(run=_check_origins, before_rule="arrival_time_world", network=lambda settings: settings.world.network),
    page_table=PageTable(
        name="comparison",
        title="The forecast beside five distances",
        headings={
            "origin": "Origin",
            "method": "Method",
            "cities": "Cities",
            "pearson": "Pearson's r",
            "spearman": "Spearman's ρ",
            "error_days": "Mean error (days)",
            "bias_days": "Late by (days)",
            "fitted_error_days": "Error after a fit (days)",
        },
        labels=METHODS,
    ),
)
