"""Fig. 5: how often χ puts two cities in the right order."""

from epireach.figures.colours import BLUE, GREY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panel_grid, points
from epireach.studies.arrival_time.plots import world_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    pairs, settings = job.read("pairs"), job.parameters("pairs")
    origins = pairs.groupby("origin", sort=False)
    figure, axes = panel_grid(len(origins), 2, 2.5, sharex=True, sharey=True)
    shown = pairs.gap[pairs.share_beyond > 0.001].max() + 1
    for panel, (origin, table) in zip(axes, origins, strict=True):
        middle = (table.gap + table.gap.shift(-1, fill_value=table.gap.max() + settings["pairs"]["bin_width"])) / 2
        panel.axhline(0.5, color=GREY, linestyle=":", linewidth=1, label="A guess")
        label = r"Ranked right, of the pairs at $\Delta\chi$"
        points(panel, middle, table.ranked, table.ranked_se, color=BLUE, markersize=3, label=label)
        look = {"color": VERMILION, "fillstyle": "none", "linewidth": 0.7, "markersize": 3}
        panel.plot(table.gap, table.share_beyond, "s-", label="Pairs that are farther apart", **look)
        panel.set(title=f"From {origin}", xlim=(-0.6, shown))
    figure.supxlabel(r"$\Delta\chi$ (e-folding times)", fontsize=9)
    figure.supylabel("Share of pairs of cities", fontsize=9)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return Drawing(
        figure,
        "Fig. 5. Pairs of cities that χ ranks right",
        f"Within each of {settings['realisations']:,} realisations, with 95% intervals, which the dots may hide. Two "
        f"cities that are reached on one day count as half right. The first dot is for Δχ up to "
        f"{pairs.gap[pairs.gap > 0].min():g}, where χ is right in {origins.ranked.first().mean():.0%} of the pairs. "
        f"{world_note(settings)}",
    )


if __name__ == "__main__":
    run_figure(draw)
