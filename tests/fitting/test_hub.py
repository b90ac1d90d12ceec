"""hub.csv, against the task `wk inc flu hosp` in hub-config/tasks.json of cdcepi/FluSight-forecast-hub, at 15ed051b."""

import io
import json
import warnings

import hubdata
import numpy as np
import pandas as pd
import pytest

from epireach import InputError, load_network, simulate
from epireach.files.spreadsheet import csv_text
from tests.support import network_of

TARGET = "wk inc flu hosp"
LEVELS = [0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99]
SATURDAYS = [f"{date:%Y-%m-%d}" for date in pd.date_range("2024-11-16", "2025-05-31", freq="7D")]
TASK_IDS = {
    "reference_date": SATURDAYS,
    "target": [TARGET],
    "horizon": [-1, 0, 1, 2, 3],
    "location": ["US", "01", "02", "04"],
    "target_end_date": SATURDAYS,
}
STATES = load_network(pd.DataFrame({"id": ["01", "02"], "population": [5_000_000, 700_000]}))
SCENARIO = {
    "start_date": "2024-11-01",
    "model": {"preset": "SIR", "r0": 1.3, "infectious_days": 3},
    "initial_cases": {"01": 2000, "02": 500},
    "outcomes": {"hospital": {"share": 0.02, "delay_days": 5}},
    "days": 90,
    "engine": "reaction_diffusion",
    "hub": {"reference_date": "2024-12-07", "targets": {TARGET: "hospital"}, "total": "US"},
}


def weekly(result, place):
    """From the daily series: the sum from each Sunday to its Saturday. A row has the day before its date."""
    series = result.series.query("quantity == 'hospital' and kind == 'new'")
    series = series[series.place.isna() if place == "US" else series.place == place]
    return series.set_index(pd.to_datetime(series.date) - pd.Timedelta(days=1))["mean"].resample("W-SAT").sum()


