"""Fig. 3: final sizes against the number of travellers."""

from itertools import cycle

from epireach.figures.colours import COLOURS, INK
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels, points
from epireach.studies.final_size.plots import cut_off_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    table, mean_field = job.read("collapse"), job.read("mean_field")
    people = job.parameters("mean_field")["mean_population"]
    figure, axes = panels(1, 2, sharey=True)
    for panel, letter, name in zip(axes, "ab", ("SIR", "SHIR"), strict=True):
        line = mean_field[mean_field.model == name]
        panel.plot(line.mobility_rate * people, line.attack_ratio, color=INK, label="Mean field")
        curves = table[table.model == name].groupby("mean_population")
        for i, ((size, curve), colour, marker) in enumerate(zip(curves, cycle(COLOURS), cycle(MARKERS))):
            x = curve.travellers * 1.03 ** (i - (len(curves) - 1) / 2)  # side by side, so that none hides another
            points(
                panel,
                x,
                curve.attack_ratio,
                curve.attack_ratio_se,
                color=colour,
                marker=marker,
                markersize=3,
                label=rf"$\bar N$ = {size:,}",
            )
        panel.set(xscale="log", ylim=(-0.03, 1.03), title=f"({letter}) {name}")
        panel.set_xlabel(r"$w\bar N$ (travellers per patch and day)")
    axes[0].set_ylabel("Attack ratio")
    axes[1].legend(loc="lower right")
    return Drawing(
        figure,
        "Fig. 3. Final sizes against the number of travellers",
        f"Monte Carlo means at β = {table.transmission_rate[0]:g}, with 95% intervals, set slightly apart sideways. A "
        f"point has at least {table.realisations.min():,} realisations, and up to {table.realisations.max():,} where "
        "the curves needed more to be compared. "
        f"The line is the reaction-diffusion result for {people} people a "
        f"patch, in which w is the rate on each link. Simulated data, on the network of Fig. 1.{cut_off_note(table)}",
    )


if __name__ == "__main__":
    run_figure(draw)
