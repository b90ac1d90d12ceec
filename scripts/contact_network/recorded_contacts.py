"""How much ignoring the timing of real contacts overstates the spread."""

import numpy as np

from epireach.figures.colours import BLUE, GREEN, GREY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels, points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

TIMINGS = {
    "ignored": ("timing ignored", VERMILION, "s"),
    "shuffled": ("times shuffled", GREEN, "^"),
    "recorded": ("times as recorded", BLUE, "o"),
}


def draw(job: Job) -> Drawing:
    figure, axes = panels(2, 2, height=5.4, sharex=True, sharey="row", height_ratios=(3, 2))
    for column, name in enumerate(("conference", "workplace")):
        outbreaks, (sizes, ratios) = job.read(f"recorded_{name}"), axes[column::2]
        by_timing = outbreaks.set_index(["timing", "probability"])
        kept = by_timing.loc["recorded"]
        for timing, (label, colour, marker) in TIMINGS.items():
            rows, look = by_timing.loc[timing], {"color": colour, "marker": marker}
            points(sizes, rows.index, rows["attack_ratio"], rows["attack_ratio_se"], label=label, **look)
            if timing != "recorded":
                ratio = rows["attack_ratio"] / kept["attack_ratio"]
                spread = np.hypot(*(part["attack_ratio_se"] / part["attack_ratio"] for part in (rows, kept)))
                points(ratios, rows.index, ratio, ratio * spread, **look)
        ratios.axhline(1, color=GREY, linewidth=0.8, zorder=0)
        sizes.set(title=f"({'ab'[column]}) A {name}, {outbreaks['people'].iloc[0]} people", xscale="log")
        ratios.set_xlabel("Contagion probability for each contact of 20 s")
    axes[0].set(ylabel="Mean attack ratio", ylim=(0, 1.02))
    axes[2].set(ylabel="Over that with times as recorded", ylim=(0, None))
    axes[0].legend(loc="upper left")
    realisations = job.parameters("recorded_conference")["recorded_contacts"]["realisations"]
    caption = (
        "Face-to-face contacts from SocioPatterns (SFHH and InVS15; Génois and Barrat, 2018). Points: "
        f"{realisations:,} simulated outbreaks from one random case at the start, with no recovery, and 95% "
        "intervals. With timing ignored, each contact has the same chance, but paths may go back in time. "
        "Shuffling keeps each pair's number of contacts and the daily rhythm."
    )
    return Drawing(figure, "Ignoring the timing of contacts overstates the spread", caption)


if __name__ == "__main__":
    run_figure(draw)
