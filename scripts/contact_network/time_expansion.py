"""SIS as SIR on the time-expanded network."""

import numpy as np

from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.contact_network.plots import add_key, draw_agreement, draw_network, read_pictures
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    pictures, settings = read_pictures(job), job.parameters("same_coins")["same_coins"]
    copies = pictures["time_expansion"]
    copies.nodes["label"] = np.resize(pictures["sis"].nodes["label"], len(copies.nodes))
    figure, (network, agreement) = panels(1, 2, height=3.1, width_ratios=(2, 1))
    draw_network(network, copies, copies.ever_infected(), copies.arcs["is_open"], size=16, dashed=True, margin=0.08)
    for step in copies.nodes["x"].unique():
        network.text(step, -2.4, f"step {step:g}", ha="center", va="center")
    network.set(title="(a) SIR on the time-expanded network", ylim=(-2.5, 0.25))
    verdict = draw_agreement(agreement, job.read("same_coins"), "time_expansion")
    agreement.set(title="(b) On the same coins", xlabel="Infections in SIS", ylabel="Copies infected by SIR")
    add_key(figure, {"susceptible": "not infected", "infectious": "infected"}, "open", "blocked")
    caption = (
        "(a) A copy of each node for each step, with the coins of the simulated SIS run: the infected "
        f"copies are that run's history. (b) Both for {settings['sis_steps']} steps on a random graph of "
        f"{settings['nodes']:,} nodes and mean degree {settings['mean_degree']:g}, at p = "
        f"{settings['probability']:g}. {verdict}"
    )
    return Drawing(figure, "A connection between SIS and SIR", caption)


if __name__ == "__main__":
    run_figure(draw)
