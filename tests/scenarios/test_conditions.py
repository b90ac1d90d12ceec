"""Outcomes, triggers, imports, immunity, measures and uncertain numbers, each against a route of its own."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import epireach
from epireach.config.scenarios import Question
from epireach.networks.network import Commuters
from epireach.sampling.streams import stream_keys
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.take_off import take_off_theory
from epireach.scenarios.simulation import series as series_module
from epireach.scenarios.simulation.ensemble import batches
from epireach.scenarios.simulation.simulator import Cell, Simulator
from tests.support import ALPHA, assert_mean, network_of

SIR = {"preset": "SIR", "r0": 2, "infectious_days": 4}
TOWN, REAL = network_of([100_000]), {"engine": "reaction_diffusion"}
ENGINES = [{}, {"step_days": 0.4}, REAL, REAL | {"step_days": 1}]
AGES = {"shares": {"young": 0.3, "old": 0.7}, "contacts": {"home": [[2, 3], [1.3, 4]], "school": [[9, 1], [0.4, 0.2]]}}


def town(**keys):
    return epireach.simulate(
        TOWN, **{"model": SIR, "initial_cases": {"A": 20}, "days": 160, "realisations": 200} | keys
    )


def daily(result, quantity, kind="now", group="all", variant="baseline"):
    series = result.series.query("quantity == @quantity and kind == @kind and group == @group and variant == @variant")
    return series[series.place.isna()]["mean"].to_numpy()


def totals(result, quantity, group="all", variant="baseline"):
    return result.totals.query("quantity == @quantity and group == @group and variant == @variant")


def test_outcomes_are_the_convolution_of_incidence_with_their_delay():
    outcomes = {
        "beds": {"share": 0.03, "delay_days": 7, "stay_days": 10},
        "deaths": {"share": 0.01, "delay_days": 18, "delay_sd": 8},
    }
    step, result = 0.01, town(outcomes=outcomes, **REAL)
    fine = Plan(Question(model=SIR, initial_cases={"A": 20}, days=160, step_days=step, **REAL), TOWN)
    simulator = Simulator(fine, "baseline")
    incidence = np.diff(simulator.advance(simulator.start(np.zeros(1), with_history=True)).history[0, :, -1], prepend=0)
    time = np.arange(len(incidence)) * step

    def delayed(flow, mean, deviation):
        over = stats.gamma((mean / deviation) ** 2, scale=deviation**2 / mean).cdf(time + step / 2)
        return np.convolve(flow, np.diff(over, prepend=0))[: len(flow)]

    admitted = 0.03 * delayed(incidence, 7, 3.5)
    beds, deaths = (
        (admitted - delayed(admitted, 10, 5)).cumsum()[::100],
        0.01 * delayed(incidence, 18, 8).cumsum()[::100],
    )
    np.testing.assert_allclose(daily(result, "beds"), beds, atol=0.004 * beds.max())
    np.testing.assert_allclose(daily(result, "deaths", "new").cumsum(), deaths, atol=0.002 * deaths.max())
    (own,) = totals(result, "beds").itertuples()
    assert (own.total, own.peak, own.peak_day) == pytest.approx((admitted.sum(), beds.max(), beds.argmax()), rel=0.004)


@pytest.mark.parametrize("cases", [30, 5000])
def test_each_case_draws_its_own_outcome_even_after_the_last_has_recovered(cases):
    result = town(
        model=SIR | {"r0": 0, "infectious_days": 0.5},
        initial_cases={"A": cases},
        outcomes={"beds": {"share": 0.4, "delay_days": 20, "delay_sd": 6, "stay_days": 5}},
        realisations=2000,
    )
    total = totals(result, "beds").total
    assert result.final_sizes.end_day.max() < 15
    assert_mean(total, 0.4 * cases)
    assert total.var() == pytest.approx(0.24 * cases, rel=4 * np.sqrt(2 / 2000))
    expected = 0.4 * cases * stats.gamma(400 / 36, scale=1.8).cdf(np.arange(161))
    assert abs(daily(result, "beds", "new").cumsum() - expected).max() < 4 * np.sqrt(0.24 * cases / 2000)
    assert daily(result, "beds").sum() / total.mean() == pytest.approx(5, rel=0.02) and daily(result, "beds")[-1] == 0


@pytest.mark.parametrize("engine", ENGINES)
def test_a_trigger_is_the_measure_on_the_days_that_each_run_calls_for_it(engine):
    trigger = {"transmission": 0.2, "when": {"above": 2000, "until_below": 300, "per": 200_000}}
    keys = {"model": SIR, "initial_cases": {"A": 5}, "days": 120, **engine}
    simulator, cell = Simulator(Plan(Question(**keys, measures=[trigger]), TOWN), "baseline", [Cell("I")]), Cell("I")
    runs = stream_keys(1, "test", range(6))
    fired = set()
    for key, now in zip(runs, simulator.daily(simulator.advance(simulator.start(runs)), cell)[0], strict=True):
        days = []
        for day, infected in enumerate(now[:-1]):
            days += [day] * bool(infected < 150 if len(days) % 2 else infected > 1000)
        dated = [
            {"transmission": 0.2, "from_day": a, "to_day": b} for a, b in itertools.zip_longest(days[::2], days[1::2])
        ]
        same = Simulator(Plan(Question(**keys, measures=dated), TOWN), "baseline", [cell])
        np.testing.assert_allclose(same.daily(same.advance(same.start(key[None])), cell)[0][0], now, rtol=1e-9)
        fired.add(tuple(days))
    assert max(map(len, fired)) > 3 and (len(fired) > 1) == ("engine" not in engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_run_can_be_stopped_and_copied_on_any_day(engine):
    question = Question(
        **{"model": SIR, "imports": [{"place": "A", "per_day": 0.5}], "days": 60, **engine},
        outcomes={"beds": {"share": 0.2, "delay_days": 3, "stay_days": 4}},
        measures=[{"vaccinate": 0.2, "from_day": 10}, {"vaccinate": 0.1, "when": {"quantity": "beds", "above": 5}}],
    )
    simulator, keys = Simulator(Plan(question, TOWN), "baseline", [Cell("beds")]), stream_keys(1, "test", range(4))
    whole, halted = simulator.advance(simulator.start(keys)), simulator.start(keys)
    for day in range(61):
        halted = simulator.advance(halted, day).take(np.arange(4))
    np.testing.assert_array_equal(halted.counts, whole.counts)
    np.testing.assert_array_equal(halted.recorded.daily, whole.recorded.daily)
    assert whole.counts[:, -1].min() > 0.27 * 100_000 * 0.95


@pytest.mark.parametrize("engine", ENGINES)
def test_imports_come_on_their_day_and_keep_a_run_alive(engine):
    network = network_of([1000, 1000, 1000])
    imports = [
        {"place": "B", "date": "2020-03-02", "cases": 3},
        {"place": "C", "per_day": 0.5, "from_day": 4, "to_day": 24},
    ]
    result = epireach.simulate(
        network, model=SIR | {"r0": 0}, imports=imports, start_date="2020-02-01", days=90, **engine
    )
    arrivals = result.arrivals.set_index("place")
    assert (arrivals.loc[["B"]].day == 30).all() and (arrivals.loc[["B"]].date == pd.Timestamp("2020-03-02")).all()
    assert arrivals.loc[["A"]].date.isna().all() and not (arrivals.loc[["C"]].day < 4).any()
    streamed = result.final_sizes.infected - 3
    if "engine" in engine:
        assert streamed.item() == pytest.approx(10)
    else:
        assert_mean(streamed, 10)
        assert_mean((streamed - 10) ** 2, 10)
        assert_mean(arrivals.loc["C"].day.dropna(), 6 + engine.get("step_days", 0) / 2)


def test_take_off_with_immunity_and_imports_is_that_of_the_theory():
    keys = {"model": SIR | {"r0": 3}, "immune": 0.5, "imports": [{"place": "A", "per_day": 0.1, "to_day": 20}]}
    chance = 1 - np.exp(-2 * (1 - 1 / 1.5))
    assert take_off_theory(Plan(Question(**keys), TOWN)) == pytest.approx(chance)
    result = epireach.simulate(TOWN, **keys, realisations=3000)
    took_off = result.variants.query("quantity == 'take_off'")["mean"].item()
    assert stats.binomtest(round(3000 * took_off), 3000, chance).pvalue > ALPHA
    assert daily(result, "R")[0] == 50_000 and result.final_sizes.infected.min() == 0


def test_immunity_wanes_after_the_last_case_too():
    model = {"preset": "SIRS", "r0": 0, "infectious_days": 1, "immune_days": 50}
    result = town(model=model, immune=0.8, initial_cases={"A": 1}, days=100)
    assert daily(result, "R")[-1] == pytest.approx(80_000 * np.exp(-2), rel=0.005)
    assert result.final_sizes.end_day.max() < 15


def test_efficacy_filters_and_standing_measures_are_their_plain_equals():
    def size(**keys):
        return town(**REAL, days=600, **keys).final_sizes.infected.to_numpy()

    masks = {"masks": 0.6, "mask_inward": 0.7, "mask_outward": 0.4}
    plain = size(variants={"v": [{"transmission": 0.82 * 0.64}], "w": [{"vaccinate": 0.24}]})
    assert size(mask_model="filter", measures=[masks]) == pytest.approx(plain[1])
    assert size(measures=[{"vaccinate": 0.3, "efficacy": 0.8}], variants={"v": []}) == pytest.approx(plain[[2, 2]])


def test_the_optimal_allocation_beats_every_other_of_as_many_doses():
    variants = {"best": [{"vaccinate": 0.2, "efficacy": 0.9, "allocation": "optimal"}]}
    for young in (0, 0.2, 0.4, 0.6):
        doses = {"young": young, "old": (0.2 - 0.3 * young) / 0.7}
        variants[f"{young}"] = [
            {"vaccinate": share, "efficacy": 0.9, "groups": [name]} for name, share in doses.items()
        ]
    result = town(groups=AGES, variants=variants, initial_cases={"A": 1}, days=30, **REAL)
    growth = {name: np.divide(*daily(result, "I", variant=name)[[30, 29]]) for name in variants}
    assert min(growth, key=growth.get) == "best"
    assert [totals(result, "vaccinated", variant=name).total.item() for name in variants] == pytest.approx(
        [18_000] * 5, 1e-4
    )


def test_each_realisation_draws_its_own_numbers_and_its_variants_share_them():
    model = SIR | {"r0": {"between": [1.5, 3]}, "infectious_days": {"mean": 4, "sd": 1}}
    effect = [{"transmission": {"between": [0.8, 1]}}]
    result = town(model=model, variants={"v": effect}, days=1000, initial_cases={"A": 1}, realisations=150, **REAL)
    drawn = result.parameters.pivot(index="realisation", columns="parameter", values="value")
    assert stats.kstest(drawn["model.r0"], stats.uniform(1.5, 1.5).cdf).pvalue > ALPHA
    assert_mean(drawn["model.infectious_days"], 4)
    for variant, r0 in (("baseline", drawn["model.r0"]), ("v", drawn["model.r0"] * drawn["variants.v.0.transmission"])):
        size = result.final_sizes.query(f"variant == '{variant}'").attack_ratio.to_numpy()
        np.testing.assert_allclose(-np.log1p(-size) / size, r0, rtol=1e-3)
    assert result.variants.query("quantity == 'infected'").low.notna().all()


@pytest.mark.parametrize("keys", [{}, REAL | {"model": SIR | {"r0": {"between": [0.5, 3]}}}])
def test_the_series_does_not_depend_on_chunks_and_summarises_the_runs_that_count(keys, monkeypatch):
    monkeypatch.setattr(series_module, "_SAMPLE_NUMBERS", 25 * 2 * 201 * 4)
    plan = Plan(Question(**{"model": SIR, "initial_cases": {"A": 1}, "days": 200, "realisations": 120} | keys), TOWN)

    def made(*bounds):
        chunks = [series_module.SeriesChunk(plan, "baseline") for _ in bounds[1:]]
        spans = zip(chunks, itertools.pairwise(bounds), strict=True)
        totals = [batch.totals for chunk, span in spans for batch in batches(plan, "baseline", range(*span), 1, chunk)]
        tables = series_module.series_tables(plan, "baseline", [chunk.table() for chunk in chunks])
        return pd.concat(tables), pd.concat(totals)

    series, all_totals = made(0, 120)
    pd.testing.assert_frame_equal(made(0, 1, 2, 3, 50, 120)[0], series, check_exact=True)
    sizes = all_totals.query(f"quantity == 'infections' and total >= {0 if keys else 1001}").total
    last = series.query("quantity == 'S' and kind == 'now' and day == 200").iloc[0]
    assert (last.realisations, last.sampled) == (len(sizes), 25)
    assert len(sizes) == 120 if keys else 25 < len(sizes) < 120
    upper_quartile = np.quantile(sizes[:25], 0.75, method="weibull")
    assert (last["mean"], last.p25) == pytest.approx((100_000 - sizes.mean(), 100_000 - upper_quartile))


def test_quantities_that_are_made_later_are_those_of_the_same_runs():
    result = pickle.loads(pickle.dumps(town(initial_cases={"A": 1})))
    np.testing.assert_array_equal(totals(result, "infections").total, result.final_sizes.infected)
    assert set(result.totals.quantity) == {"infections", "S", "I", "R"} and result.parameters.empty


OPTIONS = {
    "groups": {"groups": AGES | {"commuting": ["old"]}},
    "stages": {"model": {"infectious_stages": 3, "latent_stages": 2}},
    "superspreaders": {"model": {"superspreaders": {"share": 0.1, "cause": 0.8}}},
    "immobile": {"model": {"preset": "SHIR"}},
    "uncertain": {"model": {"r0": {"between": [1, 6]}}, "initial_cases": {"A": {"between": [1, 9]}}},
    "immune": {"immune": {"places": {"A": 0.3, "C": 1.0}}},
    "imports": {"imports": [{"place": "B", "per_day": 2, "from_day": 1.5}, {"place": "C", "day": 7.3, "cases": 30}]},
    "seasons": {"seasonality": {"amplitude": 1, "peak_day": 15}},
    "outcomes": {"outcomes": {"beds": {"share": 0.5, "delay_days": 2, "stay_days": 3}}},
    "campaign": {"measures": [{"vaccinate": 0.6, "efficacy": 0.8, "from_day": 3, "to_day": 20}]},
    "trigger": {
        "measures": [{"travel": 0.1, "vaccinate": 0.1, "places": ["A"], "when": {"above": 40, "until_below": 9}}]
    },
    "masks": {"measures": [{"masks": 0.5, "mask_model": "filter", "from_day": 2.5}]},
    "dates": {"start_date": "2020-02-01"},
}


def check_books(names, engine, links):
    network = network_of([30_000, 900, 30], [(0, 1, 40), (1, 0, 40), (1, 2, 1), (2, 1, 1)] * ("flows" in links))
    if "commuters" in links:
        network = network.with_commuters(Commuters(np.array([0, 1, 2]), np.array([1, 0, 0]), np.array([300.0, 200, 5])))
    keys = {"model": {"preset": "SEIR", "r0": 4, "latent_days": 2, "infectious_days": 3}, "initial_cases": {"A": 5}}
    for key, value in (pair for name in names for pair in OPTIONS[name].items()):
        keys[key] = value if key not in keys else keys[key] + value if key == "measures" else keys[key] | value
    result = epireach.simulate(network, **keys, **engine, days=40, realisations=3, record="all")
    series, infections = result.series.fillna({"place": "whole"}), totals(result, "infections").total
    assert series[["mean", "p05"]].min().min() > -1e-6 and result.totals[["total", "peak"]].min().min() >= 0
    people = series.query("kind == 'now' and quantity not in ['infections', 'beds']")
    np.testing.assert_allclose(people.query("place == 'whole' and group == 'all'").groupby("day")["mean"].sum(), 30_930)
    np.testing.assert_allclose(infections, result.final_sizes.infected)
    for part, whole in (("place", "whole"), ("group", "all"))[: 1 + ("groups" in names)]:
        others = [column for column in ("place", "group", "quantity", "kind", "day") if column != part]
        sums = series.groupby([series[part] == whole, *others])["mean"].sum()
        np.testing.assert_allclose(sums[False], sums[True], atol=1e-5)
    lost = daily(result, "S")[0] - daily(result, "S")
    left = sum(daily(result, name, "new") for name in {"infections", "vaccinated"} & set(series.quantity))
    np.testing.assert_allclose(lost, left.cumsum() - left[0], atol=1e-4)


@pytest.mark.parametrize("engine", ENGINES)
def test_all_keys_at_once_keep_the_books(engine):
    check_books(OPTIONS, engine, {"flows", "commuters"})


@given(
    st.sets(st.sampled_from(sorted(OPTIONS)), min_size=2, max_size=7),
    st.sampled_from(ENGINES),
    st.sets(st.sampled_from(["flows", "commuters"])),
)
def test_any_keys_together_keep_the_books(names, engine, links):
    check_books(sorted(names), engine, links)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measures": [{"transmission": 0.5, "when": {"quantity": "beds", "above": 1}}]}, "when.quantity.*no quantity"),
        ({"imports": [{"place": "A", "date": "2020-01-01", "cases": 1}]}, "date.*start_date"),
        ({"imports": [{"place": "Z", "day": 1, "cases": 1}]}, "imports.*no place 'Z'"),
        ({"model": SIR | {"r0": {"between": [3, 2]}}}, "r0.between.*empty range"),
        ({"initial_cases": {"A": {"between": [1, 200_000]}}}, "initial_cases.A.*more than the 100,000"),
        ({"groups": AGES, "model": SIR | {"infectious_days": {"young": 3}}}, "infectious_days.*no number for old"),
        ({"groups": AGES, "measures": [{"transmission": 0, "settings": ["shool"]}]}, "settings.*school"),
        ({"groups": AGES, "immune": {"groups": {"yung": 0.1}}}, "immune.groups.*young"),
        ({"record": {"places": ["Z"]}}, "record.places.*no place 'Z'"),
        ({"step_days": 1, "model": SIR | {"infectious_days": {"between": [0.5, 9]}}}, "model.*step_days"),
    ],
)
def test_a_bad_key_is_named(keys, words):
    with pytest.raises(epireach.InputError, match=words):
        town(**keys)
