"""What the Snakefile does around its jobs."""

import sys
import time
from pathlib import Path
from typing import Any

from epireach.errors import one_clear_message
from epireach.files.datasets import is_at_hand
from epireach.workflow.config import STUDIES, LoadedConfig
from epireach.workflow.folder import check_room, claim_folder, clear_dead_lock


class Hooks:
    def __init__(self, workflow: Any, loaded: LoadedConfig) -> None:
        self.workflow, self.loaded, self.started = workflow, loaded, time.time()

    def _check(self, scenarios: list[str], studies: list[str]) -> None:
        if scenarios or studies:
            from epireach.workflow.preflight import check_before_jobs  # slow to import

            check_before_jobs(self.loaded, scenarios, studies)

    def on_parse(self) -> None:
        if not (self.workflow.is_main_process and self.workflow.modifier.is_main_snakefile()):
            return
        with one_clear_message():
            if self.workflow.output_settings.dryrun:
                self._check_without_downloads()
            else:
                clear_dead_lock()

    def _check_without_downloads(self) -> None:
        config = self.loaded.config

        def is_ready(network: object) -> bool:
            return not isinstance(network, str) or is_at_hand(network, config.mirror)

        self._check(
            [name for name, scenario in (config.scenarios or {}).items() if is_ready(scenario.network)],
            [
                name
                for name in self.loaded.chosen_studies
                if (check := STUDIES[name].check)
                and check.before_rule
                and is_ready(check.network(getattr(config, name)))
            ],
        )

    def on_start(self) -> None:
        jobs = list(self.workflow.dag.needrun_jobs())
        with one_clear_message():
            check_room({Path(file).parent for job in jobs for file in (*job.output, *job.log)})
            claim_folder()
            scenarios = {job.wildcards_dict.get("scenario") for job in jobs} - {None}
            rules = {job.rule.name for job in jobs}
            studies = [name for name, study in STUDIES.items() if study.check and study.check.before_rule in rules]
            self._check(sorted(scenarios), studies)

    def on_success(self) -> None:
        for page in sorted(file for job in self.workflow.dag.jobs for file in job.output if file.endswith(".html")):
            print(f"Open {Path(page).absolute()}", file=sys.stderr)

    def on_error(self) -> None:
        """Say again what the failed jobs said, which Snakemake's own report has pushed out of sight."""
        logs = [log for log in Path("results/logs").rglob("*.log") if log.stat().st_mtime >= self.started - 1]
        lines = {line for log in logs for line in log.read_text(encoding="utf-8", errors="replace").splitlines()}
        for line in sorted(line for line in lines if line.startswith("Error: ")):
            print(line, file=sys.stderr)
