SCENARIOS = {
    name: ScenarioJobs(name, scenario, HOOKS.chunk_sizes.get(name, 0))
    for name, scenario in (CONFIG.scenarios or {}).items()
}
CHUNK_TABLES = ["arrivals", "final_sizes", "curves", "infections"]
GATHERED = ["arrivals", "final_sizes", "totals"]


def jobs_of(wildcards):
    return SCENARIOS[wildcards.scenario]


def scenario_summaries(wildcards):
    files = {"summary": "places", "variants": "variants", "curves": "curves", "sizes": "sizes"}
    jobs = jobs_of(wildcards)
    if jobs.scenario.outcomes or jobs.scenario.groups or jobs.scenario.uncertain:
        files |= {table: table for table in ["final_sizes", "totals", "series", "parameters"]}
    tables = {name: f"{jobs.folder}/{file}.parquet" for name, file in files.items()}
    return tables | jobs.numbered_chunks(["curves"]) if jobs.scenario.runs else {}


wildcard_constraints:
    scenario="|".join(map(re.escape, SCENARIOS)) or "(?!)",
    variant=r"[a-z0-9_]*-[0-9a-f]{8}",


rule scenarios:
    input:
        [target for jobs in SCENARIOS.values() for target in jobs.targets],
    localrule: True


script_rule(
    "scenario_network",
    input=Files(lambda w: jobs_of(w).built_in_files),
    output=Files(
        [f"results/scenarios/{{scenario}}/network/{table}.parquet" for table in ["places", "flows", "commuters"]]
    ),
    params=stage(
        "scenarios/network",
        files=lambda w: jobs_of(w).user_files,
        reading=lambda w: jobs_of(w).reading,
        packages=lambda w: jobs_of(w).packages,
    ),
    resources=LARGE,
)


script_rule(
    "scenario_tables",
    input=Files(lambda w: jobs_of(w).bare_network_files),
    output=Files("results/scenarios/{scenario}/tables.parquet"),
    params=stage(
        "scenarios/tables",
        files=lambda w: jobs_of(w).table_job.files,
        downloads=lambda w: jobs_of(w).table_job.downloads,
        reading=lambda w: jobs_of(w).table_job.reading,
    ),
    resources=LARGE,
    local=True,  # a cluster's nodes often cannot download
)


script_rule(
    "scenario_simulate",
    input=Files(lambda w: jobs_of(w).plan_files),
    output=Files(
        **{
            table: f"results/scenarios/{{scenario}}/chunks/{{variant}}/{table}_{{span}}.parquet"
            for table in [*CHUNK_TABLES, "totals", "series"]
        }
    ),
    params=stage(
        "scenarios/simulate",
        seed=CONFIG.seed,
        chunk=span,
        question=lambda w: jobs_of(w).variant_question(w.variant),
    ),
    resources=LARGE,
)


script_rule(
    "scenario_gather",
    input=Files(unpack(lambda w: {table: jobs_of(w).chunks(table) for table in GATHERED})),
    output=Files([f"results/scenarios/{{scenario}}/{table}.parquet" for table in GATHERED]),
    params=stage("scenarios/gather", question=lambda w: jobs_of(w).question),
    resources=LARGE,
)


script_rule(
    "scenario_summarise",
    input=Files(
        lambda w: jobs_of(w).plan_files, unpack(lambda w: jobs_of(w).numbered_chunks([*CHUNK_TABLES, "series"]))
    ),
    output=Files(
        "results/scenarios/{scenario}/variants.parquet",
        "results/scenarios/{scenario}/curves.parquet",
        "results/scenarios/{scenario}/sizes.parquet",
        "results/scenarios/{scenario}/series.parquet",
        "results/scenarios/{scenario}/parameters.parquet",
        summary="results/scenarios/{scenario}/places.parquet",
    ),
    params=stage("scenarios/summarise", seed=CONFIG.seed, question=lambda w: jobs_of(w).question),
    resources=LARGE,
)


script_rule(
    "scenario_forecast",
    input=Files(lambda w: jobs_of(w).plan_files),
    output=Files("results/scenarios/{scenario}/chunks/{variant}/forecast.parquet"),
    params=stage(
        "scenarios/forecast",
        chunk=None,
        question=lambda w: jobs_of(w).variant_question(w.variant, for_forecast=True),
    ),
    resources=LARGE,
    threads=2,
)


script_rule(
    "scenario_gather_forecasts",
    input=Files(
        forecast=lambda w: [f"{jobs_of(w).folder}/chunks/{slug}/forecast.parquet" for slug in jobs_of(w).variants]
    ),
    output=Files("results/scenarios/{scenario}/forecast.parquet"),
    params=stage("scenarios/gather", question=lambda w: jobs_of(w).forecast_question),
    resources=LARGE,
    local=True,
)


script_rule(
    "scenario_report",
    input=Files(
        lambda w: jobs_of(w).plan_files,
        "results/scenarios/{scenario}/forecast.parquet",
        unpack(scenario_summaries),
        unpack(lambda w: jobs_of(w).fit.tables | jobs_of(w).fit.hub_file),
    ),
    output=Files(
        in_report("results/scenarios/{scenario}/report.html", category="Scenarios", labels={"scenario": "{scenario}"}),
        table="results/scenarios/{scenario}/places.csv",
    ),
    params=stage(
        "scenarios/report",
        seed=CONFIG.seed,
        name=lambda w: w.scenario,
        files=lambda w: {role: file for role, file in jobs_of(w).user_files.items() if role.endswith("places")},
        reading=lambda w: jobs_of(w).reading,
        network=lambda w: jobs_of(w).network_name,
        is_one_way=lambda w: jobs_of(w).scenario.is_one_way,
        hub=lambda w: jobs_of(w).scenario.hub,
        question=lambda w: jobs_of(w).question,
    ),
    resources=LARGE,
)
