"""`make accuracy`: the errors of continuous time, forecasts, the origin search and fits. Name tables for just those."""

import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.fit_accuracy import back_test_rows, calibration_rows
from benchmarks.fit_false_alarms import false_alarm_rows
from benchmarks.markdown import print_markdown
from benchmarks.radiation import radiation_rows
from benchmarks.real_data import real_commuters
from epireach.api import forecast as forecast_table
from epireach.api import load_network
from epireach.arrival_forecast.arrivals import MAX_WORK, forecast_arrivals
from epireach.arrival_forecast.origin_search import OriginSearch
from epireach.config.scenarios import Question
from epireach.engines.metapopulation.continuous.engine import simulate_continuously
from epireach.engines.metapopulation.inputs import arrival_days
from epireach.estimates import Z95
from epireach.locations import usable_cores
from epireach.networks.network import Network
from epireach.sampling.streams import generator, stream_keys
from epireach.scenarios.arrival_forecast import variant_setting
from epireach.scenarios.planning.plan import Plan
from tests.reference import forecast_checks as checks
from tests.reference.continuous_checks import CHECKS, LIMITS

RUNS, OUTBREAKS, OBSERVED = 1000, 100, 30
SI = {"preset": "SI", "transmission_rate": 0.5}
SEIR = {"preset": "SEIR", "r0": 1.8, "latent_days": 2, "infectious_days": 3}
_TEST_RUNS_TIMES = 12
_ENOUGH_ARRIVALS = 100  # with fewer, the ensemble's own mean day is too uncertain to judge by


def ensemble_days(plan: Plan, cases: NDArray[np.int64]) -> NDArray[np.float64]:
    """[realisation, place] of the variant "v", from first cases of the same shape."""
    model, periods = plan.model("v"), list(plan.periods("v"))

    def chunk(first: int) -> NDArray[np.float64]:
        own = cases[first : first + 50]
        keys = stream_keys(1, "accuracy", range(first, first + len(own)))
        outcome = simulate_continuously(
            model, plan.network, own, keys, plan.clock, periods=periods, until_all_reached=True
        )
        return arrival_days(outcome.arrival_step, plan.tick_days)

    with ThreadPoolExecutor(usable_cores()) as pool:
        return np.vstack(list(pool.map(chunk, range(0, len(cases), 50))))


def scores(
    label: str, network: Network, model: dict[str, Any], origin: str, *measures: dict[str, Any], **options: Any
) -> dict[str, str]:
    cases, max_work = options.get("cases", 1), options.get("max_work", MAX_WORK)
    question = Question.model_validate({"model": model, "initial_cases": {origin: cases}, "variants": {"v": measures}})
    plan = Plan(question, network)
    setting = variant_setting(plan, "v")
    start = time.process_time()
    forecast = forecast_arrivals(setting, plan.first_cases, max_work=max_work)
    seconds, days = time.process_time() - start, ensemble_days(plan, np.tile(plan.first_cases, (RUNS, 1)))
    answered = forecast.probability.notna().to_numpy() & (plan.first_cases == 0)
    forecast, simulated = forecast[answered].reset_index(), pd.DataFrame(days[:, answered])
    error = (forecast.mean_day - simulated.mean())[simulated.count() >= _ENOUGH_ARRIVALS].abs().mean()
    covered = (simulated.ge(forecast.p05) & simulated.le(forecast.p95)).sum().sum() / max(simulated.count().sum(), 1)
    row = {
        "Case": f"{label}, from {origin}",
        "Places answered": f"{answered.sum():,} of {len(network) - 1:,}",
        "Error, days": f"{error:.2f}",
        "Error, e-folds": f"{error * abs(setting.growth_rate):.2f}",
        "Coverage": f"{covered:.1%}" if answered.any() else "nan",
        "Error of chance": f"{(forecast.probability - simulated.count() / RUNS).abs().mean():.3f}",
        "CPU, s": f"{seconds:.1f}",
    }
    return {column: "–" if text == "nan" else text for column, text in row.items()}


