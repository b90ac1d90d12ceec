"""The checks that the paper mentions and does not show."""

from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.arrival_time.plots import CHI, MEAN_TIME, against_chi, world_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

TITLES = {"stochastic": "(a) Stochastic SI", "sir": "(b) Stochastic SIR", "synthetic": "(c) Synthetic network"}


def draw(job: Job) -> Drawing:
    checks, settings = job.read("checks"), job.parameters("checks")
    figure, axes = panels(1, 3, width=8.5, height=3.1, sharex=True, sharey=True)
    for panel, (check, title) in zip(axes, TITLES.items(), strict=True):
        cities = checks[checks.check == check]
        against_chi(panel, cities, settings["growth_rate"])
        panel.set(title=f"{title}: r = {cities.chi.corr(cities.mean_day):.3f}", xlabel=CHI)
    axes[0].set_ylabel(MEAN_TIME)
    axes[0].legend(loc="upper left")
    return Drawing(
        figure,
        "χ under other models",
        f"Means over those of {settings['realisations']:,} realisations that reach a city. (a) and (b) start in "
        f"{settings['origin']} and grow as fast as Fig. 4; in (b) people recover at {settings['recovery_rate']:g} a "
        f"day. {world_note(settings)} (c) is the paper's model on made-up cities, from the largest.",
    )


if __name__ == "__main__":
    run_figure(draw)
