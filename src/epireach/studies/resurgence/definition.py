"""How the study joins the config, the checks and the report."""

from epireach.studies.resurgence.settings import Resurgence
from epireach.studies.study import Study

STUDY = Study(
    source="Vazquez, “Epidemic outbreaks on structured populations”",
    summary="Vazquez: outbreaks on structured populations",
    settings=Resurgence,
    position=3,
    lead_figure="fig3_progression",
)
