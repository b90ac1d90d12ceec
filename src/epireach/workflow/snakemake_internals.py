"""Where the workflow replaces or changes a part of Snakemake that is not documented.

pyproject.toml bounds Snakemake's version for this file's sake. Each name is checked first, since a missing hook would
leave stale results in silence.
"""

from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from epireach.errors import InputError, one_clear_message


def _required(owner: Any, name: str) -> Any:
    with one_clear_message():
        if not hasattr(owner, name):
            raise InputError(
                f"Snakemake {version('snakemake')} has no `{name}`, which epireach needs. Install epireach again with "
                "pip, which chooses a version of Snakemake that it supports."
            )
    return getattr(owner, name)


def around_planning(workflow: Any, wrapper: Callable[[Any, Callable[[], Awaitable[None]]], Awaitable[None]]) -> None:
    """Call `wrapper(dag, choose_jobs)` each time that Snakemake has found the jobs and would choose those to run."""
    prepare = _required(workflow, "_prepare_dag")

    def prepare_and_wrap(*arguments: Any, **options: Any) -> None:
        prepare(*arguments, **options)
        dag, update = workflow.dag, _required(workflow.dag, "update_needrun")
        dag.update_needrun = lambda *arguments, **options: wrapper(dag, lambda: update(*arguments, **options))

    workflow._prepare_dag = prepare_and_wrap


def force_jobs(dag: Any, jobs: set[Any]) -> None:
    """As if their outputs had been named after --forcerun."""
    _required(dag, "forcefiles").update(file for job in jobs for file in job.output)


@contextmanager
def dates_ignored(rules: set[Any]) -> Iterator[None]:
    """A copy has new dates. `ancient` would hide them too, but then a job would not follow its remade input."""
    import snakemake.io  # slow to import, unless Snakemake is running

    file_class = _required(snakemake.io, "_IOFile")
    by_date = _required(file_class, "is_newer")

    async def is_newer(file: Any, time: float) -> bool:
        return file.rule not in rules and await by_date(file, time)

    file_class.is_newer = is_newer
    try:
        yield
    finally:
        file_class.is_newer = by_date


def after_parsing(workflow: Any, action: Callable[[], None]) -> None:
    """Call `action` once the parent's Snakefile has been read to its end."""
    check = _required(workflow, "check")

    def act_and_check() -> None:
        action()
        check()

    workflow.check = act_and_check


def add_config_flag(workflow: Any, key: str, value: str) -> None:
    """Put `--config key=value` on the command line of each job that is sent to a cluster."""
    settings = _required(workflow, "config_settings")
    settings.config_args = [*(_required(settings, "config_args") or ()), f"{key}={value}"]


def drop_rate_limit(workflow: Any) -> None:
    """Under any limit, each finished job adds one more review of all waiting jobs to every later second.

    So it goes where it is as loose as Snakemake's default, which local jobs never reach. Only speed depends on this.
    """
    limiter = getattr(workflow.scheduler, "job_rate_limiter", None)
    if limiter and limiter.max_jobs >= 100 * limiter.timespan:
        workflow.scheduler.job_rate_limiter = None


def log_handlers(workflow: Any) -> tuple[Any, Any]:
    """Snakemake's handlers for the terminal and for its log file. Each is None where a logger plugin replaces it."""
    handlers = {handler.name: handler for handler in _required(workflow, "logger_manager").logger.handlers}
    return handlers.get("DefaultStreamHandler"), handlers.get("DefaultLogFileHandler")
