"""A result agrees with itself: people are conserved, and each summary follows from the tables beneath it."""

import datetime
import math
import re

import numpy as np
import pandas as pd

from tests.properties.case import parts
from tests.properties.comparing import EVERYWHERE, KEYS, assert_close, keyed
from tests.reference.scenario_model import Population, day_of, infected_compartments, written_out

LEVELS = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


def _tolerance(case):
    """In people. The series' sums are exact to a billionth of one."""
    return 1e-6 + 1e-9 * case.scenario["network"]["places"].population.sum()


def people_are_conserved(case):
    population, tolerance = Population(case.fixed), _tolerance(case)
    series, outcomes = keyed(case.full_result, "series"), list(case.scenario.get("outcomes", {}))
    quantiles = series[["p05", "p25", "p50", "p75", "p95"]]
    assert (np.diff(quantiles, prepend=0) >= -tolerance).all(), "quantiles are negative or out of order"
    now = series["mean"].xs("now", level="kind").unstack("quantity", fill_value=0)
    infected = list(infected_compartments(written_out(case.fixed["model"])))
    assert_close(now.infections, now[infected].sum(axis=1), "the infected", tolerance)
    people = now.drop(columns=["infections", *outcomes]).sum(axis=1)
    for (_, place, group), counts in people.groupby(["variant", "place", "group"]):
        if place == EVERYWHERE or not population.travel_rate.any():
            in_place = np.isin(population.ids, population.ids if place == EVERYWHERE else place)
            in_group = np.isin(population.groups, population.groups if group == "all" else group)
            assert_close(counts, population.people[in_group][:, in_place].sum(), "people", tolerance)
    for level, whole in (("place", EVERYWHERE), ("group", "all"))[: 1 + ("groups" in case.scenario)]:
        means = series["mean"].unstack(level)
        assert_close(means[whole], means.drop(columns=whole).sum(axis=1), f"the sum over {level}s", tolerance)
    totals = keyed(case.full_result, "totals").total.unstack("quantity")
    for name in outcomes:
        assert (totals[name] <= totals.infections + tolerance).all(), f"more {name} than infections"


def tables_agree(case):
    """Those of each run with one another, and with the series."""
    result, tolerance = case.full_result, _tolerance(case)
    sizes, totals, series = (keyed(result, name) for name in ("final_sizes", "totals", "series"))
    by_group = totals.total.unstack("group")
    assert_close(by_group["all"].xs("infections", level="quantity"), sizes.infected, "infections", tolerance)
    if "groups" in case.scenario:
        assert_close(by_group["all"], by_group.drop(columns="all").sum(axis=1), "the groups' totals", tolerance)
    assert_close(sizes.attack_ratio, sizes.infected / Population(case.fixed).size.sum(), "attack_ratio")
    arrivals = keyed(result, "arrivals").day.unstack("place")
    assert_close(sizes.places_reached, arrivals.notna().sum(axis=1), "places_reached")
    assert not (arrivals.max(axis=1) > sizes.end_day + 0.0101).any(), "a place is reached after the run's end"
    daily = series["mean"].xs(EVERYWHERE, level="place").unstack("day")
    means = totals[["total", "peak"]].groupby(["variant", "group", "quantity"]).mean()
    assert (daily.xs("now", level="kind").max(axis=1) <= means.peak + tolerance).all(), "a series passes its peak"
    steps = case.scenario["days"] / case.scenario.get("step_days", 1)
    if case.scenario["days"] % 1 == 0 and math.isclose(steps, round(steps)):  # the run ends with a day
        assert_close(daily.xs("new", level="kind").sum(axis=1), means.total, "the sum of the series", tolerance)
    for name in KEYS.keys() - {"parameters", "posterior"}:
        _check_dates(getattr(result, name), case.scenario.get("start_date"), name)


def _check_dates(table, start_date, name):
    """A time's date is the one on which it falls."""
    for column in (column for column in table if column.endswith("date")):
        days = next(table[own] for own in (column[:-4] + "day", column.removesuffix("_date")) if own in table)
        elapsed = (pd.to_datetime(table[column]).dt.tz_localize(None) - pd.Timestamp(start_date)).dt.days
        assert_close(elapsed, np.floor(days + 1e-7), f"{name}.{column}")


