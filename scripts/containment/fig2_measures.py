"""Fig. 2: Λ against the uptake of measures, by Eq. 20 and in the virtual cities."""

from matplotlib.lines import Line2D

from epireach.figures.colours import COLOURS, GREY
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels, points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

CITIES = {"structured": "(a) Structured city", "well_mixed": "(b) Well-mixed city"}


def draw(job: Job) -> Drawing:
    theory, fits, settings = job.read("factors"), job.read("city"), job.parameters("city")
    series = {  # with the paper's symbols
        "vaccination": ("o", "Vaccination, $v$"),
        "masks": ("s", "Masks, $m$"),
        "app": ("^", "App, $u$"),
        "vaccination_and_app": ("*", "Vaccination and app, $v = u$"),
        "app_with_masks": ("x", f"App, $u$, with $m$ = {settings['uptake']['masks_with_app']:g}"),
    }
    figure, axes = panels(2, 2, height=5.4, sharex=True, sharey="row", height_ratios=[2.6, 1])
    for column, (city, title) in enumerate(CITIES.items()):
        panel, gaps = axes[column], axes[column + 2]
        gaps.axhline(0, color=GREY, linewidth=0.8)
        for (name, (marker, _)), colour in zip(series.items(), COLOURS, strict=False):
            line, fit = theory[theory.series == name], fits[(fits.series == name) & (fits.city == city)]
            panel.plot(line.share, line.factor, color=colour, linewidth=1.1)
            look = {"color": colour, "marker": marker, "markersize": 5.5 if marker == "*" else 4}
            points(panel, fit.share, fit.factor, fit.factor_se, **look)
            aside = 0.012 * (COLOURS.index(colour) - 2)
            points(gaps, fit.share + aside, fit.factor - fit.theory, fit.factor_se, **look)
        panel.set(title=title, xlim=(0, 1.02), ylim=(0, 1.04))
        gaps.set_xlabel("Share of people who take up the measure")
    axes[2].set_ylabel("Simulation − Eq. 20")
    axes[0].set_ylabel(r"Largest eigenvalue, $\Lambda=\rho/\rho_0$")
    handles = [
        Line2D([], [], color=colour, marker=marker, markersize=5, linewidth=1.1, label=label)
        for (marker, label), colour in zip(series.values(), COLOURS, strict=False)
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    baseline, runs = fits[fits.series == "none"].set_index("city").rho, settings["realisations"]
    return Drawing(
        figure,
        "The reproductive number under combined measures",
        "Lines are Eq. 20. Points are fitted to the early growth of simulated outbreaks among "
        f"{settings['outbreak']['agents']:,} agents, with 95% intervals; the lower panels show their gaps, "
        f"shifted sideways to part them. (a) Agents move between {settings['layout']['places']:,} places; "
        f"ρ₀ = {baseline['structured']:.2f}, {runs['structured']:,} outbreaks a point. (b) All are in one "
        f"place; ρ₀ = {baseline['well_mixed']:.2f}, {runs['well_mixed']:,} outbreaks a point. The cities "
        f"are synthetic. Their parameters, a₀ = {settings['masks']['inward']:g} and a₁ = "
        f"{settings['masks']['outward']:g} are ours, as the paper's text gives none. An outbreak stops at "
        f"{settings['outbreak']['max_cases']:,} cases. The intervals leave out the fit's own bias, which (b) shows: "
        "susceptibles run low. Index cases are drawn from the stable distribution of types.",
    )


if __name__ == "__main__":
    run_figure(draw)
