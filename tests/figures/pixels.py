"""Figures drawn from the frozen tables, and their difference from the baselines."""

import runpy
import shutil
from pathlib import Path

import numpy as np
from PIL import Image

from epireach.workflow.jobs.figure_job import save_figure
from epireach.workflow.jobs.job import Job
from tests.support import ROOT

HERE = Path(__file__).parent
FROZEN, BASELINES, FAILURES = HERE / "frozen", HERE / "baselines", HERE / "failures"
# The anti-aliasing of an edge may round differently on another processor, by a few of the 255 levels.
LEVELS, PIXELS = 32, 4


def figure_names(folder):
    """'study/figure' for each picture in the folder."""
    return sorted(f"{file.parent.name}/{file.stem}" for file in folder.glob("*/*.png"))


def draw(name, png, tamper=lambda figure: None):
    script = runpy.run_path(str(ROOT / "scripts" / f"{name}.py"))

    def drawing(job):
        result = script["draw"](job)
        tamper(result.figure)
        return result

    tables = {file.stem: [file] for file in (FROZEN / name).parent.glob("*.parquet")}
    save_figure(drawing, Job(tables, {"png": png}))
    return png


def changed_pixels(baseline, fresh, difference):
    """If they are too many, leaves a picture of the baseline, the fresh figure and, in red, what changed."""
    images = [Image.open(file).convert("RGB") for file in (baseline, fresh)]
    box = (0, 0, *np.max([image.size for image in images], axis=0))
    old, new = (np.asarray(image.crop(box)) for image in images)
    changed = (np.abs(old.astype(int) - new) > LEVELS).any(axis=2)
    difference.unlink(missing_ok=True)
    if changed.sum() > PIXELS:
        difference.parent.mkdir(parents=True, exist_ok=True)
        marked = np.where(changed[..., None], np.uint8([255, 0, 0]), 192 + old // 4)
        Image.fromarray(np.vstack([old, new, marked])).save(difference)
    return changed.sum()


def accept(names):
    """Make baselines of what the frozen tables give now. One that still matches keeps its bytes."""
    for stale in set(figure_names(BASELINES)) - set(names):
        (BASELINES / f"{stale}.png").unlink()
    for name in names:
        baseline, fresh = BASELINES / f"{name}.png", draw(name, FAILURES / "fresh.png")
        if not baseline.exists() or changed_pixels(baseline, fresh, FAILURES / "difference.png") > PIXELS:
            baseline.parent.mkdir(parents=True, exist_ok=True)
            Image.open(fresh).convert("RGB").save(baseline, optimize=True)
            print("Accepted", name)
    shutil.rmtree(FAILURES)
