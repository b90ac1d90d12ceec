"""Which of Snakemake's jobs have outputs that they would not make now.

Snakemake judges by dates and by its records in .snakemake/, and trusts a file of which it has no record. So for our
rules it sees neither dates nor params, and the outputs' recipes decide.
"""

from collections.abc import Awaitable, Callable, Collection
from functools import cache
from pathlib import Path
from typing import Any

from epireach.errors import one_clear_message
from epireach.source_digest import file_digest
from epireach.workflow.reruns.recipes import Stamp, input_stamp, inputs_digest, job_stamp, stored_stamp
from epireach.workflow.snakemake_internals import around_planning, dates_ignored, force_jobs
from epireach.workflow.wiring import DUE_INPUTS, Order, order_of


def _stale_jobs(jobs: Collection[Any]) -> set[Any]:
    """The jobs with an output that they would not make now. It also notes the inputs that each job is due to get."""
    orders = {job: order for job in jobs if (order := order_of(job))}
    makers = {path: (order, name) for order in orders.values() for name, path in order.outputs.items()}
    digest = cache(file_digest)
    by_parent = {Path(file) for job in jobs if job not in orders for file in job.output}

    def foretold(name: str, path: Path) -> Stamp:
        """From the rules where they can tell, so that an intermediate need not exist."""
        if path in makers:
            order, output = makers[path]
            return due(order).of(output)
        return input_stamp(name, path, digest) if path.exists() else Stamp("absent")

    @cache
    def due_inputs(order: Order) -> dict[str, list[Stamp]]:
        return {name: [foretold(name, path) for path in paths] for name, paths in order.inputs.items()}

    @cache
    def due(order: Order) -> Stamp:
        return job_stamp(order.script, order.settings, due_inputs(order))

    @cache
    def is_certain(path: Path) -> bool:
        """Not if it follows from a file that a parent workflow's rule may yet write."""
        if path in makers:
            return all(is_certain(read) for paths in makers[path][0].inputs.values() for read in paths)
        return path.exists() and path not in by_parent

    for order in orders.values():
        DUE_INPUTS[order.first_output] = {
            name: inputs_digest(stamps)
            for name, stamps in due_inputs(order).items()
            if all(map(is_certain, order.inputs[name]))
        }

    def is_current(order: Order, output: str) -> bool:
        stamp = stored_stamp(order.outputs[output])
        if not (stamp and stamp.has_recipe_of(due(order).of(output))):
            return False
        read = (
            pair for name, digests in stamp.inputs.items() for pair in zip(order.inputs[name], digests, strict=True)
        )
        return all(digest(path) == then for path, then in read if path.exists())

    return {
        job
        for job, order in orders.items()
        if not all(is_current(order, name) for name, path in order.outputs.items() if path.exists())
    }


def judge_by_recipes(workflow: Any, then: Callable[[Any, set[Any]], None]) -> None:
    """Have Snakemake run the stale jobs. `then` gets its graph of jobs, and those, once it has first planned."""
    if hasattr(workflow, "epireach_listeners"):  # a parent may use the module several times
        workflow.epireach_listeners.append(then)
        return
    workflow.epireach_listeners, judged = [then], dict[Any, set[Any]]()

    async def plan(dag: Any, choose_jobs: Callable[[], Awaitable[None]]) -> None:
        listeners, seen = [] if judged.get(dag) else workflow.epireach_listeners, judged.setdefault(dag, set())
        with one_clear_message():
            stale = _stale_jobs(dag.jobs) - seen
        seen.update(dag.jobs)  # a parent's checkpoint makes Snakemake plan again, while these run
        force_jobs(dag, stale)
        with dates_ignored({job.rule for job in dag.jobs if order_of(job)}):
            await choose_jobs()
        for listener in listeners:
            listener(dag, stale)

    around_planning(workflow, plan)
