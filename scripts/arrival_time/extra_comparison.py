"""The error of each method, from each origin."""

from itertools import cycle

from matplotlib.ticker import FormatStrFormatter

from epireach.figures.colours import COLOURS
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels
from epireach.studies.arrival_time.method_names import METHODS
from epireach.studies.arrival_time.plots import world_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

SCORES = {
    "error_days": ("(a) As it stands", "Mean absolute error (days)"),
    "fitted_error_days": ("(b) After fitting a line", "Mean absolute error (days)"),
    "spearman": ("(c) Order of the cities", "Spearman's ρ"),
}


def draw(job: Job) -> Drawing:
    origins = job.read("comparison").groupby("origin", sort=False)
    figure, axes = panels(1, 3, width=8.5, height=3.3, sharey=True)
    for panel, (score, (title, label)) in zip(axes, SCORES.items(), strict=True):
        for number, ((origin, table), colour, marker) in enumerate(zip(origins, cycle(COLOURS), cycle(MARKERS))):
            rows = table.method.map(list(METHODS).index) + 0.6 * ((number + 0.5) / len(origins) - 0.5)
            panel.plot(table[score], rows, marker, color=colour, label=f"From {origin}")
        panel.set(title=title, xlabel=label, xscale="linear" if score == "spearman" else "log")
        panel.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        panel.tick_params(which="minor", labelbottom=False)
        panel.grid(axis="x", linewidth=0.3)
    for panel in axes[:2]:
        panel.set_xlim(min(0.05, panel.dataLim.x0 / 1.5), max(20, 1.5 * panel.dataLim.x1))
    axes[0].set_yticks(range(len(METHODS)), METHODS.values())
    axes[0].invert_yaxis()
    axes[0].legend(loc="lower left")
    return Drawing(
        figure,
        "The forecast beside five distances",
        "Against each city's simulated mean arrival day. Three methods give no day, and so have no error in (a). In "
        "(b) "
        f"each has the line that fits these very simulations best. {world_note(job.parameters('cities'))}",
    )


if __name__ == "__main__":
    run_figure(draw)
