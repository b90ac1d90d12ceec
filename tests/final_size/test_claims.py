import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epireach.estimates import Z95
from epireach.studies.final_size.claims import collapse_claim, mobility_claim, monte_carlo_claims, saturation_level


def sizes(dips, **labels):
    """At the least w, the outbreak stops early if it `dips`."""
    ratios = [0.0 if dips else 0.2, 0.205]
    point = {"model": "SIR", "transmission_rate": 0.28, "mobility_rate": [0.001, 1], "attack_ratio": ratios}
    return pd.DataFrame(point | labels)


@pytest.mark.parametrize(
    ("own", "smallest", "largest", "verdict"),
    [
        (False, False, False, "reproduced"),
        (False, True, False, "inconclusive"),
        (True, True, False, "inconclusive"),
        (True, True, True, "differs"),
    ],
)
def test_independence_of_mobility_must_hold_from_any_first_patch(own, smallest, largest, verdict):
    patches = [sizes(smallest, patch="smallest", population=77), sizes(largest, patch="largest", population=600)]
    assert mobility_claim(sizes(own), pd.concat(patches)).finding.verdict == verdict


def coin_runs(chances, runs, key, **labels):
    rng = np.random.default_rng(1)
    tables = [pd.DataFrame({key: value, "attack_ratio": 1.0 * (rng.random(runs) < p)}) for value, p in chances.items()]
    return pd.concat(tables).assign(model="SIR", **labels)


@pytest.mark.parametrize(
    ("other", "runs", "verdict"), [(0.5, 50, "inconclusive"), (0.5, 5000, "reproduced"), (0.8, 5000, "differs")]
)
def test_curves_that_are_too_noisy_to_part_do_not_collapse(other, runs, verdict):
    table = coin_runs({50: 0.5, 500: other}, runs, "mean_population", travellers=1.0)
    assert collapse_claim(table).finding.verdict == verdict


@pytest.mark.parametrize(
    ("start", "slope", "verdict"), [(0.25, 2, "reproduced"), (0.25, 0.5, "inconclusive"), (0.4, 2, "differs")]
)
def test_the_onset_must_not_depend_on_the_level_that_marks_it(start, slope, verdict):
    chances = {rate: slope * max(rate - start, 0) for rate in np.arange(11) / 20}
    onset, _ = monte_carlo_claims(coin_runs(chances, 10_000, "transmission_rate", mobility_rate=1.0))
    assert onset.finding.verdict == verdict


def test_short_runs_narrow_the_saturation_level_and_its_interval_is_honest():
    rng, scores = np.random.default_rng(1), []
    for _ in range(300):
        lasts = rng.random(2000) < 0.8
        runs = pd.DataFrame({"end_day": np.where(lasts, 50, 2), "attack_ratio": lasts * rng.normal(0.9, 0.02, 2000)})
        level = saturation_level(runs[:100], pd.Series({"day": 6, "realisations": 2000, "lasted": lasts.sum()}))
        scores.append((level.value - 0.72) / (level.high - level.value) * Z95)
    assert level.high - level.value < stats.sem(runs.attack_ratio[:100])
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=0.2)
