"""The slides' diseases, with the chance of persisting that each R0 implies."""

from epireach.figures.colours import BLUE, GREY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def span(low: float, high: float, form: str) -> str:
    ends = dict.fromkeys(format(value, form) for value in (low, high))
    return "> 0.999" if form == ".3f" and low > 0.999 else "–".join(ends)


def draw(job: Job) -> Drawing:
    diseases = job.read("diseases")
    figure, axes = panels(1, 2, height=3.9, sharey=True)
    names = diseases["disease"] + " (" + diseases["transmission"].str.lower() + ")"
    names = names.str.replace(") (", "; ", regex=False)
    for panel, column, form, colour in zip(axes, ("r0", "survival"), ("g", ".3f"), (BLUE, VERMILION), strict=True):
        for row, ends in enumerate(diseases[[f"{column}_low", f"{column}_high"]].to_numpy()):
            panel.plot(ends, [row, row], "o-", color=colour, linewidth=2.5, markersize=3.5, clip_on=False)
            place = {"xy": (1.07, row), "xycoords": ("axes fraction", "data")}
            panel.annotate(span(ends[0], ends[1], form), **place, va="center", fontsize=8)
        panel.grid(axis="y", color="#EEEEEE")
    axes[0].axvline(1, color=GREY, linestyle="--", linewidth=0.8)
    axes[0].set_yticks(range(len(names)), names)
    axes[0].set(xlim=(0, None), ylim=(len(names) - 0.4, -0.6), xlabel="$R_0$", title="(a) Customary range")
    axes[1].set(xlim=(0, 1), xlabel="q* from one case", title="(b) Chance of persisting")
    caption = (
        "R0 as tabulated in the slides, which take it from Wikipedia. The slides give no k, so q* is that "
        "of many contacts: q = 1 − exp(−R0 q). Where a few cases cause most infections, as in SARS, it is "
        "lower."
    )
    return Drawing(figure, "Well-known diseases", caption)


if __name__ == "__main__":
    run_figure(draw)
