"""Score the forecast and each distance against the same ensembles."""

from epireach.studies.arrival_time.methods import comparison_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    cities = job.read("cities").assign(forecast=job.read("forecast").mean_day)
    job.write("comparison", comparison_table(cities, job.parameters("cities")["growth_rate"]))


if __name__ == "__main__":
    run(main)