def forecast_rows(world: Network, synthetic: Network) -> Iterator[dict[str, str]]:
    for name, network, origins in (("world-air", world, ["HKG", "KRO"]), ("synthetic", synthetic, ["C0", "C480"])):
        for model in (SI, SEIR):
            yield from (scores(f"{name}, {model['preset']}", network, model, origin) for origin in origins)
    closure = {"travel": 0.1, "places": ["LOS"], "from_day": 20}
    yield scores("world-air, SEIR, its travel × 0.1 from day 20", world, SEIR, "LOS", closure)
    yield scores("world-air, SI, method `sampled`", world, SI, "HKG", max_work=MAX_WORK / 1000)
    for label, measure in {
        "transmission × 0.7 on days 30 to 90": {"transmission": 0.7, "from_day": 30, "to_day": 90},
        "transmission × 0.4 from day 70": {"transmission": 0.4, "from_day": 70},
        "20% vaccinated on day 30": {"vaccinate": 0.2, "from_day": 30},
    }.items():
        yield scores(f"synthetic, SEIR, {label}", synthetic, SEIR, "C0", measure)
    for r0 in (0.9, 1.0, 1.1):
        yield scores(f"synthetic, SEIR, R0 = {r0}, 200 cases", synthetic, SEIR | {"r0": r0}, "C0", cases=200)
    for shrink in (100, 1000):
        places = synthetic.places.assign(population=synthetic.population // shrink)
        tiny = Network(places, synthetic.origin, synthetic.destination, synthetic.travellers / shrink)
        yield scores(f"synthetic, SEIR, people and flows ÷ {shrink:,}", tiny, SEIR, "C0")


def origin_rows(world: Network) -> Iterator[dict[str, str]]:
    """SEIR outbreaks from ten cases, half in a random city and half in that of a random person."""
    question = {"model": SEIR, "initial_cases": {"LOS": 1}, "variants": {"v": []}}
    year, start = (Plan(Question.model_validate(question | {"days": days}), world) for days in (365, 200))
    setting, rng = variant_setting(year, "v"), generator(1, "accuracy")
    origins = rng.choice(len(world), OUTBREAKS, p=(world.population / world.population.sum() + 1 / len(world)) / 2)
    days = ensemble_days(start, 10 * (origins[:, None] == np.arange(len(world))))
    took_off = np.isfinite(days).sum(axis=1) > 10 * OBSERVED
    for unit, groups in (("cities", world.places.groupby("id")), ("countries", world.places.groupby("country"))):
        targets = [places.to_numpy() for places in groups.groups.values()]
        search = OriginSearch(setting, targets, usable_cores())
        arrivals = np.column_stack([np.fmin.reduce(days[:, target], axis=1) for target in targets])[took_off]
        for delay, share in ((0, 1), (7, 1), (21, 1), (7, 0.3)):
            found = []
            for origin, arrival in zip(origins[took_off], arrivals, strict=True):
                reports = arrival + np.round(rng.gamma(2, delay / 2, len(arrival)))
                reports[rng.random(len(reports)) >= share] = np.nan
                by_date = np.argsort(reports, kind="stable")[:OBSERVED]
                ranked = search.rank(np.where(reports <= np.nanmax(reports[by_date]), reports, np.nan)).origin
                # The plain guess: the largest cities of the earliest reports.
                plain = np.concatenate([targets[i][np.argsort(-world.population[targets[i]])] for i in by_date])
                found.append(
                    [[origin in ids[:top] for top in (1, 5)] for ids in (world.ids.get_indexer(ranked), plain)]
                )
            ours, theirs = (f"{first:.0%} / {five:.0%}" for first, five in np.mean(found, axis=0))
            yield {
                "Reports": f"first {OBSERVED} {unit}",
                "Mean delay, days": str(delay),
                "Share that reports": f"{share:.0%}",
                "Outbreaks": str(len(found)),
                "Search": ours,
                "Earliest report": theirs,
            }


def continuous_rows() -> Iterator[dict[str, str]]:
    """For each route and quantity, the largest error. A target is met if no case lies beyond it by more than chance."""
    for route, cases in CHECKS.items():
        with ThreadPoolExecutor(usable_cores()) as pool:
            results = pool.map(lambda check: check(_TEST_RUNS_TIMES), cases.values())
        errors = pd.DataFrame(
            [{"case": case, **error._asdict()} for case, own in zip(cases, results, strict=True) for error in own]
        )
        errors["beyond"] = errors.error.abs() - Z95 * errors.standard_error
        for quantity, rows in errors.groupby("quantity"):
            worst = rows.loc[rows.error.abs().idxmax()]
            yield {
                "Against": route,
                "Quantity": str(quantity),
                "Cases": str(len(rows)),
                "Largest error in": worst.case,
                "Its error (95%)": f"{worst.error:+.2g} ± {Z95 * worst.standard_error:.2g}",
                "Target": f"{LIMITS[quantity]:g}: {'met' if rows.beyond.max() <= LIMITS[quantity] else 'MISSED'}",
            }


def commuter_rows() -> Iterator[dict[str, str]]:
    for name, folder, origin in (("Italy", "italy-2020", "LO"), ("The UK", "uk-2011", "E06000001")):
        if network := real_commuters(folder):
            yield scores(f"{name}'s commuters, SEIR", network, SEIR, origin)
            cut = {"travel": 0.1, "from_day": 20}
            yield scores(f"{name}'s commuters, SEIR, all travel × 0.1 from day 20", network, SEIR, origin, cut)


def condition_rows() -> Iterator[dict[str, str]]:
    """Each case with flows in continuous time, then with commuters too and in steps of half a day."""
    ways = [(checks.cities(40), None), (checks.cities(40, has_commuters=True), 0.5)]
    for label, case in checks.CASES.items():
        found = []
        for network, step_days in ways:
            scenario = checks.scenario_of(case) | {"step_days": step_days}
            found.append(
                checks.errors(forecast_table(network, **scenario), checks.simulated_days(network, scenario, 2 * RUNS))
            )
        yield {
            "Case": label,
            "Out of range": " / ".join(str(own.places - own.answered) for own in found),
            "Error, days": " / ".join(f"{own.days:.1f}" for own in found),
            "Spread, days": " / ".join(f"{own.spread:.0f}" for own in found),
            "Coverage": " / ".join(f"{own.coverage:.0%}" for own in found),
            "Error of chance": " / ".join(f"{own.probability:.3f}" for own in found),
        }


TABLES = {
    "commuters": commuter_rows,
    "conditions": condition_rows,
    "radiation": radiation_rows,
    "continuous": continuous_rows,
    "calibration": calibration_rows,
    "false_alarms": false_alarm_rows,
    "back_test": back_test_rows,
    "forecast": lambda: forecast_rows(load_network("world-air"), load_network("synthetic")),
    "origins": lambda: origin_rows(load_network("world-air")),
}

if __name__ == "__main__":
    for table in sys.argv[1:] or TABLES:
        print_markdown(TABLES[table]())
        print()
