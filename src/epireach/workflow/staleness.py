"""Which of Snakemake's jobs have outputs that they would not make now.

Snakemake judges by dates and by its records in .snakemake/, and trusts a file of which it has no record. So for our
rules it sees neither dates nor params, and the outputs' recipes decide.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from epireach.errors import one_clear_message
from epireach.source_digest import file_digest
from epireach.workflow.recipes import Stamp, input_stamp, job_stamp, stored_stamp
from epireach.workflow.wiring import Order, order_of


def _stale_jobs(jobs: Iterable[Any]) -> set[Any]:
    orders = {job: order for job in jobs if (order := order_of(job))}
    makers = {path: (order, name) for order in orders.values() for name, path in order.outputs.items()}
    digest = cache(file_digest)

    def foretold(name: str, path: Path) -> Stamp:
        """From the rules where they can tell, so that an intermediate need not exist."""
        if path in makers:
            order, output = makers[path]
            return due(order).of(output)
        return input_stamp(name, path, digest) if path.exists() else Stamp("absent")

    @cache
    def due(order: Order) -> Stamp:
        inputs = {name: [foretold(name, path) for path in paths] for name, paths in order.inputs.items()}
        return job_stamp(order.script, order.settings, inputs)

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


@contextmanager
def _dates_ignored(rules: set[Any]) -> Iterator[None]:
    """A copy has new dates. `ancient` would hide them too, but then a job would not follow its remade input."""
    from snakemake.io import _IOFile  # slow to import, unless Snakemake is running

    by_date = _IOFile.is_newer

    async def is_newer(file: Any, time: float) -> bool:
        return file.rule not in rules and await by_date(file, time)

    _IOFile.is_newer = is_newer
    try:
        yield
    finally:
        _IOFile.is_newer = by_date


def judge_by_recipes(workflow: Any, then: Callable[[Any, set[Any]], None]) -> None:
    """Have Snakemake run the stale jobs. `then` gets its graph of jobs, and those, once it has first planned.

    It offers no hook between finding the jobs and choosing those to run, so this wraps the two methods.
    """
    if hasattr(workflow, "epireach_listeners"):  # a parent may use the module several times
        workflow.epireach_listeners.append(then)
        return
    workflow.epireach_listeners, prepare = [then], workflow._prepare_dag

    def prepare_and_wrap(*arguments: Any, **options: Any) -> None:
        prepare(*arguments, **options)
        dag, update, judged = workflow.dag, workflow.dag.update_needrun, set[Any]()

        async def update_needrun(*arguments: Any, **options: Any) -> None:
            listeners = [] if judged else workflow.epireach_listeners
            with one_clear_message():
                stale = _stale_jobs(dag.jobs) - judged
            judged.update(dag.jobs)  # a parent's checkpoint makes Snakemake plan again, while these run
            dag.forcefiles.update(file for job in stale for file in job.output)
            with _dates_ignored({job.rule for job in dag.jobs if order_of(job)}):
                await update(*arguments, **options)
            for listener in listeners:
                listener(dag, stale)

        dag.update_needrun = update_needrun

    workflow._prepare_dag = prepare_and_wrap
