"""Scenarios from Python: DataFrames in and out. The keywords are those of a scenario in the config."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from epireach.config.loading import validate
from epireach.config.networks import NETWORKS
from epireach.config.root import Config
from epireach.config.scenarios import BASELINE, Question, Reading
from epireach.errors import InputError
from epireach.files.network_tables import read_network
from epireach.files.parquet import plain_table
from epireach.files.tables import Source
from epireach.locations import usable_cores
from epireach.networks.network import Network
from epireach.scenarios.cautions import run_warnings, setup_warnings
from epireach.scenarios.ensemble import batches
from epireach.scenarios.forecast import variant_forecast
from epireach.scenarios.networks import named_network
from epireach.scenarios.plan import Plan
from epireach.scenarios.summary import curve_bands, place_summary, variant_summary

Table: TypeAlias = pd.DataFrame | str | os.PathLike[str]
_MAX_ROWS_IN_MEMORY = 50_000_000


@dataclass(frozen=True, kw_only=True)
class ScenarioResult:
    """The tables of the same names in docs/results.md, and the report's warnings."""

    arrivals: pd.DataFrame
    final_sizes: pd.DataFrame
    places: pd.DataFrame
    variants: pd.DataFrame
    curves: pd.DataFrame
    warnings: list[str]


def load_network(places: Table, flows: Table | None = None, **options: Any) -> Network:
    """From two tables or files, with the options of the config's `network`; or by a built-in network's name."""
    if flows is None:
        if not isinstance(places, str) or places not in NETWORKS:
            raise InputError(f"Give places and flows, or one of the names {', '.join(NETWORKS)}.")
        mirror = options.pop("mirror", None)
        config = validate(Config, {"mirror": mirror, "networks": {places.replace("-", "_"): options}})
        return named_network(config, places).network

    def source(name: str, table: Table) -> Source:
        return (name, table) if isinstance(table, pd.DataFrame) else Path(table)

    read = read_network(source("places", places), source("flows", flows), validate(Reading, options))
    for message in read.warnings:
        warnings.warn(message, stacklevel=2)
    return read.network


def simulate(network: Network, *, seed: int = 1, **scenario: Any) -> ScenarioResult:
    """The ensemble that the workflow gives for the same scenario and seed."""
    plan, seed = Plan(validate(Question, scenario), network), validate(Config, {"seed": seed}).seed
    runs, variants = plan.question.runs, plan.question.measures
    if not 0 < runs * len(network) * len(variants) <= _MAX_ROWS_IN_MEMORY:
        raise InputError(
            f"realisations: give at least 1, and at most {_MAX_ROWS_IN_MEMORY:,} rows of arrivals. `forecast` needs "
            "none, and `epireach run` takes more."
        )
    arrivals, sizes, days, places, effects, bands, cautions = [], {}, {}, [], [], [], [*setup_warnings(plan)]
    for variant in variants:
        rows, final_sizes, histories, infections = zip(*batches(plan, variant, range(runs), seed), strict=True)
        arrivals.append(plain_table(pa.concat_tables(rows)))
        sizes[variant], curves = pd.concat(final_sizes), pd.concat(histories)
        days[variant] = arrivals[-1]["day"].to_numpy().reshape(runs, -1)
        places.append(place_summary(plan, variant, [(days[variant], days[BASELINE])], np.sum(infections, axis=0)))
        effects.append(pd.DataFrame(variant_summary(plan, variant, sizes[variant], sizes[BASELINE])))
        bands.append(curve_bands(plan, curves))
        cautions += run_warnings(plan, variant, sizes[variant], curves)
    return ScenarioResult(
        arrivals=pa.concat_tables(arrivals).to_pandas(),
        final_sizes=pd.concat(sizes.values(), ignore_index=True),
        places=pd.concat(places, ignore_index=True),
        variants=pd.concat(effects, ignore_index=True),
        curves=pd.concat(bands, ignore_index=True),
        warnings=cautions,
    )


def forecast(network: Network, **scenario: Any) -> pd.DataFrame:
    """The table of forecast.parquet, with no ensemble."""
    plan = Plan(validate(Question, scenario | {"realisations": 0}), network)
    tables = [variant_forecast(plan, variant, usable_cores()) for variant in plan.question.measures]
    return pd.concat(tables, ignore_index=True)
