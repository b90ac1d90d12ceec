import shutil

import pandas as pd
import pytest

from epireach import read_result
from tests.figures.pixels import FAILURES, FROZEN
from tests.figures.statistics import EXACT, outliers, summarise
from tests.support import QUICK, snakemake


def test_fresh_ensembles_agree_with_the_frozen_ones(quick_build):
    stored, fresh = summarise(FROZEN), summarise(quick_build / "results")
    assert (stored.value != fresh.value).mean() > 0.3
    wrong = outliers(stored, fresh, FAILURES / "statistics.png")
    assert wrong.empty, f"{wrong.to_string()}\nSee {FAILURES}. If the change is right, run `make refreeze`."


@pytest.mark.parametrize("name", EXACT)
def test_a_table_that_is_not_random_is_as_it_was(quick_build, name):
    stored, fresh = (read_result(folder / f"{name}.parquet") for folder in (FROZEN, quick_build / "results"))
    pd.testing.assert_frame_equal(stored, fresh, rtol=1e-4, atol=1e-6)


def test_a_changed_model_is_caught_and_shown(tmp_path):
    shutil.copytree(FROZEN, tmp_path / "results")
    table, change = "results/arrival_time/two_cities.parquet", "arrival_time={two_cities: {growth_rate: 0.15}}"
    snakemake(tmp_path, table, "--force", "--config", change, "--configfile", QUICK)
    wrong = outliers(summarise(FROZEN), summarise(tmp_path / "results"), tmp_path / "difference.png")
    assert set(wrong.table) == {"arrival_time/two_cities"}
    assert (tmp_path / "difference.png").exists()
