"""How the study joins the config, the checks and the report."""

from epireach.studies.containment.settings import Containment
from epireach.studies.study import Study

STUDY = Study(
    source="Vazquez, “Multitype branching and graph product theory of infectious disease outbreaks”",
    summary="Vazquez: combined containment measures",
    settings=Containment,
    position=4,
    lead_figure="fig2_measures",
)
