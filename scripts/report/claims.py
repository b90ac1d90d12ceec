"""Join the studies' claims."""

from epireach.workflow.jobs.job import run

if __name__ == "__main__":
    run(lambda job: job.write("claims", job.read("claims")))
