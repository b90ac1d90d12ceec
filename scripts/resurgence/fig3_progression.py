"""Fig. 3: the incidence of Eq. 14."""

from itertools import cycle

from epireach.figures.colours import COLOURS
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

LINES = ("-.", ":", "--", "-", (0, (4, 1.2, 4, 1.2, 1, 1.2)))  # the paper's


def draw(job: Job) -> Drawing:
    by_generations = job.read("progression").groupby("generations")
    figure, axes = panels(by_generations.ngroups, width=6.5, height=0.5 + 1.9 * by_generations.ngroups)
    for panel, (generations, curves) in zip(axes, by_generations, strict=True):
        styles = zip(cycle(COLOURS), cycle(LINES))
        for (reproduction, curve), (colour, line) in zip(
            curves.groupby("community_reproduction"), styles, strict=False
        ):
            panel.plot(curve.time, curve.incidence, color=colour, linestyle=line, label=f"$R_C$ = {reproduction:g}")
        panel.set(title=f"$D$ = {generations}", ylabel=r"Incidence, $I/(N_C\lambda)$")
        panel.set(xlim=(0, curves.time.max()), ylim=(0, None))
    axes[-1].set_xlabel(r"Time, $\lambda t$ (mean generation times)")
    figure.legend(handles=axes[0].lines, loc="outside upper center", ncols=5, handlelength=4)
    return Drawing(
        figure,
        "The progression of an outbreak",
        "The incidence of Eq. 14, with no data or simulation. It dies out for R_C < 1, settles at N_C λ/D "
        "for R_C = 1, and grows for R_C > 1. Each wave is one generation of communities, and the more "
        "generations D a community has, the more waves stay apart. The paper's text names only D = 10 and "
        "30.",
    )


if __name__ == "__main__":
    run_figure(draw)
