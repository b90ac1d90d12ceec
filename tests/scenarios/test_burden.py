import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epireach.config.scenarios import Question
from epireach.scenarios.summaries.burden import Figure, burden
from epireach.scenarios.summaries.influence import influence, influences
from tests.support import ALPHA

QUESTION = Question(
    model={"preset": "SIR", "r0": 2, "infectious_days": 3},
    initial_cases={"A": 1},
    days=100,
    outcomes={"hospital": {"share": 0.1, "stay_days": 5}, "deaths": {"share": 0.01}},
    variants={"closed": [{"transmission": {"between": [0.1, 0.9]}}]},
)


def totals_of(baseline, closed, peak_day=40):
    """Each run's size is its deaths, a tenth of its peak in hospital, and a hundredth of its infections."""
    table = pd.concat(
        pd.DataFrame(
            {"variant": variant, "realisation": range(len(size)), "group": group, "quantity": quantity}
            | {"total": size * part * scale, "peak": size * part * 10, "peak_day": peak_day}
        )
        for variant, size in {"baseline": baseline, "closed": closed}.items()
        for group, part in {"all": 1, "old": 0.75}.items()
        for quantity, scale in {"deaths": 1, "hospital": 30, "infections": 100}.items()
    ).sample(frac=1, random_state=1)
    return lambda **wanted: table[(table[[*wanted]] == pd.Series(wanted)).all(axis=1)]


def burden_of(baseline, closed, **more):
    took_off = {"baseline": baseline >= 50, "closed": closed >= 50}
    table = burden(QUESTION, totals_of(baseline, closed, **more), took_off)
    return table.set_index(["variant", "group", "quantity", "statistic"]).to_dict("index")


def test_medians_are_over_the_runs_that_take_off_and_means_over_all():
    size = np.r_[np.zeros(202), np.arange(100, 201)]
    found = burden_of(size, size / 100, peak_day=np.r_[np.zeros(202), np.arange(101)])
    beds = found["baseline", "all", "hospital", "peak"]
    assert [beds[key] for key in ("p05", "p50", "p95", "mean", "day_p50")] == [1050, 1500, 1950, 500, 50]
    assert beds["still_rising"] == 1 / 101
    assert found["baseline", "old", "hospital", "total"]["p50"] == 150 * 30 * 0.75
    # None takes off here, and a run with nobody in hospital has no day of its peak.
    closed = found["closed", "all", "hospital", "peak"]
    assert (closed["p50"], closed["day_p50"]) == (0, 50)


def test_what_is_averted_comes_from_pairs():
    random = np.random.default_rng(1)
    baseline = random.uniform(100, 1000, 400)
    closed = baseline - random.normal(20, 5, 400)
    deaths = burden_of(baseline, closed)["closed", "all", "deaths", "total"]
    paired = stats.ttest_rel(baseline, closed).confidence_interval()
    assert (deaths["averted_low"], deaths["averted_high"]) == pytest.approx(paired, abs=0.005)
    assert deaths["averted_share"] == pytest.approx(1 - closed.sum() / baseline.sum())
    assert (deaths["averted_p05"], deaths["averted_p95"]) == pytest.approx(stats.norm(20, 5).interval(0.9), abs=2)


def test_a_variant_is_not_credited_with_the_runs_that_die_out_by_luck():
    baseline = np.tile([0.0, 100.0], 50)
    assert burden_of(baseline, baseline[::-1])["closed", "all", "deaths", "total"]["averted"] == 0


def test_the_shares_are_the_known_indices_of_ishigamis_function():
    draws = pd.DataFrame(np.random.default_rng(1).uniform(-np.pi, np.pi, (10_000, 3)), columns=[*"xyz"])
    answer = np.sin(draws.x) * (1 + 0.1 * draws.z**4) + 7 * np.sin(draws.y) ** 2
    found = influence(draws, answer.to_numpy())
    assert found.parameter.tolist() == ["y", "x", "z"]
    assert found.share.tolist() == pytest.approx([0.4424, 0.3139, 0], abs=0.03)


def test_numbers_with_no_effect_pass_the_floor_one_time_in_twenty():
    random, passed, trials = np.random.default_rng(1), 0, 400
    for _ in range(trials):
        draws = pd.DataFrame({"a": random.random(100), "b": random.random(100), "stages": random.integers(1, 4, 100)})
        found = influence(draws, random.lognormal(0, 1.5, 100))
        passed += int((found.share > found.floor).any())
    assert stats.binomtest(passed, trials, 0.05).pvalue > ALPHA


def test_each_answer_is_laid_to_its_own_numbers():
    names = ["model.r0", "variants.closed.0.transmission"]
    r0, effect = np.random.default_rng(1).uniform([[1.9], [0.1]], [[2], [0.9]], (2, 300))
    parameters = pd.DataFrame(dict(zip(names, (r0, effect), strict=True))).rename_axis("realisation").reset_index()
    parameters = parameters.melt("realisation", var_name="parameter")
    took_off = dict.fromkeys(QUESTION.measures, np.ones(300, bool))
    found = influences(QUESTION, totals_of(100 * r0, 100 * r0 * effect), took_off, parameters)
    tables = {(each.figure, each.variant): each.table for each in found}
    assert tables[Figure("hospital", "peak"), "baseline"].parameter.tolist() == ["model.r0"]
    assert tables[None, "baseline"].empty
    first = tables[Figure("deaths", "total"), "closed"].iloc[0]
    assert first.parameter == names[1] and first.share > 0.9 and first.at_low > first.at_high


def correlated_draws(runs):
    """As in a posterior: `shadow` follows `cause` closely, and `other` is independent."""
    cause, noise, other = np.random.default_rng(1).standard_normal((3, runs))
    return pd.DataFrame({"cause": cause, "shadow": -cause + 0.3 * noise, "other": other})


@pytest.mark.parametrize("chance", [0, 0.5])
def test_a_correlation_is_not_an_effect(chance):
    draws = correlated_draws(2000)
    answer = np.exp(draws.cause / 2) + 0.2 * draws.other + chance * np.random.default_rng(2).standard_normal(2000)
    found = influence(draws, answer.to_numpy()).set_index("parameter")
    variance = np.exp(0.25) * np.expm1(0.25)
    assert found.share["cause"] == pytest.approx(variance / (variance + 0.04 + chance**2), abs=0.07)
    assert found.index[found.share > found.floor].tolist() == ["cause", "other"]


def test_an_effect_that_a_correlation_reverses_has_its_own_direction():
    draws = correlated_draws(500)
    shadow = influence(draws, (2 * draws.cause + draws.shadow).to_numpy()).iloc[1]
    assert shadow.parameter == "shadow" and shadow.at_low < shadow.at_high


@pytest.mark.parametrize("has_trigger", [False, True])
def test_the_share_who_die_acts_on_the_deaths_alone_unless_they_trigger_a_measure(has_trigger):
    keys = QUESTION.model_dump() | {"outcomes": {"deaths": {"share": {"between": [0, 1]}}}, "variants": {}}
    triggers = [{"transmission": 0.5, "when": {"quantity": "deaths", "above": 1}}] * has_trigger
    share = np.random.default_rng(1).random(100)
    parameters = pd.DataFrame({"realisation": range(100), "parameter": "outcomes.deaths.share", "value": share})
    question = Question(**keys | {"measures": triggers})
    found = influences(question, totals_of(1 - share, 1 - share), {"baseline": share < 0.5}, parameters)
    named = [each.figure and each.figure.quantity for each in found if len(each.table)]
    assert named == (["deaths", "infections", None] if has_trigger else ["deaths"])
