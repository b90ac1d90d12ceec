"""Fig. 2: one step of the recursion."""

from epireach.figures.arcs import arc
from epireach.figures.colours import INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    figure, (axes,) = panels(width=6.0, height=2.9)
    primary = (0.0, 0.0)
    axes.plot(*primary, "o", color=INK, markerfacecolor="white", markersize=18)
    axes.text(-0.2, 0, "Primary case\n$N_d(t)$", ha="right", va="center")
    branches = [
        (0.8, INK, "white", "-", r"$1-\beta$", "Local", r"$N_{d+1}(t-\tau)$", "in the same\ncommunity"),
        (-0.8, VERMILION, VERMILION, "--", r"$\beta$", "Bridge", r"$N_0(t-\tau)$", "in another\ncommunity"),
    ]
    for y, colour, face, line, chance, kind, descendants, where in branches:
        arc(axes, primary, (1.6, y), 11, mutation_scale=12, linewidth=1.2)
        axes.text(0.75, 0.75 * y, chance, ha="center", va="center", fontsize=11)
        axes.plot(1.6, y, "o", color=colour, markerfacecolor=face, markersize=18)
        axes.text(1.6, 1.36 * y, kind, ha="center", va="center")
        for spread in (-0.3, 0, 0.3):
            arc(axes, (1.6, y), (2.6, y + spread), 11, color=colour, linestyle=line, mutation_scale=9)
        axes.text(2.6, y, f"{descendants}\n{where}", va="center")
    arc(axes, (0, -1.45), (1.6, -1.45), 0, arrowstyle="<|-|>")
    axes.text(0.8, -1.53, r"Generation time $\tau$", ha="center", va="top")
    for x, generation in ((0, "$d$"), (1.6, "$d+1$")):
        axes.text(x, 1.45, f"Generation {generation}", ha="center", va="center")
    axes.set(xlim=(-1.1, 3.6), ylim=(-1.8, 1.6))
    axes.set_axis_off()
    return Drawing(
        figure,
        "Local transmission",
        "A diagram of Eq. 1, with no data. A primary case in generation d has on average R secondary cases "
        "if it is an index case, and R̃ otherwise. Each is a local with chance 1 − β, or a bridge with "
        "chance β, who starts anew as the index case of another community. N counts a case and its expected "
        "descendants, who have the time t − τ to appear.",
    )


if __name__ == "__main__":
    run_figure(draw)
