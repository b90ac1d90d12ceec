"""Join each input's chunks into the output of the same name, in bounded memory."""

from epireach.files.parquet import read_parts
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    for name in job.outputs:
        job.write_parts(name, (part for path in job.inputs[name] for part in read_parts(path)))


if __name__ == "__main__":
    run(main)
