"""SIR as percolation."""

from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.contact_network.plots import add_key, draw_agreement, draw_network, read_pictures
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    pictures, settings = read_pictures(job), job.parameters("same_coins")["same_coins"]
    run, pipes = pictures["sir"], pictures["percolation"]
    figure, (dynamic, static, agreement) = panels(1, 3, height=3)
    draw_network(dynamic, run, run.ever_infected(), run.passed_on(), margin=0.08)
    draw_network(static, pipes, pipes.ever_infected(), pipes.arcs["is_open"], dashed=True, margin=0.08)
    verdict = draw_agreement(agreement, job.read("same_coins"), "percolation")
    dynamic.set_title("(a) The epidemic")
    static.set_title("(b) Open and blocked edges")
    agreement.set(title="(c) On the same coins", xlabel="Nodes infected by SIR", ylabel="Nodes on open paths")
    add_key(figure, {"infectious": "(a) infected; (b) on an open path"}, "(a) passed it on; (b) open", "blocked")
    caption = (
        f"(a) The simulated SIR run from y and z, at p = {run.probability:g}. (b) Its coins, all tossed in "
        f"advance. (c) Both on a random graph of {settings['nodes']:,} nodes and mean degree "
        f"{settings['mean_degree']:g}, at p = {settings['probability']:g}. {verdict}"
    )
    return Drawing(figure, "Percolation: the static view of SIR", caption)


if __name__ == "__main__":
    run_figure(draw)
