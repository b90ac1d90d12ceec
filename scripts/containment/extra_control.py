"""The combinations of measures that bring ρ below 1."""

import math

import numpy as np

from epireach.figures.colours import INK
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    by_r0, mask = job.read("control").groupby("r0"), job.parameters("control")["masks"]
    rows = math.ceil(by_r0.ngroups / 3)
    figure, axes = panels(rows, min(by_r0.ngroups, 3), height=2.6 * rows, sharey=True)
    for panel, (r0, table) in zip(axes, by_r0, strict=False):
        needed, rho = (table.pivot(index="app", columns="masks", values=name) for name in ("vaccinated", "rho"))
        grid = rho.columns, rho.index
        bands = panel.contourf(*grid, needed, np.linspace(0, 1, 11), cmap="YlOrBr")
        panel.contourf(*grid, rho, [-1, 1], colors="white")
        if r0 > 1:
            panel.contour(*grid, rho, [1], colors=INK, linewidths=1.2)
        panel.set(title=rf"$\rho_0 c\mathcal{{T}}$ = {r0:g}", xlabel="Share with masks, $m$", aspect="equal")
        if rho.to_numpy()[len(rho) * 17 // 20, len(rho) * 4 // 5] < 1:
            panel.text(0.98, 0.98, r"$\rho<1$", ha="right", va="top")
        panel.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
        panel.spines[:].set_visible(True)
    for panel in axes[::3]:
        panel.set_ylabel("Share with the app, $u$")
    for unused in axes[by_r0.ngroups :]:
        unused.set_axis_off()
    figure.colorbar(bands, ax=axes, label="Share to vaccinate, $v$", shrink=0.85)
    return Drawing(
        figure,
        "Combinations that stop an outbreak",
        "The least share of people to vaccinate so that Eq. 20 gives ρ ≤ 1, with no data or simulation. In "
        "the white region beyond the black line, masks and the app suffice alone. Each panel starts from "
        "another reproductive number after crowd management and testing. The masks have a₀ = "
        f"{mask['inward']:g} and a₁ = {mask['outward']:g}.",
    )


if __name__ == "__main__":
    run_figure(draw)
