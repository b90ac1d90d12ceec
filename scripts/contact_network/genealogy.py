"""One Wright-Fisher population, read forwards and backwards."""

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from epireach.figures.colours import BLUE, INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def lines_to_parents(rows: pd.DataFrame, colour: str, width: float) -> LineCollection:
    children = rows[rows["generation"] > 0]
    ends = [children["generation"] - 1, children["parent"], children["generation"], children["individual"]]
    return LineCollection(list(np.column_stack(ends).reshape(-1, 2, 2)), colors=colour, linewidths=width)


def draw(job: Job) -> Drawing:
    pedigree, settings = job.read("pedigree"), job.parameters("pedigree")["genealogy"]
    last, ancestors = pedigree["generation"].max(), pedigree[pedigree["is_ancestor"]]
    lineages = ancestors.groupby("generation").size()
    merged = lineages.index[lineages == 1].max()
    figure, (forwards, backwards) = panels(2, height=6, sharex=True)
    heirs = pedigree[pedigree["founder"] == pedigree["founder"].iloc[-1]]
    for panel, rows, colour in ((forwards, heirs, BLUE), (backwards, ancestors, VERMILION)):
        panel.add_collection(lines_to_parents(pedigree, "#CCCCCC", 0.5))
        panel.scatter(pedigree["generation"], pedigree["individual"], 3, "#BBBBBB", linewidths=0)
        panel.add_collection(lines_to_parents(rows, colour, 0.9))
        panel.scatter(rows["generation"], rows["individual"], 7, colour, linewidths=0, zorder=3)
        panel.set(ylabel=f"{settings['population']} individuals", yticks=[], xmargin=0.02)
        panel.spines["left"].set_visible(False)
    ancestor = ancestors.loc[ancestors["generation"] == merged, "individual"]
    backwards.scatter(merged, ancestor, 110, INK, marker="*", zorder=4, label="most recent common ancestor")
    figure.legend(loc="outside lower center")
    forwards.set_title(f"(a) Forwards: one founder's line takes over in {last} generations")
    backwards.set_title(f"(b) Backwards: {settings['sample']} lineages merge in {last - merged} generations")
    backwards.set_xlabel("Generation")
    caption = (
        "One simulated population, followed until all stem from one founder. Each individual has one "
        "parent, drawn at random from the generation before. Individuals are ordered so that no lines "
        "cross."
    )
    return Drawing(figure, "The Wright-Fisher model", caption)


if __name__ == "__main__":
    run_figure(draw)
