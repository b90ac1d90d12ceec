"""Find the best vaccination by age for each budget."""

from epireach.files.built_in.datasets import dataset
from epireach.files.built_in.downloads import fetch
from epireach.studies.containment.settings import AgeGroups
from epireach.studies.containment.vaccination import read_age_groups, vaccination_table
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    if job.settings["observed"]:
        matrix, distribution = (fetch(dataset(name), job.mirror) for name in job.settings["downloads"])
        groups = read_age_groups(matrix, distribution)
    else:
        groups = AgeGroups(**job.settings["age_groups"])
    table = vaccination_table(groups, job.settings["doses_per_person"])
    job.write("vaccination", table, illustrative=groups.mixing == AgeGroups().mixing)


if __name__ == "__main__":
    run(main)
