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


script_rule(
    "containment_formulas",
    output=Files(
        "results/containment/type_graphs.parquet",
        "results/containment/factors.parquet",
        "results/containment/products.parquet",
        "results/containment/regimes.parquet",
        "results/containment/control.parquet",
    ),
    params=stage(
        "containment/formulas",
        masks=CONTAINMENT.masks,
        masks_with_app=CONTAINMENT.uptake.masks_with_app,
        regimes=CONTAINMENT.regimes,
        control=CONTAINMENT.control,
    ),
)


script_rule(
    "containment_vaccination",
    output=Files("results/containment/vaccination.parquet"),
    params=stage(
        "containment/vaccination",
        downloads=CONTAINMENT_AGE_FILES if CONFIG.observed else [],
        observed=CONFIG.observed,
        age_groups=None if CONFIG.observed else CONTAINMENT.age_groups,
        doses_per_person=CONTAINMENT.doses_per_person,
    ),
    local=True,
)


for containment_city in CONTAINMENT_CITIES:

    script_rule(
        f"containment_{containment_city}",
        output=Files(windows=f"results/containment/chunks/{containment_city}_{{span}}.parquet"),
        params=stage(
            "containment/outbreaks",
            seed=CONFIG.seed,
            chunk=span,
            masks=CONTAINMENT.masks,
            uptake=CONTAINMENT.uptake,
            outbreak=CONTAINMENT.outbreak,
            **({"layout": CONTAINMENT.layout} if containment_city == "structured" else {}),
        ),
        resources=LARGE,
    )


script_rule(
    "containment_compared",
    output=Files("results/containment/compared_windows.parquet"),
    params=stage(
        "containment/compared",
        seed=CONFIG.seed,
        masks=CONTAINMENT.masks,
        uptake=CONTAINMENT.uptake,
        outbreak=CONTAINMENT.outbreak,
        layout=CONTAINMENT.layout,
        cities=CONTAINMENT.compared_cities,
        realisations=CONTAINMENT.compared_realisations,
    ),
    resources=LARGE,
)


script_rule(
    "containment_fit",
    input=Files(
        **{
            city: [f"results/containment/chunks/{city}_{chunk}.parquet" for chunk in chunks]
            for city, chunks in CONTAINMENT_CITIES.items()
        }
    ),
    output=Files("results/containment/city.parquet", "results/containment/city_windows.parquet"),
    params=stage("containment/fit"),
)


script_rule(
    "containment_well_mixed_fit",
    input=Files("results/containment/city_windows.parquet"),
    output=Files("results/containment/well_mixed.parquet"),
    params=stage(
        "containment/well_mixed",
        seed=CONFIG.seed,
        masks=CONTAINMENT.masks,
        uptake=CONTAINMENT.uptake,
        outbreak=CONTAINMENT.outbreak,
        cases=CONTAINMENT.well_mixed_cases,
    ),
    resources=LARGE,
)


script_rule(
    "containment_claims",
    input=Files(
        "results/containment/factors.parquet",
        "results/containment/products.parquet",
        "results/containment/regimes.parquet",
        "results/containment/city_windows.parquet",
        "results/containment/compared_windows.parquet",
        "results/containment/well_mixed.parquet",
    ),
    output=Files("results/containment/claims.parquet"),
    params=stage("containment/claims"),
)
