"""Serial against concurrent partnerships."""

from itertools import cycle

import numpy as np

from epireach.figures.colours import COLOURS
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels, points
from epireach.studies.contact_network.epidemic_theory import partnership_outbreak
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    outbreaks, settings = job.read("concurrency"), job.parameters("concurrency")["concurrency"]
    partners, steps = settings["partners"], settings["partnership_steps"]
    figure, (panel,) = panels(width=5.2, height=3.6)
    p = np.linspace(0, outbreaks["probability"].max(), 100)
    for (at_once, rows), colour, marker in zip(outbreaks.groupby("at_once"), cycle(COLOURS), cycle(MARKERS)):
        label = "serial" if at_once == 1 else f"{at_once} partners at once"
        panel.plot(p, partnership_outbreak(p, partners, at_once, steps), color=colour)
        points(
            panel,
            rows["probability"],
            rows["infected"],
            rows["infected_se"],
            color=colour,
            marker=marker,
            label=label,
        )
    panel.set(
        xlabel="Contagion probability p, for each partnership and step",
        ylabel="Mean outbreak (people)",
        yscale="log",
    )
    panel.legend()
    caption = (
        f"Each of {settings['people']:,} simulated people has the same {partners} random partners, each for "
        f"{steps} steps: only the overlap differs. Nobody recovers. Points: {settings['realisations']:,} "
        "outbreaks from one random case, with 95% intervals. Lines: exact for partnerships that form no "
        "loops."
    )
    return Drawing(figure, "The dangers of concurrency", caption)


if __name__ == "__main__":
    run_figure(draw)
