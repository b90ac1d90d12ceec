"""The channel, on which the disease dies out although R0 is above 1."""

import numpy as np

from epireach.figures.colours import BLUE, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels, points
from epireach.studies.contact_network.epidemic_theory import channel_chain
from epireach.studies.contact_network.plots import draw_network, read_pictures
from epireach.studies.contact_network.wave_theory import ultimate_survival
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    channel, settings = job.read("channel"), job.parameters("channel")["channel"]
    picture, p = read_pictures(job)["channel"], settings["probability"]
    figure, (network, survival) = panels(2, height=4.9, height_ratios=(1, 3))
    draw_network(network, picture, picture.ever_infected(), picture.passed_on(), size=12, labels=False, margin=0.02)
    network.set(title=f"(a) An outbreak at p = {picture.probability:.3g}", ylim=(-0.25, 1.25))
    shown = channel[channel["survival_theory"] >= 10 / max(settings["realisations"], 100)]
    some = shown.iloc[:: max(len(shown) // 40, 1)].query("alive > 0")
    factor = np.abs(np.linalg.eigvals(channel_chain(p))).max()
    survival.plot(shown["layer"], shown["survival_theory"], color=BLUE, label=f"Markov chain: × {factor:.5f} a layer")
    points(survival, some["layer"], some["survival"], some["survival_se"], color=BLUE, label="simulated")
    survival.axhline(
        ultimate_survival(2, p),
        color=VERMILION,
        linestyle="--",
        label="q* of one case on a tree with the same $R_0$",
    )
    survival.set(xlabel="Layers after the first", ylabel="Chance of reaching the layer", yscale="log")
    survival.set_title(f"(b) Survival at p = {p:.3g}, $R_0$ = {2 * p:.3g}")
    survival.legend(loc="lower left")
    caption = (
        "Each node leads to both nodes of the next layer, and is infectious for one step. (a) The first "
        "simulated run that stops seven layers on; infected nodes are filled, and coloured arrows passed it on. "
        "(b) Points: "
        f"{settings['realisations']:,} simulated outbreaks from two cases, with 95% intervals. Each layer "
        "has a chance of stopping the disease, so in the end one does."
    )
    return Drawing(figure, "The channel", caption)


if __name__ == "__main__":
    run_figure(draw)
