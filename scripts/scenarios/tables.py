"""What a scenario's tables outside its network were understood to say: each key's value, as JSON."""

import json
import logging
from dataclasses import replace
from functools import reduce
from operator import getitem

import pandas as pd

from epireach.config.uncertain import key_path
from epireach.files.networks.network_tables import places_table
from epireach.files.tables.given import LeadingWarning
from epireach.scenarios.inputs.reading import checked_sections, read_sections
from epireach.scenarios.inputs.sources import Sources
from epireach.workflow.jobs.job import Job, run
from epireach.workflow.reruns.recipes import USER_FILE

log = logging.getLogger(__name__)


def main(job: Job) -> None:
    reading, network = job.settings["reading"], job.network()
    sections = json.loads(json.dumps(reading["sections"]))  # a copy, since the settings are stored
    for key in reading["tables"]:
        reduce(getitem, key, sections)["file"] = job.path(USER_FILE + key_path(key))
    if reading["network"]:
        network = replace(network, places_table=places_table(reading["network"], job.path(USER_FILE + "places")))
    sources = Sources(network, reading["start_date"], reading["days"], job.mirror)
    read = read_sections(checked_sections(sections), sources)
    doubts = [message for message in sources.warnings if isinstance(message, LeadingWarning)]
    for message in sources.warnings:  # the doubts have led the run's output already
        log.log(logging.INFO if message in doubts else logging.WARNING, "Warning: %s", message)
    table = pd.DataFrame({"key": [*read], "value": [*map(json.dumps, read.values())]})
    job.write("tables", table, doubts=doubts, warnings=sources.warnings)


if __name__ == "__main__":
    run(main)
