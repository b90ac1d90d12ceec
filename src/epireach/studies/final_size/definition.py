"""How the study joins the config, the checks and the report."""

from epireach.studies.final_size.settings import FinalSize
from epireach.studies.study import ClaimView, Study

_CLAIMS = {
    "sir_saturation": ClaimView(
        "fig3_scaling",
        "the attack ratio of SIR levels off at {}; we allow 0.05 around the paper's 0.7 to 0.8",
        "scaling_runs",
    ),
    "shir_saturation": ClaimView("fig3_scaling", "the attack ratio of SHIR levels off at {}", "scaling_runs"),
    "early_extinction": ClaimView(
        "extra_bimodal", "the outbreaks that take off reach {:.1%} of the people or more", "scaling_runs"
    ),
    "mean_field_saturation": ClaimView("fig3_scaling", "the mean-field attack ratio reaches {}"),
    "invasion_threshold": ClaimView("fig3_scaling", "the attack ratio is half-way up at wN̄ = {}", "scaling_runs"),
    "collapse": ClaimView("fig3_scaling", "the widest gap between the curves is {}"),
    "epidemic_threshold": ClaimView(
        "fig1_monte_carlo",
        "in the model that is farther from the paper's 0.25, major outbreaks begin at β = {}",
        "monte_carlo_runs",
    ),
    "models_alike": ClaimView("fig1_monte_carlo", "the two models' attack ratios differ by {} on average"),
    "little_travel": ClaimView("fig1_monte_carlo", "with the least travel, {:.2%} of the people are infected"),
    "shir_jump": ClaimView("fig4_termination", "the attack ratio rises most at β = {}"),
    "jump_is_artifact": ClaimView("fig4_termination", "when runs go on to the end, the attack ratio at β = 0.4 is {}"),
    "conditions_agree": ClaimView("fig4_termination", "the two conditions' attack ratios differ there by at most {}"),
    "initial_decay": ClaimView("fig4_termination", "from one case, the least number infected before the peak is {}"),
    "outer_regimes": ClaimView("fig4_termination", "at β = 0.2 the number infected falls in {:.0%} of the steps"),
    "mobility_independence": ClaimView(
        "fig2_reaction_diffusion", "the attack ratio varies by at most {} with the mobility rate", "first_patches"
    ),
    "sir_continuous": ClaimView(
        "fig2_reaction_diffusion", "the attack ratio stays within {} of that of one well-mixed population"
    ),
    "mobility_sets_duration": ClaimView(
        "fig2_reaction_diffusion", "an epidemic lasts {} times as long with the least travel as with the most"
    ),
}

STUDY = Study(
    source="Kudo and Mizuno, “Spread of infectious diseases: effects of the treatment of population”",
    cited="Kudo and Mizuno",
    summary="Kudo and Mizuno: final sizes as integers and as reals",
    settings=FinalSize,
    position=1,
    lead_figure="fig4_termination",
    claims=_CLAIMS,
)
