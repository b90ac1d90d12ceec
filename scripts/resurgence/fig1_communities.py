"""Fig. 1: an outbreak on a structured population."""

from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from epireach.figures.arcs import arc
from epireach.figures.colours import BLUE, INK, SKY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    tree, settings = job.read("tree"), job.parameters("tree")["tree"]
    centres = tree[["community_x", "community_y"]].drop_duplicates().to_numpy()
    (left, bottom), (right, top) = centres.min(axis=0) - 1.1, centres.max(axis=0) + 1.1
    figure, (axes,) = panels(height=min(7.5 * (top - bottom) / (right - left), 5.5) + 0.4)
    for centre in centres:
        axes.add_patch(Circle(centre, 1, facecolor=(SKY, 0.13), edgecolor=SKY))
    place = tree[["x", "y"]].to_numpy()
    for case, infector in enumerate(tree.infector[1:], 1):
        line, colour = ("--", VERMILION) if tree.bridge[infector] else ("-", INK)
        arc(axes, place[infector], place[case], 4.5, linestyle=line, color=colour)
    local = ~tree.bridge & (tree.infector >= 0)
    handles = [
        *axes.plot(*place[0], "*", color=BLUE, markersize=12, label="Index case"),
        *axes.plot(*place[local].T, "o", color=INK, markerfacecolor="white", markersize=6, label="Local"),
        *axes.plot(*place[tree.bridge].T, "o", color=VERMILION, markersize=7, label="Bridge"),
        Line2D([], [], color=INK, linewidth=0.8, label="Within a community"),
        Line2D([], [], color=VERMILION, linewidth=0.8, linestyle="--", label="Into another community"),
    ]
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    figure.legend(handles=handles, loc="outside lower center", ncols=5)
    return Drawing(
        figure,
        "An outbreak on a structured population",
        f"Who infected whom among the first {len(tree)} cases of a simulated outbreak, with R = "
        f"{settings['index_reproduction']:g}, R̃ = {settings['reproduction']:g}, D = "
        f"{settings['generations']} and β = {settings['bridge_share']:g}. Large circles are communities. A "
        "bridge is infected in one and infects people in another; one without arrows has infected nobody so "
        f"far. This is the first realisation that has these cases in {len(centres)} communities, where the "
        "paper has a sketch.",
    )


if __name__ == "__main__":
    run_figure(draw)
