import shutil

import numpy as np
import pandas as pd
import pytest

from epireach import read_result
from epireach.diseases.compartments import preset
from epireach.networks.generators import scale_free
from epireach.sampling.streams import generator
from epireach.studies.final_size import monte_carlo
from tests.figures.pixels import FAILURES, FROZEN
from tests.figures.statistics import EXACT, outliers, stored_full_size, summarise, summarise_table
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


@pytest.mark.parametrize(("transmission", "recovery"), [(1, 1), (1.02, 1), (1, 1.02)])
def test_an_error_of_2_percent_shows_in_four_points_of_fig_1(transmission, recovery, monkeypatch, tmp_path):
    def faulty(name, rate, recovery_rate):
        return preset(name, transmission * rate, recovery_rate=recovery * recovery_rate)

    monkeypatch.setattr(monte_carlo, "preset", faulty)
    graph = scale_free(500, 3.5, 2, 22, generator(1, "final_size/network"))
    settings = {
        "models": {"SIR": {"recovery_rate": 0.25}},
        "chunk": [0, 60],
        "step_days": 1,
        "max_days": 1e4,
        "seed": 2,
    }
    grid = {"transmission_rates": [0.5, 0.6, 0.7, 0.8], "mobility_rates": [0.5], "mean_population": 100}
    runs = pd.concat(monte_carlo.final_sizes(graph, settings, point) for point in monte_carlo.grid_points(grid))
    fresh = summarise_table("final_size/monte_carlo_runs", runs)
    stored = stored_full_size().merge(fresh[["table", "quantity", "curve", "along"]])
    assert len(stored) == len(fresh)
    assert outliers(stored, fresh, tmp_path / "difference.png").empty == (transmission == recovery)


def shifted(table, errors):
    stored = stored_full_size().query("table == @table")
    return stored, stored.assign(value=stored.value + errors * np.sqrt(2) * stored.error)


def test_a_shift_that_no_point_shows_is_caught_over_a_curve_and_a_table(tmp_path):
    wrong = outliers(*shifted("contact_network/concurrency", 2), tmp_path / "difference.png")
    assert set(wrong.level) == {"curve", "table"}


def test_points_that_share_their_runs_add_no_evidence(tmp_path):
    assert outliers(*shifted("contact_network/channel", 2), tmp_path / "difference.png").empty
