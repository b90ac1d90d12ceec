from pathlib import Path

from epireach.config.networks import NETWORKS
from epireach.config.root import STUDIES
from epireach.files.datasets import DOWNLOADS, data_versions
from epireach.workflow.startup import workflow_config
from epireach.workflow.wiring import LARGE, RUN, SMALL, Stages, span, spans

ROOT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))
CONFIG = workflow_config(workflow, config)
stage = Stages(ROOT / "scripts", CONFIG.mirror)

# study: {figure: the tables under results/<study>/ that it is drawn from}. Each study's rules add theirs.
FIGURES = {}


wildcard_constraints:
    study="|".join(STUDIES),
    figure=r"[a-z0-9_]+",
    span=r"\d+-\d+",


include: "rules/data.smk"


for study in STUDIES:

    include: f"rules/{study}.smk"


include: "rules/figures.smk"
