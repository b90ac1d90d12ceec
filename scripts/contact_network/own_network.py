"""Outbreak sizes and risks on the user's network."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from epireach.estimates import wilson_interval
from epireach.figures.colours import SKY
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

LISTED_NODES, BINS, LONGEST_LABEL = 15, 40, 18


def draw(job: Job) -> Drawing:
    outbreaks, risk = job.read("own_outbreaks"), job.read("own_risk")
    figure, (sizes, spread, listed) = panels(1, 3, width=9, height=3.4)
    width = -(-outbreaks["infected"].max() // BINS)
    counts = np.bincount((outbreaks["infected"] - 1) // width)
    shares, (low, high) = counts / len(outbreaks), wilson_interval(counts, len(outbreaks))
    middles = np.arange(len(counts)) * width + (width + 1) / 2
    sizes.bar(middles, shares, 0.9 * width, color=SKY, yerr=[shares - low, high - shares], error_kw={"lw": 0.6})
    sizes.set(title="(a) Outbreak sizes", xlabel="Nodes ever infected", ylabel="Share of outbreaks")
    some = risk.iloc[:: -(-len(risk) // 20_000)]
    spread.plot(some["neighbours"], some["risk"], "o", markersize=2.5, alpha=0.5, mew=0, rasterized=True)
    spread.set(title="(b) Each node's risk", xlabel="Neighbours who can infect it", ylabel="Risk of infection")
    spread.set_ylim(bottom=0)
    for panel in (sizes, spread):
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    top = risk.nlargest(LISTED_NODES, "risk")
    errors = [top["risk"] - top["low"], top["high"] - top["risk"]]
    listed.errorbar(top["risk"], range(len(top)), xerr=errors, fmt="o", elinewidth=0.7)
    labels = [node if len(node) <= LONGEST_LABEL else node[: LONGEST_LABEL - 1] + "…" for node in top["node"]]
    listed.set_yticks(range(len(top)), labels, parse_math=False, fontsize=8)
    listed.set(title="(c) Most at risk", xlabel="Risk of infection", ylim=(len(top) - 0.5, -0.5))
    caption = (
        f"{len(outbreaks):,} simulated outbreaks on your network of {len(risk):,} nodes, with 95% "
        "intervals. A node's risk is the share of outbreaks in which it was ever infected, also as a first "
        "case."
    )
    if len(some) < len(risk):
        caption += f" Panel (b) shows {len(some):,} of the nodes."
    if capped := outbreaks["capped"].sum():
        caption += f" {capped:,} outbreaks were still going when stopped at step {outbreaks['end_step'].max():,}."
    return Drawing(figure, "Outbreaks on your network", caption)


if __name__ == "__main__":
    run_figure(draw)
