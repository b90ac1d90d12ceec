"""`dry_run.py MODULE …` acts as `python -m MODULE …`. Its imports are most of what a dry run costs."""

import runpy
import sys

import smart_open  # noqa: F401
import snakemake.cli
import snakemake.report.html_reporter  # noqa: F401

import epireach.workflow.hooks
import epireach.workflow.preflight  # noqa: F401

if __name__ == "__main__":
    sys.stdout = open(1, "w", closefd=False)  # noqa: SIM115 (the inherited one takes itself for a seekable file)
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
