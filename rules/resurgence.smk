FIGURES["resurgence"] = {
    "fig1_communities": ["tree"],
    "fig2_transmission": [],
    "fig3_progression": ["progression"],
    "fig4_aids": ["states", "diagnoses"],
    "extra_threshold": ["threshold", "threshold_curve"],
    "extra_routes": ["routes", "route_curves", "route_summary", "series_error"],
}


script_rule(
    "resurgence_formulas",
    output=Files(
        "results/resurgence/progression.parquet",
        "results/resurgence/route_curves.parquet",
        "results/resurgence/route_summary.parquet",
        "results/resurgence/series_error.parquet",
    ),
    params=stage(
        "resurgence/formulas",
        progression=CONFIG.resurgence.progression,
        panels=[panel.model_dump(exclude={"realisations"}) for panel in CONFIG.resurgence.routes.panels],
        duration=CONFIG.resurgence.routes.duration,
        series_error=CONFIG.resurgence.series_error,
    ),
)


script_rule(
    "resurgence_tree",
    output=Files("results/resurgence/tree.parquet"),
    params=stage("resurgence/tree", seed=CONFIG.seed, tree=CONFIG.resurgence.tree),
)


script_rule(
    "resurgence_threshold",
    output=Files("results/resurgence/threshold.parquet", "results/resurgence/threshold_curve.parquet"),
    params=stage("resurgence/threshold", seed=CONFIG.seed, threshold=CONFIG.resurgence.threshold),
    resources=LARGE,
)


script_rule(
    "resurgence_routes",
    output=Files("results/resurgence/routes.parquet"),
    params=stage("resurgence/routes", seed=CONFIG.seed, routes=CONFIG.resurgence.routes),
    resources=LARGE,
)


script_rule(
    "resurgence_aids",
    output=Files("results/resurgence/states.parquet", "results/resurgence/diagnoses.parquet"),
    params=stage(
        "resurgence/aids",
        files=small_tables(
            living_with_aids="us_living_with_aids_2004",
            us_aids="us_aids_diagnoses_1981_2002",
            us_aids_estimated="us_aids_diagnoses_1999_2004",
            uk_hiv="uk_hiv_diagnoses",
        ),
        downloads=["oneway.csv", "state-population.csv", "AtlasPlusTableData.csv"] * CONFIG.observed,
        observed=CONFIG.observed,
        mover_share=None if CONFIG.observed else CONFIG.resurgence.mover_share,
    ),
    local=True,
)


script_rule(
    "resurgence_claims",
    input=Files(
        "results/resurgence/threshold.parquet",
        "results/resurgence/routes.parquet",
        "results/resurgence/route_summary.parquet",
        "results/resurgence/series_error.parquet",
        "results/resurgence/progression.parquet",
        "results/resurgence/states.parquet",
        "results/resurgence/diagnoses.parquet",
    ),
    output=Files("results/resurgence/claims.parquet"),
    params=stage("resurgence/claims"),
)
