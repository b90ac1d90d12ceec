"""The forecast from each origin, which sees no simulation."""

import math

import numpy as np
import pandas as pd

from epireach.arrival_forecast.arrivals import forecast_arrivals
from epireach.arrival_forecast.setting import steady_si
from epireach.workflow.jobs.job import Job, run

E_FOLDS = 100  # by then all but the most remote places have been reached


def main(job: Job) -> None:
    network, rate, step_days = job.network(), job.settings["growth_rate"], job.settings["step_days"]
    setting = steady_si(network, rate, math.ceil(min(job.settings["max_days"], E_FOLDS / rate) / step_days), step_days)
    tables = []
    for origin in map(network.find, job.settings["origins"]):
        tables.append(forecast_arrivals(setting, (np.arange(len(network)) == origin).astype(np.int64)))
        tables[-1].insert(0, "origin", network.ids[origin])
    job.write("forecast", pd.concat(tables))


if __name__ == "__main__":
    run(main)
