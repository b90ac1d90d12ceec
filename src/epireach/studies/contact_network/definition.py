"""How the study joins the config, the checks and the report."""

from epireach.config.root import CommonConfig
from epireach.studies.contact_network.settings import ContactNetwork
from epireach.studies.study import Check, ClaimView, Study


def _check_own_network(settings: ContactNetwork, config: CommonConfig) -> str | None:
    if not settings.own_network.user_files:
        return None
    from epireach.studies.contact_network.own_network import describe  # slow to import

    return describe(settings.own_network)


_CLAIMS = {
    "survival": ClaimView("branching_waves", "{:.1%} of the simulated outbreaks persist"),
    "survival_by_wave": ClaimView("cobweb", "{:.1%} of the simulated outbreaks survive that wave"),
    "dies_below_one": ClaimView("branching_waves", "{:.1%} of the simulated outbreaks persist"),
    "expected_cases": ClaimView("branching_waves", "that wave has {} cases on average"),
    "channel_layers": ClaimView("channel", "an outbreak passes {} more layers on average"),
    "channel_bound": ClaimView("channel", "an outbreak ends at {:.1%} of the layers that it reaches"),
    "percolation": ClaimView("percolation", "both views give the very same cases in {:.0%} of the runs"),
    "time_expansion": ClaimView("time_expansion", "both views give the very same cases in {:.0%} of the runs"),
    "sis_transition": ClaimView("sis_lifetime", "half of the outbreaks persist at p = {}"),
    "synchronisation": ClaimView("synchronisation", "with many long-range links, the order parameter is {}"),
    "partnership_order": ClaimView("transient_contacts", "{} of the 4 example outbreaks end as the slides say"),
    "concurrency": ClaimView("concurrency", "concurrent partnerships give outbreaks {} times as large"),
    "common_ancestor": ClaimView("common_ancestor", "they merge after {} generations on average"),
    "surveillance": ClaimView("surveillance", "week 10 has {} outbreaks"),
    "season_outbreaks": ClaimView("surveillance", "weeks 1 to 10 have {} outbreaks"),
    "timing": ClaimView("recorded_contacts", "ignoring the timing makes outbreaks at least {} times as large"),
}

STUDY = Study(
    source="The lecture slides “Epidemics”",
    cited="The slides “Epidemics”",
    summary="The lecture slides: contact networks",
    settings=ContactNetwork,
    position=5,
    lead_figure="branching_threshold",
    check=Check(run=_check_own_network),
    claims=_CLAIMS,
)
