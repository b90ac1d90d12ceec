"""The chance of persisting against R0."""

from itertools import cycle

import numpy as np

from epireach.figures.colours import COLOURS, INK
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels, points
from epireach.studies.contact_network.wave_theory import poisson_survival, ultimate_survival
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    threshold, settings = job.read("threshold"), job.parameters("threshold")["branching"]
    figure, (panel,) = panels(width=5.2)
    r0 = np.union1d(np.linspace(0, threshold["r0"].max(), 200), [1])
    for (k, rows), colour, marker in zip(threshold.groupby("contacts"), cycle(COLOURS), cycle(MARKERS)):
        panel.plot(r0[r0 <= k], [ultimate_survival(k, value / k) for value in r0[r0 <= k]], color=colour)
        points(
            panel,
            rows["r0"],
            rows["survival"],
            rows["survival_se"],
            color=colour,
            marker=marker,
            label=f"k = {k}",
        )
    panel.plot(r0, [poisson_survival(value) for value in r0], "--", color=INK, linewidth=0.8, label="k → ∞")
    panel.set(xlabel="Basic reproductive number, $R_0$ = pk", ylabel="Chance of persisting, q*")
    panel.legend()
    caption = (
        f"Points: the share of {settings['realisations']:,} simulated processes that are alive in wave "
        f"{settings['waves']}, with 95% intervals. Lines: the largest root of q = 1 − (1 − pq)^k."
    )
    return Drawing(figure, "The dichotomy of the branching process", caption)


if __name__ == "__main__":
    run_figure(draw)
