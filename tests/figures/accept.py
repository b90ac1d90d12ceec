"""`make baselines`, and with --refreeze `make refreeze`, which needs a default run in results/."""

import shutil
import sys
import tempfile
from pathlib import Path

from tests.figures.pixels import BASELINES, FROZEN, accept, figure_names
from tests.figures.statistics import FULL_SIZE, summarise
from tests.figures.verdicts import PINNED, verdicts_of
from tests.support import QUICK, ROOT, snakemake


def refreeze():
    summarise(ROOT / "results").to_csv(FULL_SIZE, index=False, float_format="%.7g")
    verdicts_of(ROOT / "results").to_csv(PINNED)
    with tempfile.TemporaryDirectory() as folder:
        snakemake(folder, "--configfile", QUICK)
        shutil.rmtree(FROZEN, ignore_errors=True)
        names = figure_names(Path(folder, "results", "figures"))
        for study in {name.split("/")[0] for name in names}:
            unwanted = shutil.ignore_patterns("chunks", "networks", "claims.parquet", "compared_windows.parquet")
            shutil.copytree(Path(folder, "results", study), FROZEN / study, ignore=unwanted)
    return names


if __name__ == "__main__":
    accept(refreeze() if "--refreeze" in sys.argv else figure_names(BASELINES))
