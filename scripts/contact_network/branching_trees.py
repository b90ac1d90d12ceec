"""The branching process at a high and a low probability."""

from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.contact_network.plots import add_key, draw_network, read_pictures
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    pictures, k = read_pictures(job), job.parameters("picture_nodes")["contacts"]
    figure, axes = panels(2, height=4.6)
    for panel, name, title in zip(axes, ("high_tree", "low_tree"), ("(a) High", "(b) Low"), strict=True):
        tree = pictures[name]
        draw_network(
            panel,
            tree,
            tree.ever_infected(),
            tree.passed_on(),
            size=5,
            arrows=False,
            labels=False,
            margin=0.06,
        )
        panel.set_title(f"{title} contagion probability: p = {tree.probability:g}, $R_0$ = {k * tree.probability:g}")
        for height in tree.nodes["y"].unique()[1:]:
            panel.text(-0.015, height, f"wave {-height:.0f}", ha="right", va="center", fontsize=8)
        panel.set_xlim(-0.08, 1.01)
    add_key(figure, {"susceptible": "not infected", "infectious": "infected"}, "passed the disease on")
    caption = (
        f"Each person meets k = {k} new people and infects each with probability p. Each tree is simulated, "
        "and is the one of 1,000 whose number of cases is nearest to their mean."
    )
    return Drawing(figure, "The branching process", caption)


if __name__ == "__main__":
    run_figure(draw)
