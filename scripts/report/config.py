"""Write the config as it was resolved."""

import yaml

from epireach.files.atomic import write_text
from epireach.workflow.jobs.job import Job, run


def main(job: Job) -> None:
    text = yaml.safe_dump(job.settings["config"], sort_keys=False, allow_unicode=True, default_flow_style=None)
    write_text(job.outputs["config"], f"# The config that made these results. Paths are relative to this file.\n{text}")


if __name__ == "__main__":
    run(main)
