"""The time to the most recent common ancestor."""

from epireach.figures.colours import BLUE, GREY, INK, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels, points
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job


def draw(job: Job) -> Drawing:
    times, bins = job.read("ancestor_times"), job.read("ancestor_distribution")
    settings = job.parameters("ancestor_times")["genealogy"]
    figure, (means, spread) = panels(1, 2)
    means.plot(times["sample"], times["exact"], color=INK, linewidth=1, label="exact")
    means.plot(times["sample"], times["approximate"], "--", color=GREY, label="2N(1 − 1/k)")
    points(means, times["sample"], times["backward"], times["backward_se"], color=VERMILION, label="backwards")
    look = {"color": BLUE, "marker": "s", "markerfacecolor": "none", "markersize": 6}
    points(means, times["sample"], times["forward"], times["forward_se"], label="forwards", **look)
    means.set(title="(a) The mean", xlabel="Sample size k", ylabel="Generations to the common ancestor")
    middle, width = (bins["first"] + bins["last"]) / 2, bins["last"] - bins["first"] + 1
    spread.plot(middle, bins["exact"] / width, color=INK, linewidth=1, label="exact")
    points(spread, middle, bins["share"] / width, bins["share_se"] / width, color=VERMILION, label="backwards")
    spread.set(xlabel="Generations to the common ancestor", ylabel="Probability for each generation", ylim=(0, None))
    spread.set_title(f"(b) The distribution for k = {settings['sample']}")
    means.legend(loc="lower right")
    spread.legend()
    caption = (
        f"Points: {settings['realisations']:,} simulated genealogies of N = {settings['population']}, with "
        "95% intervals. Backwards, each lineage draws a parent until one is left. Forwards, the whole "
        "population breeds, and the generations are counted in which k individuals stem from several "
        "founders. Solid lines: the Markov chain of the number of lineages."
    )
    return Drawing(figure, "Time to the most recent common ancestor", caption)


if __name__ == "__main__":
    run_figure(draw)
