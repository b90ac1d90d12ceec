ARRIVAL = CONFIG.arrival_time
ARRIVAL_NETWORK = network_files(ARRIVAL.world.network)
ARRIVAL_CLOCK = ARRIVAL.model_dump(include={"step_days", "max_days"})
ARRIVAL_ENSEMBLES = ARRIVAL_CLOCK | {"realisations": ARRIVAL.realisations}
ARRIVAL_WORLD = ARRIVAL.world.model_dump(exclude={"origins"}) | ARRIVAL_CLOCK
ARRIVAL_GROWTH_RATES = sorted({ARRIVAL.world.growth_rate, *ARRIVAL.compared_growth_rates})

FIGURES["arrival_time"] = {
    "fig1_two_cities": ["two_cities"],
    "fig2_line": ["line"],
    "fig3_line_chi": ["line_sets"],
    "fig4_world": ["cities"],
    "fig5_pairs": ["pairs"],
    "extra_map": ["cities"],
    "extra_checks": ["checks"],
    "extra_distances": ["cities", "forecast"],
    "extra_comparison": ["comparison", "cities"],
}
if CONFIG.observed:
    FIGURES["arrival_time"]["extra_covid"] = ["covid", "covid_scores"]


def arrival_chunks(origin):
    chunks = spans(ARRIVAL.realisations, ARRIVAL.chunk_size)
    return [f"results/arrival_time/chunks/from_{origin}_{chunk}.parquet" for chunk in chunks]


wildcard_constraints:
    origin=r"[A-Za-z0-9]+",


script_rule(
    "arrival_time_two_cities",
    output=Files("results/arrival_time/two_cities.parquet"),
    params=stage("arrival_time/lines", seed=CONFIG.seed, ensembles=ARRIVAL_ENSEMBLES, two_cities=ARRIVAL.two_cities),
)


script_rule(
    "arrival_time_moments",
    output=Files("results/arrival_time/moments.parquet"),
    params=stage(
        "arrival_time/moments",
        seed=CONFIG.seed,
        ensembles=ARRIVAL_CLOCK | {"realisations": ARRIVAL.moment_realisations},
        two_cities=ARRIVAL.two_cities,
    ),
)


script_rule(
    "arrival_time_line",
    output=Files("results/arrival_time/line.parquet"),
    params=stage(
        "arrival_time/lines",
        seed=CONFIG.seed,
        ensembles=ARRIVAL_ENSEMBLES,
        line=ARRIVAL.line,
        target_city=ARRIVAL.target_city,
    ),
)


script_rule(
    "arrival_time_line_gaps",
    output=Files("results/arrival_time/line_gaps.parquet"),
    params=stage(
        "arrival_time/lines",
        seed=CONFIG.seed,
        ensembles=ARRIVAL_ENSEMBLES | {"large_count": ARRIVAL.world.large_count},
        line=ARRIVAL.line,
        target_city=ARRIVAL.target_city,
        sets=ARRIVAL.invariance_sets,
    ),
)


script_rule(
    "arrival_time_line_sets",
    output=Files("results/arrival_time/line_sets.parquet"),
    params=stage(
        "arrival_time/lines",
        seed=CONFIG.seed,
        ensembles=ARRIVAL_ENSEMBLES,
        line=ARRIVAL.line,
        cities=ARRIVAL.line_cities,
        sets=ARRIVAL.line_sets,
    ),
)


script_rule(
    "arrival_time_world",
    input=Files(*ARRIVAL_NETWORK),
    output=Files(arrivals="results/arrival_time/chunks/from_{origin}_{span}.parquet"),
    params=stage("arrival_time/world", seed=CONFIG.seed, chunk=span, origins=lambda w: [w.origin], **ARRIVAL_WORLD),
    resources=LARGE,
)


script_rule(
    "arrival_time_cities",
    input=Files(*ARRIVAL_NETWORK, **{f"from_{origin}": arrival_chunks(origin) for origin in ARRIVAL.world.origins}),
    output=Files("results/arrival_time/cities.parquet", "results/arrival_time/pairs.parquet"),
    params=stage(
        "arrival_time/cities",
        origins=ARRIVAL.world.origins,
        growth_rate=ARRIVAL.world.growth_rate,
        realisations=ARRIVAL.realisations,
        pairs=ARRIVAL.pairs,
    ),
    resources=LARGE,
)


