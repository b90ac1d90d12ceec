"""Compare the engine with percolation and with time expansion, on the same coins."""

from epireach.studies.contact_network.static import same_coins
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    job.write("same_coins", same_coins(job.settings["seed"], **job.settings["same_coins"]))


if __name__ == "__main__":
    run(main)
