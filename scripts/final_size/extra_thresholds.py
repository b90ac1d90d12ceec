"""The attack ratio against the transmission rate and the termination threshold."""

import numpy as np

from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.final_size.plots import TRANSMISSION, cell_edges, cut_off_note
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    sizes = job.read("termination")
    figure, axes = panels(1, 2, sharey=True)
    for panel, letter, start in zip(axes, "ab", "IH", strict=True):
        own = sizes[sizes.first_cases_in == start]
        grid = own.pivot(index="threshold", columns="transmission_rate", values="attack_ratio")
        rows = np.arange(len(grid))
        mesh = panel.pcolormesh(
            cell_edges(grid.columns.to_numpy()),
            cell_edges(rows),
            grid.to_numpy(),
            vmin=0,
            vmax=1,
            rasterized=True,
        )
        panel.set_yticks(rows, [f"{threshold:g}" for threshold in grid.index])
        panel.set(xlabel=TRANSMISSION, title=f"({letter}) First case in {start}")
    axes[0].set_ylabel("Termination threshold (infected people)")
    figure.colorbar(mesh, ax=axes, label="Attack ratio")
    return Drawing(
        figure,
        "Which termination thresholds make a jump",
        f"Reaction-diffusion SHIR at w = {sizes.mobility_rate[0]:g} on the simulated network of Fig. 1; the rows are "
        "not to scale. A jump needs a seriously ill first case and a threshold within the first dip. From a latent "
        f"first case there is no dip.{cut_off_note(sizes)}",
    )


if __name__ == "__main__":
    run_figure(draw)
