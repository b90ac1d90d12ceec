"""How the study joins the config, the checks and the report."""

from epireach.studies.final_size.settings import FinalSize
from epireach.studies.study import Study

STUDY = Study(
    source="Kudo and Mizuno, “Spread of infectious diseases: effects of the treatment of population”",
    summary="Kudo and Mizuno: final sizes as integers and as reals",
    settings=FinalSize,
    position=1,
    lead_figure="fig4_termination",
)
