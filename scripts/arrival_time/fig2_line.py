"""Fig. 2: arrival at the end of a line, before and after averaging its flows and populations."""

from epireach.figures.colours import INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.arrival_time.plots import density_points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

TITLES = {"travellers": "(A) Uniform flows", "populations": "(B) Uniform populations", "both": "(C) Both uniform"}


def draw(job: Job) -> Drawing:
    runs, settings = job.read("line"), job.parameters("line")
    ensembles, city = settings["ensembles"], settings["target_city"]
    figure, axes = panels(1, 3, height=3.1, sharey=True)
    for panel, (averaged, title) in zip(axes, TITLES.items(), strict=True):
        looks = {
            "nothing": {"color": INK, "markerfacecolor": "none", "label": "Random line"},
            averaged: {"color": VERMILION, "marker": "x", "label": "With geometric means"},
        }
        for name, look in looks.items():
            density_points(panel, runs.day[runs.averaged == name], ensembles["step_days"], 16, runs.day, **look)
        panel.set(title=title, xlabel=f"Arrival at city {city} (days)")
    axes[0].set_ylabel("Probability density (per day)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return Drawing(
        figure,
        f"Fig. 2. Arrival at city {city} of a line",
        f"{ensembles['realisations']:,} realisations of each line at λ = {settings['line']['growth_rate']:g} a day, "
        "with 95% intervals. Simulated data: the paper's ranges of flows and populations, and our own draw from them.",
    )


if __name__ == "__main__":
    run_figure(draw)
