"""A cluster's node computes what was submitted, whatever its environment holds."""

import pytest

from epireach import read_result
from epireach.errors import InputError
from epireach.locations import user_cache
from epireach.workflow.handover import take_over
from tests.support import edit, epireach

# Like SGE or PBS without -V. The config is edited, too, while the job waits.
EXECUTOR = """\
import os, pathlib, subprocess

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(non_local_exec=True, implies_no_shared_fs=False, job_deploy_sources=False)


class Executor(RemoteExecutor):
    def run_job(self, job):
        config = pathlib.Path(os.environ["CONFIG_TO_EDIT"])
        config.write_text(config.read_text().replace("r0: 2.5", "r0: 9"))
        bare = {"PATH": os.environ["PATH"], "HOME": os.environ["NODE_HOME"]}
        done = subprocess.run(self.format_job_exec(job), shell=True, env=bare)
        (self.report_job_error if done.returncode else self.report_job_success)(SubmittedJobInfo(job))

    async def check_active_jobs(self, jobs):
        for job in jobs:
            yield job

    def cancel_jobs(self, jobs):
        pass
"""


def test_a_node_with_no_environment_uses_the_config_and_cache_of_its_run(finished_scenario, tmp_path):
    plugin = tmp_path / "plugins" / "snakemake_executor_plugin_bare"
    plugin.mkdir(parents=True)
    (plugin / "__init__.py").write_text(EXECUTOR)
    folder = finished_scenario.rename(tmp_path / "shared")
    config = (folder / "config.yaml").rename(folder / "it's mine.yaml")
    edit(config, "r0: 1.8", "r0: 2.5")
    variables = {"PYTHONPATH": plugin.parent, "CONFIG_TO_EDIT": config, "NODE_HOME": tmp_path / "home"}
    variables["EPIREACH_CACHE"] = user_cache()
    (chunk,) = folder.glob("results/scenarios/flu/chunks/baseline-*/final_sizes_*")
    flags = [chunk.relative_to(folder), "--executor", "bare", "--jobs", "1", "--config", "seed=7"]
    epireach("run", config, "--", *flags, cwd=folder, env={name: str(value) for name, value in variables.items()})
    made = read_result(chunk).attrs
    assert "r0: 9" in config.read_text()
    assert (made["parameters"]["question"]["model"]["r0"], made["seed"]) == (2.5, 7)
    assert not [*(tmp_path / "home").rglob("*.nbc")]


def test_a_node_that_cannot_read_the_config_does_not_fall_back_on_the_defaults(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for flags in ({}, {"epireach_handover": "handover-0"}):
        with pytest.raises(InputError, match="cannot read the run's config"):
            take_over(flags)
