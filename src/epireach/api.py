"""Scenarios from Python: DataFrames in and out. The keywords are those of a scenario in the config."""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from epireach.config.fit import Hub
from epireach.config.loading import validate
from epireach.config.networks import NETWORKS
from epireach.config.own_network import split_network
from epireach.config.root import CommonConfig
from epireach.config.scenarios import FittedQuestion
from epireach.errors import InputError
from epireach.files.networks.network_tables import read_keyed_network
from epireach.locations import usable_cores
from epireach.networks.network import Network
from epireach.report.brief import answer_lines, fit_lines
from epireach.report.notebook import ShownInNotebooks
from epireach.scenarios.arrival_forecast import variant_forecast
from epireach.scenarios.fit.checks import checked_data
from epireach.scenarios.fit.hub import hub_table, hub_warnings
from epireach.scenarios.fit.steps import Fit, Fitted
from epireach.scenarios.inputs.networks import named_network
from epireach.scenarios.inputs.reading import read_tables
from epireach.scenarios.inputs.sources import Sources
from epireach.scenarios.planning.factors import factor_doubts
from epireach.scenarios.planning.limits import checked_plan
from epireach.scenarios.planning.plan import Plan
from epireach.scenarios.planning.warnings import flow_doubts, setup_warnings
from epireach.scenarios.simulation.draws import parameter_table
from epireach.scenarios.simulation.ensemble import HeldEnsemble
from epireach.scenarios.summaries.results import summarise

Table: TypeAlias = pd.DataFrame | str | os.PathLike[str] | Mapping[str, Any]
_MAX_ROWS_IN_MEMORY = 50_000_000


@dataclass(frozen=True, kw_only=True)
class ScenarioResult(ShownInNotebooks):
    """The tables of the same names in docs/results.md, and the report's warnings."""

    summary: str = ""  # the baseline's answer in three lines, after a fit's own
    arrivals: pd.DataFrame
    final_sizes: pd.DataFrame
    places: pd.DataFrame
    variants: pd.DataFrame
    curves: pd.DataFrame
    warnings: list[str]
    parameters: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Empty without the keys `fit` and `hub`.
    posterior: pd.DataFrame = field(default_factory=pd.DataFrame)
    diagnostics: pd.DataFrame = field(default_factory=pd.DataFrame)
    fit: pd.DataFrame = field(default_factory=pd.DataFrame)
    hub: pd.DataFrame = field(default_factory=pd.DataFrame)
    _watched: HeldEnsemble | Callable[[], HeldEnsemble] | None = field(default=None, repr=False, compare=False)

    @cached_property
    def _ensemble(self) -> HeldEnsemble:
        if self._watched is None:
            raise InputError("only a result of `simulate` has totals and series.")
        return self._watched() if callable(self._watched) else self._watched

    @cached_property
    def totals(self) -> pd.DataFrame:
        return self._ensemble.totals()

    @cached_property
    def series(self) -> pd.DataFrame:
        return self._ensemble.series()


def load_network(places: Table | None = None, flows: Table | None = None, **options: Any) -> Network:
    """From the keys of the config's `network`, where a table may be a DataFrame; or by a built-in network's name."""
    if isinstance(places, str) and flows is None and places in NETWORKS:
        mirror = options.pop("mirror", None)
        config = validate(CommonConfig, {"mirror": mirror, "networks": {places.replace("-", "_"): options}})
        return named_network(config, places).network
    if isinstance(places, str) and flows is None and not Path(places).suffix and not Path(places).exists():
        raise InputError(f"There is no file or network {places!r}. The networks are {', '.join(NETWORKS)}.")
    keys, sources = split_network({"places": places, "flows": flows, **options})
    written = {role: str(source) for role, source in sources.items() if isinstance(source, Path)}
    read = read_keyed_network(keys, sources, written=written, dialect="python")
    for message in read.warnings:
        warnings.warn(str(message), stacklevel=2)
    return read.network


