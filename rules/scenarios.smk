SCENARIOS = {name: ScenarioJobs(name, scenario) for name, scenario in (CONFIG.scenarios or {}).items()}
CHUNK_TABLES = ["arrivals", "final_sizes", "curves", "infections"]


def jobs_of(wildcards):
    return SCENARIOS[wildcards.scenario]


def scenario_summaries(wildcards):
    files = {"summary": "places", "variants": "variants", "curves": "curves", "sizes": "sizes"}
    jobs = jobs_of(wildcards)
    return {name: f"{jobs.folder}/{file}.parquet" for name, file in files.items() if jobs.scenario.runs}


wildcard_constraints:
    scenario="|".join(map(re.escape, SCENARIOS)) or "(?!)",
    variant=r"[a-z0-9_]*-[0-9a-f]{8}",


rule scenarios:
    input:
        [target for jobs in SCENARIOS.values() for target in jobs.targets],
    localrule: True


rule scenario_network:
    output:
        "results/scenarios/{scenario}/network/places.parquet",
        "results/scenarios/{scenario}/network/flows.parquet",
    log:
        "results/logs/scenarios/{scenario}/network.log",
    threads: 1
    resources:
        **LARGE,
    params:
        **stage("scenarios/network", files=lambda w: jobs_of(w).user_files, reading=lambda w: jobs_of(w).reading),
    shell:
        RUN


rule scenario_simulate:
    input:
        lambda w: jobs_of(w).network_files,
    output:
        **{
            table: f"results/scenarios/{{scenario}}/chunks/{{variant}}/{table}_{{span}}.parquet"
            for table in CHUNK_TABLES
        },
    log:
        "results/logs/scenarios/{scenario}/{variant}_{span}.log",
    threads: 1
    resources:
        **LARGE,
    params:
        **stage(
            "scenarios/simulate",
            seed=CONFIG.seed,
            chunk=span,
            question=lambda w: jobs_of(w).variant_question(w.variant),
        ),
    shell:
        RUN


rule scenario_gather:
    input:
        arrivals=lambda w: jobs_of(w).chunks("arrivals"),
        final_sizes=lambda w: jobs_of(w).chunks("final_sizes"),
    output:
        "results/scenarios/{scenario}/arrivals.parquet",
        "results/scenarios/{scenario}/final_sizes.parquet",
    log:
        "results/logs/scenarios/{scenario}/gather.log",
    threads: 1
    resources:
        **LARGE,
    params:
        **stage("scenarios/gather", question=lambda w: jobs_of(w).question),
    shell:
        RUN


rule scenario_summarise:
    input:
        lambda w: jobs_of(w).network_files,
        unpack(lambda w: jobs_of(w).numbered_chunks(CHUNK_TABLES)),
    output:
        "results/scenarios/{scenario}/variants.parquet",
        "results/scenarios/{scenario}/curves.parquet",
        "results/scenarios/{scenario}/sizes.parquet",
        summary="results/scenarios/{scenario}/places.parquet",
    log:
        "results/logs/scenarios/{scenario}/summarise.log",
    threads: 1
    resources:
        **LARGE,
    params:
        **stage("scenarios/summarise", question=lambda w: jobs_of(w).question),
    shell:
        RUN


rule scenario_forecast:
    input:
        lambda w: jobs_of(w).network_files,
    output:
        "results/scenarios/{scenario}/chunks/{variant}/forecast.parquet",
    log:
        "results/logs/scenarios/{scenario}/{variant}_forecast.log",
    threads: 2
    resources:
        **LARGE,
    params:
        **stage(
            "scenarios/forecast",
            chunk=None,
            question=lambda w: jobs_of(w).variant_question(w.variant, for_forecast=True),
        ),
    shell:
        RUN


rule scenario_gather_forecasts:
    input:
        forecast=lambda w: [f"{jobs_of(w).folder}/chunks/{slug}/forecast.parquet" for slug in jobs_of(w).variants],
    output:
        "results/scenarios/{scenario}/forecast.parquet",
    log:
        "results/logs/scenarios/{scenario}/gather_forecasts.log",
    localrule: True
    threads: 1
    resources:
        **LARGE,
    params:
        **stage("scenarios/gather", question=lambda w: jobs_of(w).forecast_question),
    shell:
        RUN


rule scenario_report:
    input:
        lambda w: jobs_of(w).network_files,
        "results/scenarios/{scenario}/forecast.parquet",
        unpack(scenario_summaries),
    output:
        report("results/scenarios/{scenario}/report.html", category="Scenarios", labels={"scenario": "{scenario}"}),
        table="results/scenarios/{scenario}/places.csv",
    log:
        "results/logs/scenarios/{scenario}/report.log",
    threads: 1
    resources:
        **LARGE,
    params:
        **stage(
            "scenarios/report",
            seed=CONFIG.seed,
            name=lambda w: w.scenario,
            network=lambda w: jobs_of(w).scenario.network_name,
            question=lambda w: jobs_of(w).question,
        ),
    shell:
        RUN
