"""A job's question, with what the scenario's tables hold."""

import json
from typing import Any

from epireach.config.scenarios import Question
from epireach.scenarios.planning.limits import checked_plan
from epireach.scenarios.planning.plan import Plan
from epireach.workflow.jobs.fit_files import read_draws
from epireach.workflow.jobs.job import Job


def job_question(job: Job, **changes: Any) -> Question:
    keys = job.settings["question"]
    if "tables" in job.inputs:
        read = job.read("tables")
        keys = keys | {key: json.loads(text) for key, text in zip(read.key, read.value, strict=True) if key in keys}
    return Question(**keys | changes)


def job_plan(job: Job, **changes: Any) -> Plan:
    """Given the posterior, where the job has a fit's draws."""
    plan = checked_plan(job_question(job, **changes), job.network())
    return plan.given(read_draws(job)) if "draws" in job.inputs else plan


def reading_notes(job: Job) -> dict[str, list[str]]:
    """The `warnings` about the user's files, and those of them that are `doubts`."""
    notes = [job.parameters(name) for name in ("flows", "tables", "cases") if name in job.inputs]
    return {kind: [message for own in notes for message in own[kind]] for kind in ("warnings", "doubts")}
