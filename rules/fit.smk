from epireach.fitting.target import CHAINS
from epireach.workflow.jobs.fit_jobs import TABLES as FIT_TABLES

FIT = "results/scenarios/{scenario}/fit"
TUNED = [f"{FIT}/cases.parquet", f"{FIT}/tuning.parquet"]
FIT_RESOURCES = LARGE | {"runtime": 240}
FIT_SETTINGS = {
    "seed": CONFIG.seed,
    "question": lambda w: jobs_of(w).fit.question,
    "sampler": lambda w: jobs_of(w).scenario.sampler,
}


wildcard_constraints:
    chain=r"\d",


script_rule(
    "scenario_fit_tune",
    input=Files(lambda w: jobs_of(w).network_files),
    output=Files(TUNED),
    params=stage(
        "fit/tune",
        files=lambda w: jobs_of(w).fit.files,
        series=lambda w: jobs_of(w).fit.series,
        hub=lambda w: jobs_of(w).fit.hub,
        **FIT_SETTINGS,
    ),
    resources=FIT_RESOURCES,
)


script_rule(
    "scenario_fit_chain",
    input=Files(lambda w: jobs_of(w).network_files, TUNED),
    output=Files(chain=f"{FIT}/chain_{{chain}}.parquet"),
    params=stage("fit/chain", number=lambda w: int(w.chain), **FIT_SETTINGS),
    resources=FIT_RESOURCES,
)


script_rule(
    "scenario_fit",
    input=Files(lambda w: jobs_of(w).network_files, TUNED, chains=[f"{FIT}/chain_{n}.parquet" for n in range(CHAINS)]),
    output=Files([f"results/scenarios/{{scenario}}/{table}.parquet" for table in FIT_TABLES], f"{FIT}/draws.parquet"),
    params=stage("fit/finish", **FIT_SETTINGS),
    resources=FIT_RESOURCES,
)


script_rule(
    "scenario_hub",
    input=Files(lambda w: jobs_of(w).plan_files, unpack(lambda w: jobs_of(w).fit.tables)),
    output=Files("results/scenarios/{scenario}/hub.csv"),
    params=stage(
        "fit/hub",
        seed=CONFIG.seed,
        hub=lambda w: jobs_of(w).scenario.hub,
        realisations=lambda w: jobs_of(w).scenario.realisations,
        question=lambda w: jobs_of(w).variant_question(next(iter(jobs_of(w).variants))),
    ),
    resources=LARGE,
)
