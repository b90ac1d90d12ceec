import re
from dataclasses import asdict
from pathlib import Path

from epireach.config.networks import NETWORKS
from epireach.files.built_in.datasets import DOWNLOADS, data_versions
from epireach.workflow.config import STUDIES
from epireach.workflow.hooks import Hooks
from epireach.workflow.jobs.scenario_jobs import ScenarioJobs
from epireach.workflow.startup import workflow_config
from epireach.workflow.wiring import LARGE, RUN, SMALL, Files, Stages, log_of, portable, span, spans

ROOT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))
LOADED = workflow_config(workflow, config)
CONFIG = LOADED.config
CHOSEN = LOADED.chosen_studies
HOOKS = Hooks(workflow, LOADED)
HOOKS.on_parse()
stage = Stages(ROOT / "scripts", CONFIG.mirror)

# study: {figure: the tables under results/<study>/ that it is drawn from}. Each study's rules add theirs.
FIGURES = {}


wildcard_constraints:
    study="|".join(STUDIES),
    figure=r"[a-z0-9_]+",
    span=r"\d+-\d+",


include: "rules/script_rule.smk"
include: "rules/data.smk"


for study in STUDIES:

    include: f"rules/{study}.smk"


include: "rules/figures.smk"
include: "rules/scenarios.smk"
include: "rules/fit.smk"
include: "rules/report.smk"


onstart:
    HOOKS.on_start()


onsuccess:
    HOOKS.on_success()


onerror:
    HOOKS.on_error()


rule all:
    default_target: True
    input:
        ["results/claims.parquet", "results/report.html"] if CHOSEN else [],
        rules.scenarios.input,
        "results/config.yaml",
    localrule: True


HOOKS.leave_default_target_to_parent()
