FIGURES["resurgence"] = {
    "fig1_communities": ["tree"],
    "fig2_transmission": [],
    "fig3_progression": ["progression"],
    "fig4_aids": ["states", "diagnoses"],
    "extra_threshold": ["threshold", "threshold_curve"],
    "extra_routes": ["routes", "route_curves", "route_summary", "series_error"],
}


rule resurgence_formulas:
    output:
        "results/resurgence/progression.parquet",
        "results/resurgence/route_curves.parquet",
        "results/resurgence/route_summary.parquet",
        "results/resurgence/series_error.parquet",
    log:
        "results/logs/resurgence/formulas.log",
    threads: 1
    resources:
        **SMALL,
    params:
        **stage(
            "resurgence/formulas",
            progression=CONFIG.resurgence.progression,
            panels=[panel.model_dump(exclude={"realisations"}) for panel in CONFIG.resurgence.routes.panels],
            duration=CONFIG.resurgence.routes.duration,
            series_error=CONFIG.resurgence.series_error,
        ),
    shell:
        RUN


rule resurgence_tree:
    output:
        "results/resurgence/tree.parquet",
    log:
        "results/logs/resurgence/tree.log",
    threads: 1
    resources:
        **SMALL,
    params:
        **stage("resurgence/tree", seed=CONFIG.seed, tree=CONFIG.resurgence.tree),
    shell:
        RUN


rule resurgence_threshold:
    output:
        "results/resurgence/threshold.parquet",
        "results/resurgence/threshold_curve.parquet",
    log:
        "results/logs/resurgence/threshold.log",
    threads: 1
    resources:
        **LARGE,
    params:
        **stage("resurgence/threshold", seed=CONFIG.seed, threshold=CONFIG.resurgence.threshold),
    shell:
        RUN


rule resurgence_routes:
    output:
        "results/resurgence/routes.parquet",
    log:
        "results/logs/resurgence/routes.log",
    threads: 1
    resources:
        **LARGE,
    params:
        **stage("resurgence/routes", seed=CONFIG.seed, routes=CONFIG.resurgence.routes),
    shell:
        RUN


rule resurgence_aids:
    output:
        "results/resurgence/states.parquet",
        "results/resurgence/diagnoses.parquet",
    log:
        "results/logs/resurgence/aids.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        **stage(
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
    shell:
        RUN


rule resurgence_claims:
    input:
        "results/resurgence/threshold.parquet",
        "results/resurgence/routes.parquet",
        "results/resurgence/route_summary.parquet",
        "results/resurgence/progression.parquet",
        "results/resurgence/states.parquet",
        "results/resurgence/diagnoses.parquet",
    output:
        "results/resurgence/claims.parquet",
    log:
        "results/logs/resurgence/claims.log",
    threads: 1
    resources:
        **SMALL,
    params:
        **stage("resurgence/claims"),
    shell:
        RUN
