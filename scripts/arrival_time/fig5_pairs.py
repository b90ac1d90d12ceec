"""Fig. 5: how often χ puts two cities in the right order."""

from itertools import cycle

from matplotlib.lines import Line2D

from epireach.figures.drawing import Drawing
from epireach.figures.style import COLOURS, INK, panels, points
from epireach.studies.arrival_time.plots import world_note
from epireach.workflow.figure_job import run_figure
from epireach.workflow.job import Job


def draw(job: Job) -> Drawing:
    pairs, settings = job.read("pairs"), job.parameters("pairs")
    figure, (axes,) = panels(width=6.5, height=4)
    keys = [
        Line2D([], [], color=INK, marker="o", linestyle="none", label=r"Ranked right, of the pairs at $\Delta\chi$"),
        Line2D([], [], color=INK, marker="s", fillstyle="none", linewidth=0.7, label="Pairs that are farther apart"),
    ]
    for (origin, table), colour in zip(pairs.groupby("origin", sort=False), cycle(COLOURS)):
        middle = (table.gap + table.gap.shift(-1, fill_value=table.gap.max() + settings["pairs"]["bin_width"])) / 2
        points(axes, middle, table.ranked, table.ranked_se, color=colour)
        axes.plot(table.gap, table.share_beyond, "s-", color=colour, fillstyle="none", linewidth=0.7)
        keys.append(Line2D([], [], color=colour, linewidth=4, label=f"From {origin}"))
    shown = pairs.gap[pairs.share_beyond > 0.001].max() + 1
    axes.set(xlabel=r"$\Delta\chi$ (e-folding times)", ylabel="Share of pairs of cities", xlim=(-0.3, shown))
    axes.legend(handles=keys, loc="center right")
    return Drawing(
        figure,
        "Fig. 5. Pairs of cities that χ ranks right",
        f"Within each of {settings['realisations']:,} realisations, with 95% intervals. Two cities that are reached "
        f"on one day count as half right. {world_note(settings)}",
    )


if __name__ == "__main__":
    run_figure(draw)