def test_the_hubs_own_reader_takes_it(tmp_path):
    task = {
        "task_ids": {name: {"required": None, "optional": values} for name, values in TASK_IDS.items()},
        "output_type": {
            "quantile": {"output_type_id": {"required": LEVELS}, "value": {"type": "double", "minimum": 0}}
        },
    }
    result = simulate(STATES, **SCENARIO | {"engine": "stochastic", "realisations": 30})
    files = {
        "hub-config/tasks.json": json.dumps({"rounds": [{"model_tasks": [task]}]}),
        "hub-config/admin.json": json.dumps({"file_format": ["csv"]}),
        "hub-config/model-metadata-schema.json": "{}",
        "model-output/our-model/2024-12-07-our-model.csv": csv_text(result.hub),
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    table = hubdata.connect_hub(tmp_path).to_table().to_pandas()
    assert list(result.hub)[5:] == ["output_type", "output_type_id", "value"] and len(table) == len(result.hub)
    for name, allowed in TASK_IDS.items():
        assert set(table[name].astype(str)) <= set(map(str, allowed))
    ahead = pd.to_datetime(table.target_end_date) - pd.to_datetime(table.reference_date)
    assert (ahead.dt.days == 7 * table.horizon).all() and table.value.min() >= 0
    forecasts = table.groupby(["location", "horizon"])
    assert len(forecasts) == 12
    for _, rows in forecasts:
        assert rows.output_type_id.astype(float).tolist() == LEVELS and rows.value.is_monotonic_increasing


def test_a_week_runs_from_sunday_to_saturday():
    with pytest.warns(UserWarning, match="12 of the 12 forecasts have 23 equal quantiles"):
        result = simulate(STATES, **SCENARIO)
    assert "23 equal quantiles" in result.warnings[0]
    for place, rows in result.hub.groupby("location"):
        assert rows.value.tolist() == pytest.approx(weekly(result, place)[rows.target_end_date].tolist(), abs=0.51)


def test_a_fitted_target_has_the_noise_of_its_counts():
    truth, rng = simulate(STATES, **SCENARIO | {"hub": None}), np.random.default_rng(1)
    weeks = {place: weekly(truth, place)["2024-11-09":"2025-01-25"] for place in STATES.ids}
    data = pd.DataFrame(weeks).map(lambda mean: rng.poisson(rng.gamma(10, mean / 10))).reset_index()
    fitted = {
        "model": SCENARIO["model"] | {"r0": {"between": [1.1, 1.6]}},
        "fit": {"data": data, "quantity": "hospital", "kind": "new", "until_date": "2024-12-07"},
        "sampler": {"effective_draws": 100},
        "realisations": 500,
    }
    result = simulate(STATES, **SCENARIO | fitted)
    hub = result.hub.set_index(["location", "target_end_date", "output_type_id"]).sort_index().value
    row = result.fit[(result.fit.place == "01") & (result.fit.date.astype(str) == "2024-12-14")].iloc[0]
    assert hub["01", "2024-12-14"][[0.05, 0.5, 0.95]].tolist() == pytest.approx([row.p05, row.p50, row.p95], rel=0.15)
    widths = hub[:, "2024-12-14", 0.95] - hub[:, "2024-12-14", 0.05]
    assert widths["US"] > 0.9 * widths["01"]


def town(**keys):
    """`start_date` is a Sunday."""
    scenario = {"model": {"preset": "SIR", "r0": 2, "infectious_days": 3}, "start_date": "2027-01-03", "days": 60}
    with warnings.catch_warnings(action="ignore"):
        return simulate(network_of([1_000_000]), **scenario | {"initial_cases": {"A": 1000}, "realisations": 20} | keys)


def infections_hub(reference_date):
    return {"reference_date": reference_date, "targets": {"infections": "infections"}}


@pytest.mark.parametrize("engine", ["stochastic", "reaction_diffusion"])
def test_weeks_are_on_the_clock_of_measures(engine):
    stop = [{"transmission": 0, "from_date": "2027-01-17"}]
    by_horizon = town(measures=stop, hub=infections_hub("2027-01-16"), engine=engine).hub.groupby("horizon").value
    assert by_horizon.min()[0] > 100_000 and by_horizon.max()[1] == 0


@pytest.mark.parametrize("engine", ["stochastic", "reaction_diffusion"])
def test_weeks_are_on_the_clock_of_imports(engine):
    dated = {"2027-01-09": 1, "2027-01-10": 10, "2027-01-16": 100, "2027-01-17": 5}
    imports = [{"place": "A", "date": date, "cases": cases} for date, cases in dated.items()]
    result = town(measures=[{"transmission": 0}], imports=imports, hub=infections_hub("2027-01-09"), engine=engine)
    assert result.hub.groupby("horizon").value.median().tolist() == [1001, 110, 5, 0]
    assert not any("of its week's 7 days" in warning for warning in result.warnings)


def test_values_are_whole_numbers_with_all_their_digits():
    model = {"preset": "SIR", "r0": {"between": [1.9, 2]}, "infectious_days": 3}
    result = simulate(STATES, **SCENARIO | {"model": model, "realisations": 20, "hub": infections_hub("2024-11-16")})
    written = pd.read_csv(io.StringIO(csv_text(result.hub)), dtype=str).value
    assert written.str.isdigit().all() and written.str.len().max() == 7


def test_a_partial_first_week_gets_a_warning():
    result = town(start_date="2027-01-07", hub=infections_hub("2027-01-09"))
    assert any("horizon 0 holds only 3 of its week's 7 days" in warning for warning in result.warnings)


def test_a_hub_needs_a_location():
    with pytest.raises(InputError, match="Record one, or give the hub a `total`"):
        town(record={"places": []}, hub=infections_hub("2027-01-16"))


@pytest.mark.parametrize("kind", ["new", "now"])
def test_counts_after_the_reference_date_are_refused(kind):
    early = {"data": pd.DataFrame({"date": ["2027-01-15", "2027-01-16"], "count": 9}), "quantity": "I", "kind": kind}
    late = early | {"data": pd.DataFrame({"date": ["2027-01-16", "2027-01-17"], "count": 9})}
    with pytest.raises(InputError, match=r"fit\[1\]: 1 fitted count.*later than.*`until_date: 2027-01-16`"):
        town(initial_cases={"A": {"between": [1, 9]}}, fit=[early, late], hub=infections_hub("2027-01-16"))


def test_a_count_that_begins_before_the_reference_date_and_ends_after_it_is_refused():
    mondays = pd.DataFrame({"date": ["2027-01-04", "2027-01-11"], "count": [5, 9]})
    fit = {"data": {"file": mondays, "dated_by": "start"}, "quantity": "infections", "kind": "new"}
    with pytest.raises(InputError, match=r"1 fitted count.*later than.*`until_date: 2027-01-10`"):
        town(initial_cases={"A": {"between": [1, 9]}}, fit=fit, hub=infections_hub("2027-01-16"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reference_date": "2024-12-04"}, "is a Wednesday. Give the Saturday that ends its week, 2024-12-07"),
        ({"reference_date": "2025-01-25"}, "after `days`"),
        ({"reference_date": "2024-10-26"}, "before `start_date`"),
        ({"targets": {TARGET: "hospitals"}}, "no quantity 'hospitals'.*hospital"),
        ({"total": "01"}, "is a place already"),
        ({"reference_date": "9999-12-31"}, "too late for its horizons"),
        ({"reference_date": "9999-12-25"}, "too late for its horizons"),
        ({"reference_date": "0001-01-06"}, "before `start_date`"),
        ({"targets": {"wk flu hosp rate change": "hospital"}}, "wk flu hosp rate change.*a change"),
        ({"targets": {"peak inc flu hosp": "hospital"}}, "peak inc flu hosp.*a peak"),
        ({"targets": {"peak week inc flu hosp": "hospital"}}, "a peak"),
        ({"targets": {"wk inc flu prop ed visits": "hospital"}}, "'prop' makes this target a proportion"),
        ({"targets": {"Flu_ED_visits_pct": "hospital"}}, "a proportion"),
        ({"targets": {"hospPer100k": "hospital"}}, "a rate"),
        ({"targets": {"1 wk ahead cum death": "hospital"}}, "a cumulative count"),
        ({"targets": {"7 day ahead inc hosp": "hospital"}}, "another period"),
        ({"targets": {"day inc hosp": "hospital"}}, "another period"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        simulate(STATES, **SCENARIO | {"hub": SCENARIO["hub"] | changes})
