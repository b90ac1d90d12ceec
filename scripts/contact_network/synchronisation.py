"""SIRS on small worlds: time series, and the order parameter against c."""

from epireach.figures.colours import BLUE, INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels, points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

ONE_RUN = "share of neighbours, one run"
RULES = {
    "share_of_neighbours": ("share of neighbours", BLUE, "o"),
    "each_edge": ("each edge", VERMILION, "s"),
}


def draw(job: Job) -> Drawing:
    order, prevalence = job.read("synchronisation"), job.read("prevalence")
    settings = job.parameters("synchronisation")["synchronisation"]
    shown = settings["shown_rewiring"]
    figure, _ = panels(height=4.4)
    figure.clear()
    grid = figure.add_gridspec(len(shown), 2, width_ratios=(3, 2))
    for row, share in enumerate(shown):
        series = figure.add_subplot(grid[row, 0])
        rows = prevalence[(prevalence["rewiring"] == share) & (prevalence["rule"] == "share_of_neighbours")]
        series.plot(rows["step"], rows["prevalence"], color=INK, linewidth=0.9, label=None if row else ONE_RUN)
        series.set(ylim=(0, max(1.05 * prevalence["prevalence"].max(), 0.01)), ylabel="Share infectious")
        series.set_title(f"{'' if row else '(a) '}c = {share:g}")
        series.tick_params(labelbottom=row == len(shown) - 1)
    series.set_xlabel("Step")
    panel = figure.add_subplot(grid[:, 1])
    for rule, (name, colour, marker) in RULES.items():
        rows = order[order["rule"] == rule]
        points(panel, rows["rewiring"], rows["order"], rows["order_se"], color=colour, marker=marker, label=name)
        level = rows["well_mixed_order"].iloc[0]
        panel.axhline(level, color=colour, linestyle="--", linewidth=1, label=f"{name}, well mixed")
    panel.set(
        title="(b) Synchronisation",
        xlabel="Share of long-range links, c",
        ylabel="Order parameter",
        ylim=(0, None),
    )
    figure.legend(loc="outside lower center", ncols=3)
    caption = (
        f"Simulated SIRS on Watts-Strogatz networks of {settings['nodes']:,} nodes and degree "
        f"{settings['degree']}, with {settings['infectious_steps']} infectious and "
        f"{settings['immune_steps']} immune steps, after Kuperman and Abramson (2001). (a) One run each "
        "under their rule: the chance of infection is the share of infectious neighbours. (b) Points: "
        f"means of {settings['realisations']} networks ({order['realisations'].max()} for the point that is judged) "
        "with 95% intervals, also under the slides' rule with "
        f"p = {settings['edge_probability']:g} for each edge. Dashed: theory where all meet anew in each "
        "step."
    )
    if died := order["died_out"].sum():
        caption += f" {died} of {order['realisations'].sum()} runs died out, and count as 0 from then on."
    return Drawing(figure, "Synchronisation", caption)


if __name__ == "__main__":
    run_figure(draw)
