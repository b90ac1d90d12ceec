"""What the Snakefile does around its jobs."""

import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from epireach.config.scenarios import Scenario
from epireach.errors import InputError, one_clear_message
from epireach.files.atomic import remove_scratch_files
from epireach.files.built_in.datasets import DOWNLOADS, are_at_hand, is_at_hand
from epireach.locations import user_cache
from epireach.report.description import read_description
from epireach.report.words import printable
from epireach.workflow.config import STUDIES, LoadedConfig
from epireach.workflow.folder import check_room, claim_folder, clear_dead_lock
from epireach.workflow.handover import hand_over
from epireach.workflow.jobs.chunk_size import worthwhile_chunk
from epireach.workflow.jobs.table_jobs import TableJob
from epireach.workflow.lifeline import hold_lifeline
from epireach.workflow.reruns.leftovers import find_leftovers, leftover_warning, listing, write_note
from epireach.workflow.reruns.own_files import keep_own_files, paths_in, refuse_overwriting
from epireach.workflow.reruns.recipes import results_folder
from epireach.workflow.reruns.staleness import judge_by_recipes
from epireach.workflow.snakemake_internals import after_parsing, drop_rate_limit
from epireach.workflow.startup import is_within_parent
from epireach.workflow.terminal.display import Display, take_over_terminal
from epireach.workflow.warm.launch import start_warm_process
from epireach.workflow.wiring import order_of

# The folders under results/ that each target makes in full.
_MADE_BY = {"all": [""], "scenarios": ["scenarios"]} | {study: [study, f"figures/{study}"] for study in STUDIES}


def _warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _existing_results(jobs: Any) -> list[str]:
    return sorted(file for job in jobs for file in job.output if "/chunks/" not in file and Path(file).exists())


def _written_by(jobs: Any) -> list[Path]:
    return [Path(file) for job in jobs for file in (*job.output, *job.log)]


