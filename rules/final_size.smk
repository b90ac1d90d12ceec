FINAL_SIZE = CONFIG.final_size
FINAL_SIZE_MODELS = {"SIR": FINAL_SIZE.sir, "SHIR": FINAL_SIZE.shir}
FINAL_SIZE_GRAPH = ["results/final_size/places.parquet", "results/final_size/flows.parquet"]

FIGURES["final_size"] = {
    "fig1_monte_carlo": ["monte_carlo"],
    "fig2_reaction_diffusion": ["reaction_diffusion", "places"],
    "fig3_scaling": ["collapse", "mean_field"],
    "fig4_termination": ["termination", "time_course"],
    "extra_bimodal": ["monte_carlo_runs"],
    "extra_thresholds": ["termination"],
}


def final_size_grid(wildcards):
    grid = getattr(FINAL_SIZE, wildcards.grid).model_dump(exclude={"realisations"})
    return grid if wildcards.grid == "scaling" else grid | {"mean_population": FINAL_SIZE.mean_population}


def final_size_chunks(model):
    return lambda w: [
        f"results/final_size/chunks/{w.grid}_{model}_{chunk}.parquet"
        for chunk in spans(getattr(FINAL_SIZE, w.grid).realisations, FINAL_SIZE.chunk_size)
    ]


wildcard_constraints:
    grid="monte_carlo|scaling",
    model="SIR|SHIR",


script_rule(
    "final_size_network",
    output=Files(*FINAL_SIZE_GRAPH),
    params=stage("final_size/network", network=FINAL_SIZE.network, max_degree=FINAL_SIZE.network.largest_degree),
)


script_rule(
    "final_size_monte_carlo",
    input=Files(*FINAL_SIZE_GRAPH),
    output=Files(runs="results/final_size/chunks/{grid}_{model}_{span}.parquet"),
    params=stage(
        "final_size/monte_carlo",
        seed=CONFIG.seed,
        chunk=span,
        models=lambda w: {w.model: FINAL_SIZE_MODELS[w.model]},
        grid=final_size_grid,
        step_days=FINAL_SIZE.step_days,
        max_days=FINAL_SIZE.max_days,
    ),
    resources=LARGE,
)


script_rule(
    "final_size_summarise",
    input=Files(sir=final_size_chunks("SIR"), shir=final_size_chunks("SHIR")),
    output=Files(means="results/final_size/{grid}.parquet", runs="results/final_size/{grid}_runs.parquet"),
    params=stage("final_size/summarise"),
)


script_rule(
    "final_size_collapse",
    input=Files(*FINAL_SIZE_GRAPH, "results/final_size/scaling_runs.parquet"),
    output=Files("results/final_size/collapse.parquet"),
    params=stage(
        "final_size/collapse",
        seed=CONFIG.seed,
        models=FINAL_SIZE_MODELS,
        grid=FINAL_SIZE.scaling.model_dump(exclude={"realisations"}),
        max_realisations=FINAL_SIZE.collapse_realisations,
        short_days=FINAL_SIZE.saturation.days,
        step_days=FINAL_SIZE.step_days,
        max_days=FINAL_SIZE.max_days,
    ),
    resources=LARGE,
)


script_rule(
    "final_size_take_off",
    input=Files(*FINAL_SIZE_GRAPH),
    output=Files("results/final_size/take_off.parquet"),
    params=stage(
        "final_size/take_off",
        seed=CONFIG.seed,
        models=FINAL_SIZE_MODELS,
        grid=FINAL_SIZE.scaling.model_dump(exclude={"realisations"})
        | {"travellers": [w for w in FINAL_SIZE.scaling.travellers if w >= FINAL_SIZE.saturation.from_travellers]},
        realisations=FINAL_SIZE.saturation.realisations,
        step_days=FINAL_SIZE.step_days,
        max_days=min(FINAL_SIZE.saturation.days, FINAL_SIZE.max_days),
    ),
)


script_rule(
    "final_size_reaction_diffusion",
    input=Files(*FINAL_SIZE_GRAPH),
    output=Files(sizes="results/final_size/reaction_diffusion.parquet"),
    params=stage(
        "final_size/reaction_diffusion",
        models=FINAL_SIZE_MODELS,
        thresholds=[FINAL_SIZE.condition_1],
        mean_population=FINAL_SIZE.mean_population,
        max_days=FINAL_SIZE.max_days,
        **FINAL_SIZE.reaction_diffusion.model_dump(),
    ),
    resources=LARGE,
)


script_rule(
    "final_size_first_patches",
    input=Files(*FINAL_SIZE_GRAPH),
    output=Files("results/final_size/first_patches.parquet"),
    params=stage(
        "final_size/first_patches",
        models=FINAL_SIZE_MODELS,
        threshold=FINAL_SIZE.condition_1,
        mean_population=FINAL_SIZE.mean_population,
        max_days=FINAL_SIZE.max_days,
        transmission_rates=FINAL_SIZE.first_patch_rates,
        mobility_rates=FINAL_SIZE.reaction_diffusion.mobility_rates,
    ),
    resources=LARGE,
)


script_rule(
    "final_size_mean_field",
    input=Files(*FINAL_SIZE_GRAPH),
    output=Files(sizes="results/final_size/mean_field.parquet"),
    params=stage(
        "final_size/reaction_diffusion",
        models=FINAL_SIZE_MODELS,
        thresholds=[FINAL_SIZE.condition_1],
        mean_population=FINAL_SIZE.mean_population,
        max_days=FINAL_SIZE.max_days,
        transmission_rates=[FINAL_SIZE.scaling.transmission_rate],
        mobility_rates=[people / FINAL_SIZE.mean_population for people in FINAL_SIZE.scaling.travellers],
    ),
)


script_rule(
    "final_size_termination",
    input=Files(*FINAL_SIZE_GRAPH),
    output=Files(sizes="results/final_size/termination.parquet"),
    params=stage(
        "final_size/reaction_diffusion",
        models={"SHIR": FINAL_SIZE.shir},
        compared_starts=["I", "H"],
        condition_1=FINAL_SIZE.condition_1,
        condition_2=FINAL_SIZE.condition_2,
        thresholds=sorted({FINAL_SIZE.condition_1, FINAL_SIZE.condition_2, *FINAL_SIZE.termination.thresholds}),
        mean_population=FINAL_SIZE.mean_population,
        max_days=FINAL_SIZE.max_days,
        transmission_rates=FINAL_SIZE.termination.transmission_rates,
        mobility_rates=[FINAL_SIZE.termination.mobility_rate],
    ),
    resources=LARGE,
)


script_rule(
    "final_size_time_course",
    input=Files(*FINAL_SIZE_GRAPH),
    output=Files("results/final_size/time_course.parquet"),
    params=stage(
        "final_size/time_course",
        shir=FINAL_SIZE.shir,
        time_course=FINAL_SIZE.time_course,
        mean_population=FINAL_SIZE.mean_population,
        mobility_rate=FINAL_SIZE.termination.mobility_rate,
    ),
)


script_rule(
    "final_size_claims",
    input=Files(
        "results/final_size/monte_carlo_runs.parquet",
        "results/final_size/scaling_runs.parquet",
        "results/final_size/collapse.parquet",
        "results/final_size/take_off.parquet",
        "results/final_size/mean_field.parquet",
        "results/final_size/first_patches.parquet",
        "results/final_size/reaction_diffusion.parquet",
        "results/final_size/termination.parquet",
        "results/final_size/time_course.parquet",
    ),
    output=Files("results/final_size/claims.parquet"),
    params=stage("final_size/claims"),
)
