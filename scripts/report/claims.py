"""Join the studies' claims."""

from epireach.workflow.job import run

if __name__ == "__main__":
    run(lambda job: job.write("claims", job.read("claims")))
