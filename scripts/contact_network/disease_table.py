"""Give each disease of the slides' table the chance of persisting that its R0 implies."""

import pandas as pd

from epireach.studies.contact_network.wave_theory import poisson_survival
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    diseases = pd.read_csv(job.path("disease_r0"))
    for end in ("low", "high"):
        diseases[f"survival_{end}"] = diseases[f"r0_{end}"].map(poisson_survival)
    job.write("diseases", diseases)


if __name__ == "__main__":
    run(main)