class Hooks:
    def __init__(self, workflow: Any, loaded: LoadedConfig) -> None:
        self.workflow, self.loaded, self.started = workflow, loaded, time.time()
        self.is_module = not workflow.modifier.is_main_snakefile()
        self.has_parent = is_within_parent(workflow)
        self.rule_name = workflow.modifier.modify_rulename  # a parent may rename our rules
        self.parents_target = workflow.default_target
        self.leftovers: list[str] = []
        self.checked: set[str] = set()  # scenarios
        self.chunk_sizes: dict[str, int] = {}  # of those whose network is known before the jobs are planned
        self.doubts: list[str] = []
        self.display: Display | None = None

    def _is_at_hand(self, scenario: Scenario) -> bool:
        """Whether it can be checked with no download."""
        network = DOWNLOADS[scenario.network] if isinstance(scenario.network, str) else []
        return are_at_hand(network + TableJob(scenario).downloads, self.loaded.config.mirror)

    def _lead_with_doubts(self) -> None:
        """Before Snakemake says anything, and even where it has nothing to do."""
        told = len(self.doubts)
        for name, scenario in (self.loaded.config.scenarios or {}).items():
            has_files = TableJob(scenario).files or (not isinstance(scenario.network, str) and scenario.network.files)
            if (has_files or scenario.groups) and name not in self.checked and self._is_at_hand(scenario):
                from epireach.workflow.preflight import early_check  # slow to import

                if found := early_check(self.loaded, name):
                    plan, doubts = found
                    self.checked.add(name)
                    self.chunk_sizes[name] = worthwhile_chunk(plan)
                    self.doubts += map(printable, doubts)
        for doubt in self.doubts[told:]:
            _warn(doubt)

    def _check(self, scenarios: list[str], studies: list[str]) -> None:
        scenarios = [name for name in scenarios if name not in self.checked]
        if scenarios or studies:
            from epireach.workflow.preflight import check_before_jobs  # slow to import

            check_before_jobs(self.loaded, scenarios, studies)
            self._lead_with_doubts()  # of those that had to wait for a download

    def on_parse(self) -> None:
        if not self.workflow.is_main_process:
            return
        user_cache()  # chosen once, with any warning, for all the jobs
        judge_by_recipes(self.workflow, self._on_planned)
        for doubt in self.loaded.doubts:
            _warn(doubt)
        self._lead_with_doubts()
        if self.is_module:
            return
        self.display = take_over_terminal(self.workflow, self._answer)
        with one_clear_message():
            if self.workflow.output_settings.dryrun:
                self._check_without_downloads()
            else:
                clear_dead_lock()

    def leave_default_target_to_parent(self) -> None:
        """Ours is the default only if the parent turns out to have no rule of its own."""
        if not self.is_module:
            return
        workflow, ours = self.workflow, self.rule_name("all")
        workflow.default_target = self.parents_target

        def fall_back_to_ours() -> None:
            if not workflow.default_target and workflow.is_rule(ours):
                workflow.default_target = ours

        after_parsing(workflow, fall_back_to_ours)

    def _check_without_downloads(self) -> None:
        config = self.loaded.config

        def is_ready(network: object) -> bool:
            return not isinstance(network, str) or is_at_hand(network, config.mirror)

        self._check(
            [name for name, scenario in (config.scenarios or {}).items() if self._is_at_hand(scenario)],
            [
                name
                for name in self.loaded.chosen_studies
                if (check := STUDIES[name].check)
                and check.before_rule
                and is_ready(check.network(getattr(config, name)))
            ],
        )

    def _check_jobs(self, jobs: list[Any]) -> None:
        wanted = {job.wildcards_dict.get("scenario") for job in jobs}
        rules = {job.rule.name for job in jobs}
        self._check(
            [name for name in sorted(self.loaded.config.scenarios or ()) if name in wanted],
            [
                name
                for name, study in STUDIES.items()
                if study.check and study.check.before_rule and self.rule_name(study.check.before_rule) in rules
            ],
        )

    def _tell_outdated(self, stale: set[Any], is_run: bool) -> None:
        if not (outdated := _existing_results(stale)):
            return
        cause = "their settings, inputs or code are not those of now"
        if is_run:
            print(f"{len(outdated)} result(s) are to be made again: {cause}.", file=sys.stderr)
        else:
            _warn(f"These results are out of date, as {cause}. Run the workflow first:{listing(outdated)}")

    def _refuse_touch(self, stale: set[Any], to_run: list[Any]) -> None:
        """In a parent workflow it is only a warning, since --touch serves the parent's own rules."""
        if not stale and all(Path(file).exists() for job in to_run for file in job.output):
            return
        message = (
            "--touch cannot make epireach's results current, because they are judged by what they were made from and "
            "not by their dates. Run without --touch to make those that are missing or out of date."
            f"{listing(_existing_results(stale))}"
        )
        if not self.has_parent:
            raise InputError(message)
        _warn(message)

    def _prepare_jobs(self, to_run: list[Any]) -> None:
        """Here, and not in `on_start`, which Snakemake calls neither for a module nor under --no-hooks."""
        written = _written_by(to_run)
        if not self.is_module:
            check_room({path.parent for path in written})
        for path, copy in keep_own_files(written):
            _warn(f"{path} is not as epireach wrote it, and is to be replaced. Your version is kept as {copy.name}.")
        if self.workflow.local_exec:
            hold_lifeline()
        elif not self.has_parent:
            hand_over(self.workflow, self.loaded)

    def _on_planned(self, dag: Any, stale: set[Any]) -> None:
        to_run = [job for job in dag.needrun_jobs() if order_of(job)]
        is_run = self.workflow.execution_settings is not None  # rather than --report, --summary and the like
        is_touch = is_run and self.workflow.touch
        is_real = is_run and not self.workflow.dryrun and not is_touch
        with one_clear_message():
            if is_run:
                refuse_overwriting(paths_in(self.loaded.config), _written_by(filter(order_of, dag.jobs)))
                refuse_overwriting(self.loaded.files, _written_by(to_run))  # results/config.yaml can be run as it is
            if is_touch:
                self._refuse_touch(stale, to_run)
            else:
                self._tell_outdated(stale, is_run)
            if self.is_module and is_run and to_run:  # Snakemake calls no module's `onstart`
                if is_real:
                    self._check_jobs(to_run)
                else:
                    self._check_without_downloads()
            if is_real and to_run:
                self._prepare_jobs(to_run)
            self._find_leftovers(dag, is_real)
        if self.is_module or not (is_real and to_run):  # else at the end, where it is seen
            self._tell_leftovers()

    def _find_leftovers(self, dag: Any, is_real: bool) -> None:
        by_rule = {job.rule.name: job for job in dag.jobs}
        targets = {name: job for name in _MADE_BY if (job := by_rule.get(self.rule_name(name))) and job.input}
        if targets and (results := results_folder(Path(next(iter(targets.values())).input[0]))):
            within = [results / folder for name in targets for folder in _MADE_BY[name]]
            current = {Path(file) for job in dag.jobs for file in (*job.output, *job.input)}
            self.leftovers = find_leftovers(results, within, current, STUDIES)
            if is_real and "all" in targets:
                with suppress(OSError):  # a finished folder may be read-only
                    write_note(results, self.leftovers)

    def _tell_leftovers(self) -> None:
        if self.leftovers:
            _warn(leftover_warning(self.leftovers))
        self.leftovers = []

    def on_start(self) -> None:
        jobs = list(self.workflow.dag.needrun_jobs())
        with one_clear_message():
            claim_folder()
            remove_scratch_files(set(_written_by(jobs)))
            self._check_jobs(jobs)
        if is_local := self.workflow.local_exec:
            start_warm_process()
            drop_rate_limit(self.workflow)
        if self.display:
            slots = self.workflow.cores if is_local else min(self.workflow.nodes, len(jobs))
            self.display.start([job.rule.name for job in jobs], slots, is_local)

    def _answer(self) -> None:
        for page in sorted(
            Path(file) for job in self.workflow.dag.jobs for file in job.output if file.endswith(".html")
        ):
            if page.is_file() and (lines := read_description(page)):
                print(f"\nScenario {page.parent.name}", *lines, sep="\n  ", file=sys.stderr)
            print(f"Open {page.absolute()}", file=sys.stderr)

    def on_success(self) -> None:
        if self.display:
            self.display.stop()
        for doubt in self.doubts:  # again, as the jobs have pushed them out of sight
            _warn(doubt)
        self._tell_leftovers()
        self._answer()

    def on_error(self) -> None:
        """Say again what the failed jobs said, which Snakemake's own report has pushed out of sight."""
        if self.display:
            self.display.stop()
        if outdated := _existing_results(self.workflow.dag.needrun_jobs()):
            _warn(f"These results are still those of an earlier run:{listing(outdated)}")
        logs = [log for log in Path("results/logs").rglob("*.log") if log.stat().st_mtime >= self.started - 1]
        lines = {line for log in logs for line in log.read_text(encoding="utf-8", errors="replace").splitlines()}
        for line in sorted(line for line in lines if line.startswith("Error: ")):
            print(line, file=sys.stderr)