script_rule(
    "arrival_time_pair_shares",
    input=Files(*ARRIVAL_NETWORK),
    output=Files("results/arrival_time/pair_shares.parquet"),
    params=stage(
        "arrival_time/pair_shares",
        origins=ARRIVAL.world.origins,
        growth_rates=ARRIVAL_GROWTH_RATES,
        gap=ARRIVAL.pairs.gap,
    ),
)


script_rule(
    "arrival_time_hubs",
    input=Files(*ARRIVAL_NETWORK),
    output=Files("results/arrival_time/hubs.parquet"),
    params=stage(
        "arrival_time/hubs",
        seed=CONFIG.seed,
        growth_rates=ARRIVAL_GROWTH_RATES,
        realisations=ARRIVAL.hub_realisations,
        large_count=ARRIVAL.world.large_count,
        **ARRIVAL_CLOCK,
    ),
    resources=LARGE,
)


script_rule(
    "arrival_time_checks",
    input=Files(
        places=ARRIVAL_NETWORK[0],
        flows=ARRIVAL_NETWORK[1],
        synthetic_places=network_files("synthetic")[0],
        synthetic_flows=network_files("synthetic")[1],
    ),
    output=Files("results/arrival_time/checks.parquet"),
    params=stage(
        "arrival_time/checks",
        seed=CONFIG.seed,
        origin=ARRIVAL.world.origins[0],
        **ARRIVAL_WORLD,
        **ARRIVAL.checks.model_dump(),
    ),
    resources=LARGE,
)


script_rule(
    "arrival_time_forecast",
    input=Files(*ARRIVAL_NETWORK),
    output=Files("results/arrival_time/forecast.parquet"),
    params=stage(
        "arrival_time/forecast",
        origins=ARRIVAL.world.origins,
        growth_rate=ARRIVAL.world.growth_rate,
        **ARRIVAL_CLOCK,
    ),
    resources=LARGE,
)


script_rule(
    "arrival_time_comparison",
    input=Files("results/arrival_time/cities.parquet", "results/arrival_time/forecast.parquet"),
    output=Files("results/arrival_time/comparison.parquet"),
    params=stage("arrival_time/comparison"),
)


script_rule(
    "arrival_time_covid",
    input=Files(*network_files(ARRIVAL.covid.network)),
    output=Files("results/arrival_time/covid.parquet", "results/arrival_time/covid_scores.parquet"),
    params=stage(
        "arrival_time/covid",
        downloads=["time_series_covid19_confirmed_global.csv"],
        seed=CONFIG.seed,
        growth_rate=ARRIVAL.world.growth_rate,
        **ARRIVAL.covid.model_dump(),
    ),
    resources=LARGE,
    local=True,
)


script_rule(
    "arrival_time_claims",
    input=Files(
        "results/arrival_time/moments.parquet",
        "results/arrival_time/line.parquet",
        "results/arrival_time/line_gaps.parquet",
        "results/arrival_time/line_sets.parquet",
        "results/arrival_time/hubs.parquet",
        "results/arrival_time/cities.parquet",
        "results/arrival_time/checks.parquet",
        "results/arrival_time/pairs.parquet",
        "results/arrival_time/pair_shares.parquet",
    ),
    output=Files("results/arrival_time/claims.parquet"),
    params=stage("arrival_time/claims"),
)


if ARRIVAL.italy.folder:
    FIGURES["arrival_time"]["extra_italy"] = ["italy", "italy_scores"]
    script_rule(
        "arrival_time_italy",
        output=Files("results/arrival_time/italy.parquet", "results/arrival_time/italy_scores.parquet"),
        params=stage(
            "arrival_time/italy",
            files=lambda _: ARRIVAL.italy.user_files,
            seed=CONFIG.seed,
            **ARRIVAL.italy.model_dump(exclude={"folder"}),
        ),
    )
