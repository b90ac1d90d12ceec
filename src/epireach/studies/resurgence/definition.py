"""How the study joins the config, the checks and the report."""

from epireach.studies.resurgence.settings import Resurgence
from epireach.studies.study import ClaimView, Study

_CLAIMS = {
    "threshold": ClaimView("extra_threshold", "global outbreaks begin at R_C = {}"),
    "growth_rate": ClaimView("extra_routes", "the late growth rate is {:.3f} times the root of Eq. 10"),
    "renewal_equation": ClaimView("extra_routes", "simulated outbreaks have {} times the cases that Eq. 2 gives"),
    "recursion": ClaimView("fig2_transmission", "Eq. 1 as printed gives {:.0%} of the cases that Eq. 2 gives"),
    "series_limit": ClaimView("extra_routes", "with a large R̃, Eq. 14 is off by at most {:.1%} of the peak"),
    "two_regimes": ClaimView("fig3_progression", "{:.0%} of the curves end as the paper says"),
    "peaks_d10": ClaimView("fig3_progression", "the number of peaks is {}"),
    "peaks_d30": ClaimView("fig3_progression", "the number of peaks is {}"),
    "states_global": ClaimView("fig4_aids", "{:.0%} of the states for which we have data have R_C > 1"),
    "largest_states": ClaimView("fig4_aids", "the lesser of the two has R_C = {}"),
    "aids_resurges": ClaimView("fig4_aids", "US diagnoses rise by {:.1%} after their lowest year"),
}

STUDY = Study(
    source="Vazquez, “Epidemic outbreaks on structured populations”",
    cited="Vazquez, on structured populations",
    summary="Vazquez: outbreaks on structured populations",
    settings=Resurgence,
    position=3,
    lead_figure="fig3_progression",
    claims=_CLAIMS,
)
