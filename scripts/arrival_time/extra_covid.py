"""The methods against COVID-19's first reported cases."""

import matplotlib.dates
import pandas as pd

from epireach.figures.colours import BLUE, GREY, VERMILION
from epireach.figures.drawing import Drawing
from epireach.figures.style import panels
from epireach.networks.descriptions import DESCRIPTIONS
from epireach.studies.arrival_time.method_names import METHODS
from epireach.workflow.jobs.figure_job import run_figure
from epireach.workflow.jobs.job import Job

NAMES = METHODS | {"traffic": "Air traffic alone"}
PERIODS = {"all": ("All", BLUE, "o", -0.13), "early": ("Up to 11 March 2020", VERMILION, "s", 0.13)}


def draw(job: Job) -> Drawing:
    countries, scores, settings = job.read("covid"), job.read("covid_scores"), job.parameters("covid")
    figure, (dates, ranks) = panels(1, 2, width=8.5, height=3.8)
    last = pd.Timestamp("2020-05-31")
    shown = countries[countries.first_report <= last]
    dates.plot(shown.forecast, shown.first_report, "o", color=BLUE, markersize=3)
    dates.axhline(pd.Timestamp("2020-03-11"), color=GREY, linewidth=1)
    dates.yaxis.set_major_locator(matplotlib.dates.MonthLocator())
    dates.yaxis.set_major_formatter(matplotlib.dates.DateFormatter("%Y-%m-%d"))
    dates.set(title="(a) Each country", xlabel="Forecast mean arrival (days)", ylabel="First reported case")
    for period, (label, colour, marker, offset) in PERIODS.items():
        table = scores[scores.period == period]
        rows = table.method.map(list(NAMES).index) + offset
        ranks.hlines(rows, table.low, table.high, color=colour, linewidth=0.8)
        ranks.plot(table.spearman, rows, marker, color=colour, label=f"{label} ({table.countries.max()})")
    ranks.set_yticks(range(len(NAMES)), NAMES.values())
    ranks.set(title="(b) Order of the countries", xlabel="Spearman's ρ with the first report")
    ranks.invert_yaxis()
    figure.legend(loc="outside lower right", ncols=2)
    return Drawing(
        figure,
        "COVID-19's first reported cases",
        f"Johns Hopkins CSSE's confirmed cases, which begin on 22 January 2020, against spread from "
        f"{settings['origin']} "
        f"at λ = {settings['growth_rate']:g} a day on {DESCRIPTIONS[settings['network']]}. Nothing is fitted. (a) "
        f"leaves "
        f"out the {len(countries) - len(shown)} countries that reported after May 2020; the line is 11 March. (b) has "
        "95% intervals from resampling the countries. A first report is not a first arrival.",
    )


if __name__ == "__main__":
    run_figure(draw)