def summaries_agree_with_the_runs(case):
    result, tolerance = case.result, _tolerance(case)
    sizes, arrivals = keyed(result, "final_sizes"), keyed(result, "arrivals").day.unstack("place")
    for variant in case.variants:
        effects, places = keyed(result, "variants").loc[variant], keyed(result, "places").loc[variant]
        for quantity in ("infected", "attack_ratio", "places_reached"):
            own, baseline = sizes[quantity][variant], sizes[quantity]["baseline"]
            expected = [own.mean(), (own - baseline).mean()]
            assert_close(effects.loc[quantity, ["mean", "change"]], expected, f"{variant}: {quantity}", tolerance)
        days = arrivals.loc[variant]
        assert_close(places.probability, days.notna().mean(), f"{variant}: probability")
        assert_close(places.mean_day, days.mean(), f"{variant}: mean_day")
        assert_close(places.delay_days, (days - arrivals.loc["baseline"]).mean(), f"{variant}: delay_days")
        for column, level in LEVELS.items():
            expected = [_quantile(days[place].dropna(), level) for place in places.index]
            assert_close(places[column], expected, f"{variant}: {column}")
        assert_close(
            places.infections.sum(), sizes.infected[variant].mean(), f"{variant}: infections", 1e-4 + tolerance
        )
        _check_counted_runs(case, variant, sizes.infected[variant], effects["mean"].get("take_off"))
    for table in (result.variants, result.places):
        for low in (column for column in table if column.endswith("low")):
            estimate = table[low.removesuffix("low").removesuffix("_") or "mean"]
            is_outside = (table[low] > estimate + 1e-9) | (table[low.replace("low", "high")] < estimate - 1e-9)
            assert not is_outside.any(), f"an interval misses its own estimate:\n{table[is_outside]}"
    _check_parameters(case)
    _check_hub(case)


def _quantile(values, level):
    return np.quantile(values, level - 1e-9, method="inverted_cdf") if len(values) else np.nan


def _check_counted_runs(case, variant, infected, take_off):
    """The curves and the series are over the runs that take off, which are the largest; or over all."""
    curve, series = keyed(case.result, "curves").loc[variant].iloc[-1], keyed(case.result, "series").loc[variant]
    counted = len(infected)
    if not case.is_deterministic:
        if "take_off_cases" in case.scenario:
            assert_close(take_off, (infected >= case.scenario["take_off_cases"]).mean(), f"{variant}: take_off")
        if "fit" not in case.scenario:
            counted = round(take_off * len(infected)) or len(infected)
    assert {curve.realisations, *series.realisations} == {counted}, f"{variant}: not over {counted} runs"
    expected = infected.nlargest(counted).quantile([*LEVELS.values()])
    assert_close(curve[[f"infected_{name}" for name in LEVELS]], expected, f"{variant}: curves", _tolerance(case))


def _check_parameters(case):
    priors = {
        ".".join(map(str, path)): prior
        for path, prior in parts(case.scenario)
        if isinstance(prior, dict) and prior.keys() & {"between", "mean"}
    }
    assert {*case.result.parameters.parameter} == priors.keys()
    for name, values in case.result.parameters.groupby("parameter").value:
        assert values.between(*priors[name].get("between", (0, np.inf))).all(), f"{name} is outside its prior"
        if "fit" in case.scenario and not name.startswith("variants"):
            posterior = case.result.posterior
            assert values.isin(posterior.value[posterior.parameter == name]).all(), f"{name} is not the posterior's"


