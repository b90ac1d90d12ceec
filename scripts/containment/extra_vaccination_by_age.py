"""Optimal against even vaccination by age."""

import numpy as np

from epireach.figures.colours import BLUE, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    table, settings = job.read("vaccination"), job.parameters("vaccination")
    budgets, groups = table.drop_duplicates("doses_per_person"), table.group.unique()
    if settings["observed"]:
        kind = "US contacts"
        data = "The contacts and ages are those of the United States in Mistry et al. (2021)."
    elif settings["illustrative"]:
        kind = "illustrative contacts"
        data = "The contact matrix is illustrative, not data; the setting observed: true uses US contacts."
    else:
        kind, data = "configured contacts", "The groups and their contacts are those of the config."

    figure, (left, right) = panels(1, 2, width_ratios=[1, 1.1])
    left.plot(budgets.doses_per_person, budgets.even_factor, "--", color=VERMILION, label="Even")
    left.plot(budgets.doses_per_person, budgets.factor, color=BLUE, label="Optimal")
    left.set(title=f"(a) Effect, with {kind}", xlabel="Doses per person, $v$", xlim=(0, 1), ylim=(0, 1))
    left.set_ylabel(r"Largest eigenvalue, $\Lambda_1=\rho/\rho_0$")
    left.legend()
    shares = table.vaccinated.to_numpy().reshape(len(budgets), len(groups)).T
    rows = np.arange(len(groups))
    mesh = right.pcolormesh(budgets.doses_per_person, rows, shares, shading="nearest", cmap="Blues", vmin=0, vmax=1)
    right.set_yticks(rows, groups, parse_math=False, fontsize=8)
    right.set(title="(b) Optimal allocation", xlabel="Doses per person, $v$", ylabel="Age group")
    figure.colorbar(mesh, label="Share vaccinated, $v_i$")
    return Drawing(
        figure,
        "Vaccination by age",
        "(a) What is left of the reproductive number when doses are spread evenly, and when they minimise "
        f"it (Eq. 15). (b) Who gets the doses in the second case. {data} The aim is least transmission, not "
        "fewest deaths.",
    )


if __name__ == "__main__":
    run_figure(draw)
