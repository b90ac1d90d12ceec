"""How the study joins the config, the checks and the report."""

from epireach.config.root import CommonConfig
from epireach.studies.contact_network.settings import ContactNetwork
from epireach.studies.study import Check, Study


def _check_own_network(settings: ContactNetwork, config: CommonConfig) -> str | None:
    if not settings.own_network.user_files:
        return None
    from epireach.studies.contact_network.own_network import describe  # slow to import

    return describe(settings.own_network)


STUDY = Study(
    source="The lecture slides “Epidemics”",
    summary="The lecture slides: contact networks",
    settings=ContactNetwork,
    position=5,
    lead_figure="branching_threshold",
    check=Check(run=_check_own_network),
)
