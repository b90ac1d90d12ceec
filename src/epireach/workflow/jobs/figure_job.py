"""A figure script's side of its rule."""

import inspect
import logging
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from epireach.figures.drawing import Drawing
from epireach.figures.glyphs import missing_letters
from epireach.figures.style import use_style
from epireach.files.atomic import replacing, write_text
from epireach.workflow.jobs.job import Job, run

log = logging.getLogger(__name__)

# Matplotlib imports these on saving, which would be once in each job and not once in the warm process.
for _module in ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "fontTools.subset"):
    import_module(_module)


def save_figure(draw: Callable[[Job], Drawing], job: Job) -> None:
    """Write whichever of the outputs png, pdf, caption and script the job has."""
    use_style()
    drawing = draw(job)
    # Without the date and the library's version, equal figures are equal bytes.
    blank = {"png": {"Software": None}, "pdf": {"CreationDate": None, "Creator": None, "Producer": None}}
    with missing_letters() as letters:
        for kind, metadata in blank.items():
            if kind in job.outputs:
                with replacing(job.outputs[kind]) as scratch:
                    drawing.figure.savefig(scratch, format=kind, metadata=metadata)
                drawing.figure.set_layout_engine("none")  # the layout is settled: do not pay for it twice
    if letters:
        picture = next(iter(job.outputs.values()))
        log.warning("Warning: %s shows boxes for letters that its font lacks: %s", picture, "".join(letters[:40]))
    if "caption" in job.outputs:
        write_text(job.outputs["caption"], f"{drawing.title}\n\n{drawing.caption}\n")
    if "script" in job.outputs:  # a copy, so that the report can link to it wherever the workflow is installed
        write_text(job.outputs["script"], Path(inspect.getfile(draw)).read_text(encoding="utf-8"))


def run_figure(draw: Callable[[Job], Drawing]) -> None:
    run(lambda job: save_figure(draw, job))
