"""The chance of a global outbreak against R_C."""

from epireach.figures.colours import BLUE, GREY, INK
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels, points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    simulated, curve = job.read("threshold"), job.read("threshold_curve")
    settings = job.parameters("threshold")["threshold"]
    figure, (axes,) = panels(width=5.0)
    axes.axvline(1, ymax=0.8, color=GREY, linestyle=":", linewidth=1)
    axes.plot(curve.community_reproduction, curve.global_chance, color=INK, label="Theory: it never ends")
    label = f"Simulation: it passes {settings['max_cases']:,} cases"
    points(
        axes,
        simulated.community_reproduction,
        simulated.global_share,
        simulated.global_share_se,
        color=BLUE,
        label=label,
    )
    axes.set(xlabel=r"Communities infected by one, $R_C=\beta N_C$", ylabel="Chance of a global outbreak")
    axes.legend(loc="upper left")
    return Drawing(
        figure,
        "Global outbreaks begin at R_C = 1",
        f"The share of {settings['realisations']:,} simulated outbreaks that were stopped at the cap of "
        f"{settings['max_cases']:,} cases, with 95% intervals, as the share of bridges β varies at R = "
        f"{settings['index_reproduction']:g}, R̃ = {settings['reproduction']:g} and D = "
        f"{settings['generations']}. The line is the exact chance of survival for Poisson numbers of "
        "secondary cases. Close to R_C = 1 a few outbreaks reach the cap that would have ended later.",
    )


if __name__ == "__main__":
    run_figure(draw)
