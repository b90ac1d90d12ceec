"""How the study joins the config, the checks and the report."""

from epireach.studies.containment.settings import Containment
from epireach.studies.study import ClaimView, Study

_CLAIMS = {
    "product_rule": ClaimView("fig1_type_graphs", "the two differ by at most {}", "products"),
    "concave": ClaimView("fig2_measures", "the curves' second derivative is at most {}"),
    "masks_beat_app": ClaimView("fig2_measures", "at equal uptake, the app's Λ less that of masks is at least {}"),
    "half_masks": ClaimView("fig2_measures", "our masks leave {:.0%} of the reproductive number"),
    "half_masks_and_app": ClaimView("fig2_measures", "with our masks, the two leave {:.0%} of the reproductive number"),
    "half_of_all_three": ClaimView(
        "fig2_measures", "with our masks, the three leave {:.0%} of the reproductive number"
    ),
    "examples_agree": ClaimView(
        "fig2_measures", "whatever a mask lets through, one of the three values is missed by {} or more"
    ),
    "city_agrees": ClaimView("fig2_measures", "in our main city, Λ is at most {} from Eq. 20", "compared_windows"),
    "theory_underestimates": ClaimView(
        "fig2_measures", "in our main city, Λ less Eq. 20 is {} on average", "compared_windows"
    ),
    "well_mixed_agrees": ClaimView("fig2_measures", "the simulated Λ is at most {:.1%} from Eq. 20", "well_mixed"),
    "exponential_limit": ClaimView("extra_regimes", "the incidence grows at {:.3f} times that rate"),
    "power_law_limit": ClaimView("extra_regimes", "the fitted power is {} times D − 1"),
}

STUDY = Study(
    source="Vazquez, “Multitype branching and graph product theory of infectious disease outbreaks”",
    cited="Vazquez, on multitype branching",
    summary="Vazquez: combined containment measures",
    settings=Containment,
    position=4,
    lead_figure="fig2_measures",
    claims=_CLAIMS,
)
