import shlex
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
from snakemake.iocontainers import InputFiles, OutputFiles, Wildcards
from snakemake.utils import format as format_command

from epireach.config.scenarios import MAX_CHUNKS
from epireach.files.parquet import Provenance, write_parts
from epireach.workflow.wiring import RUN, Stages

SCRIPT = """
from epireach.workflow.jobs.job import run
run(lambda job: print(len(job.inputs["chunks"]), job.inputs["chunks"][-1], job.settings))
"""


def test_the_most_chunks_that_a_config_allows_reach_their_script(tmp_path):
    folder = Path("results/scenarios", "s" * 60, "chunks", "v" * 33)
    chunks = [f"{folder}/final_sizes_1000000-1000250.parquet"] * 4 * MAX_CHUNKS  # of four tables
    write_parts(tmp_path / chunks[0], [pd.DataFrame({"a": [1]})], Provenance(), {"recipe": "", "span": [0, 1]})
    (tmp_path / "count.py").write_text(SCRIPT)
    files = {"input": InputFiles(chunks), "output": OutputFiles(fromdict={"out": "out.parquet"})}
    files["input"]._set_name("chunks", 0, len(chunks))
    params = {}
    for name, param in Stages(tmp_path, None)("count", note="it's").items():
        wanted = param.__code__.co_varnames[1 : param.__code__.co_argcount]
        params[name] = param(Wildcards(), **{key: files[key] for key in wanted})
    command = format_command(RUN, params=SimpleNamespace(**params), log="log")
    assert len(shlex.join(chunks)) > 2 * 1024**2  # Linux's usual limit
    (tmp_path / "job.sh").write_text(command)  # as Snakemake does with a long command
    printed = subprocess.run(["bash", "job.sh"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert printed.split(" ", 2) == [str(len(chunks)), chunks[-1], "{'note': \"it's\"}\n"]
