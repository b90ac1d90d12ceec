"""Fig. 4: the AIDS epidemic."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epireach.figures.colours import BLUE, GREY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    states = job.read("states").sort_values(["community_reproduction", "state"], ascending=False)
    diagnoses, settings = job.read("diagnoses"), job.parameters("states")
    figure = Figure(figsize=(7.5, 6.2), layout="constrained")
    axes = figure.subplot_mosaic("aa;bc")

    axes["a"].vlines(states.state, 1, states.community_reproduction, color=GREY, linewidth=0.7)
    axes["a"].plot(states.state, states.community_reproduction, "o", color=BLUE)
    axes["a"].axhline(1, color=VERMILION, linestyle="--", label="Threshold, $R_C$ = 1")
    axes["a"].set(yscale="log", ylabel=r"$R_C=\beta N_C$", title="(a) US states", xlim=(-1, len(states)))
    axes["a"].tick_params("x", labelrotation=90, labelsize=7)
    axes["a"].legend(loc="upper right")

    for name, panel, style, colour, label in (
        ("us_aids", "b", "o-", BLUE, "Diagnoses, 1981–2002"),
        ("us_aids_estimated", "b", "s-", VERMILION, "Estimates, 1999–2004"),
        ("uk_hiv", "c", "o-", BLUE, None),
    ):
        series = diagnoses[diagnoses.series == name]
        axes[panel].plot(
            series.year,
            series.diagnoses / 1000,
            style,
            color=colour,
            linewidth=0.8,
            markersize=3,
            label=label,
        )
    for panel, title in (("b", "(b) USA: AIDS"), ("c", "(c) UK: HIV, not AIDS")):
        axes[panel].set(title=title, xlabel="Year", ylabel="Diagnoses a year (thousands)", ylim=(0, None))
        axes[panel].xaxis.set_major_locator(MaxNLocator(6, steps=[5, 10]))
    axes["b"].legend(loc="lower right")

    source = (
        "β is the share of a state's people who moved to another state or Puerto Rico in the one year 2005 "
        "(American Community Survey), and N_C its people aged 13 or more living with AIDS in 2008 (CDC "
        "AtlasPlus)."
        if settings["observed"]
        else f"β is {settings['mover_share']:g} for all of them (Census 2000 gives 0.08 as the national "
        "share who changed state in five years), and N_C is the people living with AIDS in December 2004 "
        "(CDC; only Alabama to North Carolina). The setting observed: true gives all 51 areas, each with "
        "its own β."
    )
    return Drawing(
        figure,
        "The AIDS epidemic",
        f"These are not the paper's data. (a) R_C in {len(states)} areas. {source} The paper has each "
        "state's moves over 1995–2000 and its AIDS cases in 2005. (b) US AIDS diagnoses from two official "
        "tables (CDC by way of OpenStax, and NCBI Bookshelf NBK21003, Table 52), which disagree where they "
        "overlap and so are not joined. (c) New HIV diagnoses in the UK (Public Health England), where the "
        "paper shows AIDS.",
    )


if __name__ == "__main__":
    run_figure(draw)
