"""How the study joins the config, the checks and the report."""

from epireach.config.root import CommonConfig
from epireach.errors import InputError, about
from epireach.studies.arrival_time.method_names import METHODS
from epireach.studies.arrival_time.settings import ArrivalTime
from epireach.studies.study import Check, ClaimView, PageTable, Study


def _check_origins(settings: ArrivalTime, config: CommonConfig) -> None:
    from epireach.files.built_in.networks import cached_network  # slow to import

    name, seen = settings.world.network, set()
    network = cached_network(name, config.networks.section(name).model_dump(), config.mirror)
    for number, place in enumerate(settings.world.origins):
        with about("world", "origins", number):
            if (origin := network.find(place)) in seen:
                raise InputError(f"{network.label(origin)} is listed twice. Remove one.")
            seen.add(origin)


_CLAIMS = {
    "two_city_mean": ClaimView(
        "fig1_two_cities", "the second city is reached after {} e-folding times on average", "moments"
    ),
    "two_city_spread": ClaimView("fig1_two_cities", "the standard deviation is {} e-folding times", "moments"),
    "two_city_law": ClaimView(
        "fig1_two_cities", "the simulated cumulative distribution stays within {} of the law's", "moments"
    ),
    "geometric_mean_invariance": ClaimView(
        "fig2_line",
        "on the median line the cumulative distribution moves by {}, and on some lines by more",
        "line_gaps",
    ),
    "mean_invariance": ClaimView("fig2_line", "the mean arrival day changes by at most {:.1%}"),
    "line_overestimate": ClaimView(
        "fig3_line_chi", "the last city is reached in {:.0%} of the time that χ gives", "line"
    ),
    "line_correlation": ClaimView("fig3_line_chi", "χ and the mean arrival time have a correlation of {}"),
    "world_correlation": ClaimView("fig4_world", "χ and the mean arrival time have a correlation of at least {}"),
    "world_overestimate": ClaimView("fig4_world", "from each origin, χ − λ⟨t⟩ averages at least {}"),
    "same_hops": ClaimView(
        "extra_distances", "among such cities, χ and the mean arrival time have a correlation of at least {}"
    ),
    "other_models": ClaimView("extra_checks", "χ and the mean arrival time have a correlation of at least {}"),
    "hub_first_cities": ClaimView(
        "fig4_world", "on average over the hubs, λ⟨t⟩ − χ in the first cities is at least {}", "hubs"
    ),
    "pairs_apart": ClaimView("fig5_pairs", "{:.0%} of the pairs are so far apart", "pair_shares"),
    "pairs_ranked": ClaimView("fig5_pairs", "at least {:.1%} of those pairs are ranked right"),
    "far_pairs_ranked": ClaimView("fig5_pairs", "at least {:.2%} of those pairs are ranked right"),
    "tied_pairs_ranked": ClaimView("fig5_pairs", "{:.1%} of those pairs are ranked right"),
}

STUDY = Study(
    source="Gautreau, Barrat and Barthélemy, “Arrival time statistics in global disease spread”",
    cited="Gautreau et al.",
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
    claims=_CLAIMS,
)
