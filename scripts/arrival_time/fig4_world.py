"""Fig. 4: mean arrival times in the world against χ."""

from epireach.figures.drawing import Drawing
from epireach.figures.style import panel_grid
from epireach.studies.arrival_time.plots import CHI, MEAN_TIME, against_chi, origin_name, world_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    origins, settings = job.read("cities").groupby("origin", sort=False), job.parameters("cities")
    figure, axes = panel_grid(len(origins), 2, 3.0, sharex=True, sharey=True)
    for panel, (origin, cities) in zip(axes, origins, strict=True):
        others = cities[cities.place != origin]
        against_chi(panel, others, settings["growth_rate"])
        panel.set_title(f"From {origin_name(cities)}: r = {others.chi.corr(others.mean_day):.3f}")
    figure.supxlabel(CHI, fontsize=9)
    figure.supylabel(MEAN_TIME, fontsize=9)
    axes[0].legend(loc="upper left")
    return Drawing(
        figure,
        "Fig. 4. Mean arrival time in each city against χ",
        f"Means of {settings['realisations']:,} realisations; r is Pearson's correlation. {world_note(settings)} "
        f"{settings['floored_links']} link(s) have a negative length in Eq. 6, and count as 0.",
    )


if __name__ == "__main__":
    run_figure(draw)
