"""Intervals hold what they say, or come with a warning."""

import numpy as np
import pytest
from scipy.signal import lfilter

import epireach
from epireach.scenarios.fit.posterior import Posterior
from epireach.scenarios.simulation import series
from epireach.scenarios.summaries.sampling_error import CHAIN_BATCHES, mean_interval
from tests.support import network_of

SIR = {"preset": "SIR", "r0": 2, "infectious_days": 3}


def sealed_village(travellers, seed, runs=300):
    network = network_of([800, 30_000_000], [(0, 1, travellers), (1, 0, travellers)])
    keys = {"model": SIR, "initial_cases": {"A": 2}, "days": 200, "variants": {"seal": [{"travel": 0}]}}
    result = epireach.simulate(network, seed=seed, realisations=runs, **keys)
    change = result.variants.set_index(["variant", "quantity"]).loc["seal", "infected"]
    warnings = [warning for warning in result.warnings if "cannot be trusted" in warning]
    return (result.final_sizes.infected > 1e6).sum(), change, warnings


def test_a_rare_escape_is_warned_of_whether_any_run_has_it_or_not():
    """It starts in about 0.18% of runs: 0.75 take off, 637 are infected for 3 days, and half of the exports grow."""
    averted, escapes = 0.75 * 637 * 3 * (0.002 / 800) * 0.5 * 0.797 * 30e6, []
    for seed in range(1, 7):
        count, change, warnings = sealed_village(0.002, seed)
        escapes.append(count)
        assert change.change_low < -averted < change.change_high
        assert len(warnings) == 1
        assert warnings[0].startswith("In baseline, ")
    assert min(escapes) == 0 < max(escapes)


@pytest.mark.parametrize("travellers", [0.5, 50])
def test_a_common_escape_is_not(travellers):
    assert not sealed_village(travellers, 1)[2]


def test_nor_is_a_place_that_there_is_no_time_to_infect():
    network = network_of([1_000_000, 30_000_000], [(0, 1, 1), (1, 0, 1)])
    result = epireach.simulate(network, model=SIR, initial_cases={"A": 10}, days=15, realisations=200)
    assert not [warning for warning in result.warnings if "cannot be trusted" in warning]


def covers(estimate, truth):
    return estimate.low <= truth <= estimate.high


def test_the_interval_of_a_mean_that_a_few_runs_carry():
    rng = np.random.default_rng(1)
    samples = [rng.random(1000) + 1e6 * (rng.random(1000) < 0.005) for _ in range(1000)]
    assert np.mean([covers(mean_interval(sample), 5000.5) for sample in samples]) > 0.94


def test_the_interval_after_a_fit_has_the_error_of_the_chains():
    rng, with_batches, without = np.random.default_rng(1), [], []
    draws = Posterior({}, [], np.empty((4000, 0), np.uint64), [], 0.0).draws_of(range(10_000))
    for _ in range(400):
        values = lfilter([1], [1, -0.8], rng.normal(size=4000))[draws]
        with_batches.append(covers(mean_interval(values, draws * CHAIN_BATCHES // 4000), 0))
        without.append(covers(mean_interval(values), 0))
    assert np.mean(without) < 0.5
    assert 0.91 < np.mean(with_batches) < 0.985


def test_a_band_from_a_small_sample_holds_nine_tenths_of_all_runs(monkeypatch):
    monkeypatch.setattr(series, "_SAMPLE_NUMBERS", 1)
    held = []
    for seed in range(40):
        keys = {"model": SIR, "initial_cases": {"A": 300}, "days": 5, "realisations": 400, "record": {"places": []}}
        result = epireach.simulate(network_of([100_000]), seed=seed, **keys)
        band = result.series.query("quantity == 'S' and kind == 'now' and day == 5").iloc[0]
        assert band.sampled == 20
        held.append((100_000 - result.final_sizes.infected).between(band.p05, band.p95).mean())
    assert np.mean(held) == pytest.approx(0.9, abs=0.035)


def test_recording_more_places_leaves_the_sample_of_the_whole_network(monkeypatch):
    monkeypatch.setattr(series, "_SAMPLE_NUMBERS", 2 * 6 * 4 * 100)
    keys = {"model": SIR, "initial_cases": {"A": 300}, "days": 5, "realisations": 150}
    table = epireach.simulate(network_of([100_000] * 4), **keys).series
    assert set(table.sampled[table.place.isna()]) == {100}
    assert set(table.sampled[table.place.notna()]) == {20}
