"""SIR's extensions: random and staged infectious periods, and uneven edges."""

from epireach.figures.colours import COLOURS
from epireach.figures.drawing import Drawing
from epireach.figures.style import MARKERS, panels, points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    simulated, theory = job.read("infectious_periods"), job.read("infectious_periods_theory")
    settings = job.parameters("infectious_periods")["infectious_periods"]
    stages, edges = (
        ", ".join("p" if x == 1 else f"{x:g}p" for x in settings[f"{part}_factors"]) for part in ("stage", "edge")
    )
    names = {
        "fixed": f"fixed: {settings['steps']} steps",
        "geometric": f"geometric: q = 1/{settings['steps']}",
        "staged": f"staged: {stages}",
        "uneven_edges": f"uneven edges: {edges}",
    }
    figure, axes = panels(1, 2, height=3.6)
    for panel, column in zip(axes, ("major", "attack_ratio"), strict=True):
        for (variant, name), colour, marker in zip(names.items(), COLOURS, MARKERS, strict=False):
            rows, curve = (table[table["variant"] == variant] for table in (simulated, theory))
            panel.plot(curve["probability"], curve[column], color=colour)
            points(
                panel,
                rows["probability"],
                rows[column],
                rows[f"{column}_se"],
                color=colour,
                marker=marker,
                label=name,
            )
        panel.set(xlabel="Contagion probability p, for each edge and step", ylim=(-0.02, 1.02))
    axes[0].set(title="(a) Will it take off?", ylabel="Chance of a major outbreak")
    axes[1].set(title="(b) How large does it get?", ylabel="Attack ratio of a major outbreak")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = (
        f"Points: {settings['realisations']:,} simulated outbreaks from one random case on a random graph "
        f"of {settings['nodes']:,} nodes and mean degree {settings['mean_degree']:g}, with 95% intervals; "
        f"major means over {100 * settings['major_share']:g}% infected. Lines: theory for an infinite "
        f"graph. Each stage lasts {settings['stage_steps']} steps; uneven edges go with the fixed period. A "
        "random period lowers the chance of taking off more than the size. Near the threshold, large minor outbreaks "
        "count as major, which lifts the points of (b) above the lines."
    )
    return Drawing(figure, "Extensions of the SIR model", caption)


if __name__ == "__main__":
    run_figure(draw)