def _check_memory(plan: Plan) -> None:
    if not 0 < plan.question.runs * len(plan.network) * len(plan.question.measures) <= _MAX_ROWS_IN_MEMORY:
        raise InputError(
            f"realisations: give at least 1, and at most {_MAX_ROWS_IN_MEMORY:,} rows of arrivals. `forecast` needs "
            "none, and `epireach run` takes more."
        )


def _plan(
    network: Network, scenario: dict[str, Any], seed: int, simulates: bool
) -> tuple[Plan, list[str], Fitted | None, Hub | None]:
    """With the warnings about the fit and the scenario's tables. `mirror` may be among its keys."""
    mirror = validate(CommonConfig, {"mirror": scenario.pop("mirror", None)}).mirror
    asked, fitted = validate(FittedQuestion, scenario), None
    question, notes = read_tables(asked, network, mirror, scenario, "python")
    plan = checked_plan(question, network)
    data = checked_data(plan, asked, Sources(network, asked.start_date, asked.days, raw=scenario, dialect="python"))
    if simulates:
        _check_memory(plan)
    for message in (notes := notes + (data.warnings if data else [])):
        warnings.warn(str(message), stacklevel=3)
    if data:
        fitted = Fit(plan, data.rows, asked.sampler, seed).run()
        for message in fitted.warnings:
            warnings.warn(message, stacklevel=3)
        plan, notes = plan.given(fitted.draws), fitted.warnings + notes
    return plan, [*map(str, notes)], fitted, asked.hub


def simulate(network: Network, *, seed: int = 1, **scenario: Any) -> ScenarioResult:
    """The ensemble that the workflow gives for the same scenario and seed."""
    seed = validate(CommonConfig, {"seed": seed}).seed
    plan, notes, fitted, hub = _plan(network, scenario, seed, simulates=True)
    runs, variants = plan.question.runs, plan.question.measures
    cautions = [*flow_doubts(plan), *factor_doubts(plan.question), *setup_warnings(plan)]
    # Most who give none of these keys want no quantities, so the same runs are made again if they do.
    question = plan.question
    ensemble = HeldEnsemble(plan, seed, bool(question.outcomes or question.groups or question.record or plan.uncertain))
    summaries = summarise(plan, ensemble)
    places = pd.concat(summaries.places, ignore_index=True)
    lines, tables = answer_lines(plan, places, summaries.variants, summaries.curves, warnings=summaries.warnings), {}
    if fitted:
        tables = {"posterior": fitted.posterior, "diagnostics": fitted.diagnostics, "fit": fitted.fit}
        lines = [*fit_lines(fitted.warnings, fitted.posterior, fitted.fit), *lines]
    if hub:
        tables["hub"] = hub_table(plan, hub, seed, tables.get("fit"))
        for message in hub_warnings(plan, hub, tables["hub"]):
            warnings.warn(message, stacklevel=2)
            notes.append(message)
    return ScenarioResult(
        summary="\n".join(lines),
        arrivals=ensemble.arrivals(),
        final_sizes=pd.concat(map(ensemble.final_sizes, variants), ignore_index=True),
        places=places,
        variants=summaries.variants,
        curves=summaries.curves,
        warnings=[*notes, *cautions, *summaries.warnings],
        parameters=parameter_table(plan, seed, range(runs)),
        _watched=ensemble if ensemble.watched else partial(HeldEnsemble, plan, seed, True),
        **tables,
    )


def forecast(network: Network, *, seed: int = 1, **scenario: Any) -> pd.DataFrame:
    """The table of forecast.parquet, with no ensemble. Only a `fit` uses the seed."""
    seed = validate(CommonConfig, {"seed": seed}).seed
    plan = _plan(network, scenario | {"realisations": 0, "hub": None}, seed, simulates=False)[0]
    tables = [variant_forecast(plan, variant, usable_cores()) for variant in plan.question.measures]
    return pd.concat(tables, ignore_index=True)