def _check_hub(case):
    if not (keys := case.scenario.get("hub")):
        return
    hub = case.full_result.hub
    assert (hub.value % 1 == 0).all() and (hub.value >= 0).all()
    series = keyed(case.full_result, "series").loc["baseline"].xs(("all", "new"), level=["group", "kind"])
    for (target, location, end), rows in hub.groupby(["target", "location", "target_end_date"]):
        values = rows.sort_values("output_type_id").value
        assert values.is_monotonic_increasing
        if "fit" not in case.scenario:  # which adds noise
            last = day_of(case.scenario, {"date": end}) + 1  # the series' day d is what came since day d − 1
            place = EVERYWHERE if location == keys.get("total") else location
            week = series.loc[place, keys["targets"][target]].loc[last - 6 : last]
            # Under 100 runs, the outer quantiles are the least and the most.
            assert values.iloc[0] - 1 <= week["mean"].sum() <= values.iloc[-1] + 1, f"{target} in {location} by {end}"


_NUMBER = re.compile(r"(?<![\w.])([<>]?)(\d[\d,]*(?:\.\d+)?(?:e-?\d+)?)(%| million| billion)?")
_DATE = re.compile(r"\d{1,2} [A-Z][a-z]{2} \d{4}")


def _is_shown_by(shown, values):
    """Whether one of the values rounds to the number as it is shown."""
    side, digits, unit = shown
    scale = {"": 1, "%": 0.01, " million": 1e6, " billion": 1e9}[unit]
    number, mantissa, _, exponent = float(digits.replace(",", "")) * scale, *digits.partition("e")
    half = 0.5001 * scale * 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    if side:
        return any(value < number if side == "<" else value > number for value in values)
    return any(abs(value - number) <= half for value in values)


def the_text_agrees_with_the_tables(case):
    """Each number and date in `summary` is one that its line may quote from the tables."""
    result, scenario = case.result, case.scenario
    effects, places = keyed(result, "variants").loc["baseline"], keyed(result, "places").loc["baseline"]
    curve, runs = keyed(result, "curves").loc["baseline"].iloc[-1], result.final_sizes.realisation.nunique()
    take_off = effects.loc["take_off", ["mean", "low", "high"]]
    for line in result.summary.splitlines():
        heading, _, text = line.partition(":")
        text = re.sub(r"9[05]% (interval|of)", "", text)
        if heading == "Take-off":
            assert not (text.startswith(" No:") and take_off["mean"] > 0), line
            assert not (text.startswith(" Yes:") and take_off["mean"] < 1), line
            assert not (case.is_deterministic and re.search("chance|probability", text) and "%" in text), line
            values = [scenario["days"], *take_off, runs]
            if size := re.search(r"([\d,]+) infections", text):  # the threshold, which is in no table
                infected = keyed(result, "final_sizes").infected["baseline"]
                assert (infected >= int(size[1].replace(",", ""))).mean() <= take_off["mean"], line
            text = re.sub(r"[\d,.]+( [mb]illion)? infections", "", text)
        elif heading == "Arrival":
            first = re.search(r"First in (\w+)", text)
            values = [*places.loc[first[1], ["mean_day", "probability"]]] if first else [scenario["days"]]
            assert first or len(places) == 1 or not (places.mean_day > 0).any(), line
        elif heading == "Size":
            quantiles = [curve[f"infected_{name}"] for name in LEVELS]
            values = [scenario["days"], *(quantiles if "median" in text else [effects["mean"].infected])]
        elif heading == "Fitted":
            name, _, text = text.strip().partition(" ")
            values = result.posterior.value[result.posterior.parameter == name].quantile([0.025, 0.5, 0.975])
        elif heading == "Score":
            name = re.search(r"rows? of (\S+),", text)[1]
            rows, text = (
                result.fit[result.fit.series == name].dropna(subset=["wis", "baseline_wis"]),
                text.replace(name, ""),
            )
            values = [rows.wis.mean(), rows.baseline_wis.mean(), len(rows)]
        else:
            assert heading == "Warning", f"no check knows the line {line!r}"
            continue
        for shown in _DATE.findall(text):
            date = datetime.datetime.strptime(shown, "%d %b %Y").date().isoformat()
            assert day_of(scenario, {"date": date}) == math.floor(values[0] + 1e-9), line
        for shown in _NUMBER.findall(_DATE.sub("", text)):
            assert _is_shown_by(shown, values), f"{''.join(shown)} in {line!r} is none of {list(values)}"
