import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epireach.estimates import Z95, Estimate
from epireach.studies.final_size.claims import collapse_claim, onset, saturation_level, saturation_note, threshold_claim
from epireach.studies.final_size.collapse import gap_quantile, refined_means
from epireach.studies.final_size.deterministic_claims import mobility_claim, regime_claim, sir_claims
from epireach.theory.outbreak import final_size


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


def coin_runs(probabilities, runs, seed=1):
    rng = np.random.default_rng(seed)
    tables = [
        pd.DataFrame({"transmission_rate": rate, "attack_ratio": 0.3 * (rng.random(runs) < p)})
        for rate, p in probabilities.items()
    ]
    return pd.concat(tables).assign(model="SIR", mobility_rate=1.0)


def made_up_runs(point, numbers, short):
    """80% outlast the short run, and a share `invades` of those infect everybody."""
    draws = np.random.default_rng([point["seed"], point["mean_population"]]).random((numbers.stop, 2))[numbers.start :]
    lasts, invades = draws[:, 0] < 0.8, draws[:, 1] < point["invades"]
    days = np.where(lasts, 6 if short else 200, 2)
    ratios = 1.0 * (lasts & invades & (not short))
    return pd.DataFrame({"realisation": numbers, "attack_ratio": ratios, "end_day": days, "stopped_by": "extinction"})


def refined(invades, most, seed=1):
    points = [{"mean_population": size, "invades": share, "seed": seed} for size, share in enumerate(invades)]
    starts = [(point, made_up_runs(point, range(50), False)) for point in points]
    means = refined_means(starts, 6, most, gap_quantile(len(points), 1), made_up_runs)
    return means.assign(model="SIR", travellers=1.0)


@pytest.mark.parametrize(
    ("other", "most", "verdict"), [(0.5, 50, "inconclusive"), (0.5, 20_000, "reproduced"), (0.8, 20_000, "differs")]
)
def test_runs_are_added_until_the_collapse_is_decided(other, most, verdict):
    means = refined([0.5, 0.5, other], most)
    claim = collapse_claim(means)
    assert claim.finding.verdict == verdict
    assert claim.measured.low <= claim.measured.value <= claim.measured.high
    assert means.realisations.max() <= min(most, 5000)
    assert (means.attack_ratio - 0.8 * means.invades).abs().le(4 * means.attack_ratio_se).all()


def test_short_runs_suffice_where_only_the_take_off_is_random():
    means = refined([1, 1, 1], 20_000)
    assert set(means.realisations) == {50} and means.short_realisations.max() > 100


def test_adding_runs_does_not_make_parted_curves_collapse():
    verdicts = [collapse_claim(refined([0.5, 0.5, 0.5, 0.65], 1000, seed)).finding.verdict for seed in range(10)]
    assert "reproduced" not in verdicts


def branching(threshold):
    return {rate: max(1 - threshold / rate, 0) for rate in np.arange(1, 21) / 20}


@pytest.mark.parametrize(
    ("threshold", "verdict"), [(0.25, "reproduced"), (0.3, "inconclusive"), (0.35, "differs"), (2, "inconclusive")]
)
def test_the_onset_is_where_major_outbreaks_become_possible(threshold, verdict):
    assert threshold_claim(coin_runs(branching(threshold), 2000)).finding.verdict == verdict


def test_the_interval_of_the_onset_is_honest():
    found = [onset(coin_runs(branching(0.26), 400, seed)) for seed in range(100)]
    scores = [(rate.value - 0.26) / (rate.high - rate.value) * Z95 for rate in found]
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=0.3)


@pytest.mark.parametrize(("level", "says_so"), [(0.818, True), (0.75, False)])
def test_a_level_outside_the_papers_range_says_so(level, says_so):
    assert ("outside the paper's 0.7 to 0.8" in saturation_note(Estimate(level, 0, 1), 0.8, 0.9)) == says_so


@pytest.mark.parametrize(("gap", "days", "verdict"), [(0, 200, "reproduced"), (0.05, 100, "differs")])
def test_the_claims_on_deterministic_sir_can_fail(gap, days, verdict):
    rows = {"mobility_rate": [0.001, 1], "end_day": [days, 100], "attack_ratio": final_size(2) + gap}
    claims = sir_claims(pd.DataFrame(rows).assign(model="SIR", transmission_rate=0.5), {"recovery_rate": 0.25})
    assert [claim.finding.verdict for claim in claims] == [verdict] * 2


@pytest.mark.parametrize(("last", "verdict"), [(0.4, "reproduced"), (0.6, "differs")])
def test_the_lowest_regime_must_fall_throughout(last, verdict):
    course = pd.DataFrame({"transmission_rate": [0.2] * 3 + [0.6] * 2, "infected": [1, 0.5, last, 1, 2]})
    assert regime_claim(course).finding.verdict == verdict


def test_short_runs_narrow_the_saturation_level_and_its_interval_is_honest():
    rng, scores = np.random.default_rng(1), []
    for _ in range(300):
        lasts = rng.random(2000) < 0.8
        runs = pd.DataFrame({"end_day": np.where(lasts, 50, 2), "attack_ratio": lasts * rng.normal(0.9, 0.02, 2000)})
        level = saturation_level(runs[:100], pd.Series({"day": 6, "realisations": 2000, "lasted": lasts.sum()}))
        scores.append((level.value - 0.72) / (level.high - level.value) * Z95)
    assert level.high - level.value < stats.sem(runs.attack_ratio[:100])
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=0.2)
