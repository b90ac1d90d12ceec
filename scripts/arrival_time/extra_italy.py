"""The forecast among commuters, against COVID-19 in Italy's provinces."""

import matplotlib.dates

from epireach.figures.colours import BLUE
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.studies.arrival_time.method_names import METHODS
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

NAMES = METHODS | {"effective": "Effective distance", "population": "Population alone"}


def draw(job: Job) -> Drawing:
    provinces, scores, settings = job.read("italy"), job.read("italy_scores"), job.parameters("italy")
    figure, (dates, ranks) = panels(1, 2, width=8.5, height=3.4)
    dates.plot(provinces.forecast, provinces.tenth_case, "o", color=BLUE, markersize=3)
    dates.yaxis.set_major_locator(matplotlib.dates.WeekdayLocator())
    dates.yaxis.set_major_formatter(matplotlib.dates.DateFormatter("%Y-%m-%d"))
    dates.set(title="(a) Each province", xlabel="Forecast mean arrival (days)", ylabel="Tenth reported case")
    ranks.hlines(scores.index, scores.low, scores.high, color=BLUE, linewidth=0.8)
    ranks.plot(scores.spearman, scores.index, "o", color=BLUE)
    ranks.set_yticks(scores.index, scores.method.map(NAMES))
    ranks.set(title=f"(b) Order of the {len(provinces)} provinces", xlabel="Spearman's ρ with the tenth case")
    ranks.invert_yaxis()
    return Drawing(
        figure,
        "COVID-19 in Italy's provinces",
        f"The Protezione Civile's case counts against SEIR from one case in {settings['origin']}, among ISTAT's "
        f"commuters of 2011, with R0 = {settings['r0']:g}, {settings['latent_days']:g} latent days and "
        f"{settings['infectious_days']:g} infectious days. Nothing is fitted, and the origin is left out. The earliest "
        "date means that day or before. The forecast is the branching process's, with no loss of susceptibles, no long "
        "journeys and no lockdown. (b) has 95% intervals from resampling the provinces.",
    )


if __name__ == "__main__":
    run_figure(draw)
