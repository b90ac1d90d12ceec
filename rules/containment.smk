FIGURES["containment"] = {
    "fig1_type_graphs": ["type_graphs"],
    "fig2_measures": ["factors", "city"],
    "extra_regimes": ["regimes"],
    "extra_vaccination_by_age": ["vaccination"],
    "extra_control": ["control"],
}
CONTAINMENT = CONFIG.containment
CONTAINMENT_CITIES = {
    "structured": spans(CONTAINMENT.structured_realisations, CONTAINMENT.structured_chunk),
    "well_mixed": spans(CONTAINMENT.well_mixed_realisations, CONTAINMENT.well_mixed_chunk),
}
CONTAINMENT_AGE_FILES = [
    "United_States_country_level_M_overall_contact_matrix_18.csv",
    "United_States_country_level_age_distribution_18.csv",
]


rule containment_formulas:
    output:
        "results/containment/type_graphs.parquet",
        "results/containment/factors.parquet",
        "results/containment/products.parquet",
        "results/containment/regimes.parquet",
        "results/containment/control.parquet",
    log:
        "results/logs/containment/formulas.log",
    threads: 1
    resources:
        **SMALL,
    params:
        **stage(
            "containment/formulas",
            masks=CONTAINMENT.masks,
            masks_with_app=CONTAINMENT.uptake.masks_with_app,
            regimes=CONTAINMENT.regimes,
            control=CONTAINMENT.control,
        ),
    shell:
        RUN


rule containment_vaccination:
    output:
        "results/containment/vaccination.parquet",
    log:
        "results/logs/containment/vaccination.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        **stage(
            "containment/vaccination",
            downloads=CONTAINMENT_AGE_FILES if CONFIG.observed else [],
            observed=CONFIG.observed,
            age_groups=None if CONFIG.observed else CONTAINMENT.age_groups,
            doses_per_person=CONTAINMENT.doses_per_person,
        ),
    shell:
        RUN


for containment_city in CONTAINMENT_CITIES:

    rule:
        name:
            f"containment_{containment_city}"
        output:
            windows=f"results/containment/chunks/{containment_city}_{{span}}.parquet",
        log:
            f"results/logs/containment/{containment_city}_{{span}}.log",
        threads: 1
        resources:
            **LARGE,
        params:
            **stage(
                "containment/outbreaks",
                seed=CONFIG.seed,
                chunk=span,
                masks=CONTAINMENT.masks,
                uptake=CONTAINMENT.uptake,
                outbreak=CONTAINMENT.outbreak,
                **({"layout": CONTAINMENT.layout} if containment_city == "structured" else {}),
            ),
        shell:
            RUN


rule containment_fit:
    input:
        **{
            city: [f"results/containment/chunks/{city}_{chunk}.parquet" for chunk in chunks]
            for city, chunks in CONTAINMENT_CITIES.items()
        },
    output:
        "results/containment/city.parquet",
        "results/containment/city_windows.parquet",
    log:
        "results/logs/containment/fit.log",
    threads: 1
    resources:
        **SMALL,
    params:
        **stage("containment/fit"),
    shell:
        RUN


rule containment_claims:
    input:
        "results/containment/factors.parquet",
        "results/containment/products.parquet",
        "results/containment/regimes.parquet",
        "results/containment/city.parquet",
        "results/containment/city_windows.parquet",
    output:
        "results/containment/claims.parquet",
    log:
        "results/logs/containment/claims.log",
    threads: 1
    resources:
        **SMALL,
    params:
        **stage("containment/claims"),
    shell:
        RUN
