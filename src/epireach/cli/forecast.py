"""`epireach forecast`: three questions, answered with no ensemble."""

import re
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from epireach.arrival_forecast.methods import METHOD_NOTES
from epireach.arrival_forecast.origins import can_afford, threatening_origins
from epireach.arrival_forecast.setting import Setting
from epireach.cli.network_flags import OWN_NETWORK, READING, first_cases_table, flags_network, given_flags, says_one_way
from epireach.cli.output import print_table
from epireach.config.loading import validate
from epireach.config.scenarios import BASELINE, Question
from epireach.errors import InputError
from epireach.files.surveillance.first_cases import read_first_cases
from epireach.files.tables.headers import clean_text
from epireach.locations import usable_cores
from epireach.networks.network import Network
from epireach.report.assumptions import growth_words
from epireach.report.words import percent, printable
from epireach.scenarios.arrival_forecast import forecast_setting, variant_forecast
from epireach.scenarios.planning.limits import checked_plan
from epireach.scenarios.planning.take_off import take_off_theory
from epireach.scenarios.planning.warnings import flow_doubts

_DISEASE = ("preset", "r0", "transmission_rate", "latent_days", "infectious_days", "immune_days")
_TOP = 20
_FEW = 0.02  # of the rows


@contextmanager
def _in_terms_of_flags() -> Iterator[None]:
    """The config's model checks the flags, and its messages name its own keys."""

    def flag(found: re.Match[str]) -> str:
        return "--" + found[1].replace("_", "-")

    try:
        yield
    except InputError as error:
        message = re.sub(r"^config: (?:model: |(?:model\.)?(?=\w))", "", str(error))
        message = re.sub(r"^initial_cases\.[^:]*", "--origin", message).replace("this key", "this flag")
        keys = "|".join([*_DISEASE, *READING, *OWN_NETWORK, "days", "step_days", "mirror"])
        message = re.sub(r"^commuters\.share(?=:)", "--share", message)
        message = re.sub(rf"^({keys})\.", lambda found: f"{flag(found)}: ", message)
        message = re.sub(rf"`({keys})`", flag, re.sub(rf"^({keys})(?=:)", flag, message))
        raise InputError(re.sub(r"^columns\.", "--column ", message)) from None


def _note(text: str) -> None:
    """A key to paste must stay on one line."""
    print(printable(text) if "{" in text else textwrap.fill(printable(text), 100), file=sys.stderr)


def _question(arguments: Namespace) -> Question:
    implied = "SIRS" if arguments.immune_days else "SIR" if arguments.infectious_days else "SI"
    model = {"preset": "SEIR" if arguments.latent_days else implied} | given_flags(arguments, _DISEASE)
    if arguments.r0 and not (arguments.infectious_days or arguments.preset):
        raise InputError("--r0 needs --infectious-days. Where nobody recovers, give --transmission-rate in its place.")
    cases = dict.fromkeys(arguments.origin or [""], arguments.cases or 1)
    clock = given_flags(arguments, ("days", "step_days"))
    return validate(Question, {"model": model, "initial_cases": cases, "realisations": 0, **clock})


def _arrivals(question: Question, network: Network, is_one_way: bool) -> tuple[str, pd.DataFrame]:
    plan = checked_plan(question, network)
    for doubt in flow_doubts(plan, is_one_way):
        _note(f"Warning: {doubt}")
    table = variant_forecast(plan, BASELINE, usable_cores()).drop(columns="variant")
    days_unreached = (table.probability * (table.mean_day - question.days)).fillna(0)
    origins = ", ".join(network.label(int(place)) for place in plan.first_cases.nonzero()[0])
    heading = (
        f"Arrival within {question.days:g} days of {plan.first_cases.sum():,} case(s) in {origins}; days are given "
        f"arrival. The outbreak takes off with a chance of {percent(take_off_theory(plan))}."
    )
    return heading, table.iloc[np.argsort(days_unreached.to_numpy(), kind="stable")]


def _threats(arguments: Namespace, setting: Setting) -> tuple[str, pd.DataFrame]:
    try:
        target, cases = setting.network.find(clean_text(arguments.target)), arguments.cases or 1
    except InputError as error:
        raise InputError(f"--target: {error}") from None
    heading = f"The origins whose {cases:,} first case(s) would reach {setting.network.label(target)} soonest."
    return heading, threatening_origins(setting, target, cases, arguments.top or _TOP)


def _likely_origins(arguments: Namespace, setting: Setting) -> tuple[str, pd.DataFrame]:
    from epireach.arrival_forecast.origin_search import OriginSearch  # slow to import

    if arguments.cases:
        raise InputError("--cases has no effect on --first-cases, since the start date is unknown. Remove it.")
    seen = read_first_cases(first_cases_table(arguments), setting.network)
    for message in seen.warnings:
        _note(f"Warning: {message}")
    targets, days = seen.targets, seen.days
    if not can_afford(setting, len(targets)):
        _note("Warning: the network is too large to use the places with no report, so the ranking is less sure.")
        targets, days = targets[: np.isfinite(days).sum()], days[np.isfinite(days)]
    table = OriginSearch(setting, targets, usable_cores()).rank(days)
    start = seen.day_zero + pd.to_timedelta(table.pop("start_day").round(), unit="D")
    heading = (
        "Likely origins. One with log odds above −2 is about as likely as the first. A delay in reporting makes "
        "the start date late by as much."
    )
    return heading, table.assign(start_date=start.dt.strftime("%Y-%m-%d"))


def _note_the_rest(table: pd.DataFrame, shown: int, is_chosen: bool) -> None:
    """A method is explained if it is on show or common. For a few rows out of sight, a count is enough."""
    methods, rare = table.get("method", pd.Series("", table.index)), []
    for method, note in METHOD_NOTES.items():
        is_used = (methods == method).to_numpy()
        if is_used[:shown].any() or is_used.sum() > _FEW * len(table):
            _note(f"Method {method}, for {is_used.sum():,} of {len(table):,}: {note}")
        elif is_used.any():
            rare.append(f", {is_used.sum():,} of them {method}")
    if shown < len(table) and (rare or not is_chosen):
        _note(f"{len(table) - shown:,} more rows{''.join(rare)}: see --top and --format.")


def main(arguments: Namespace) -> None:
    with _in_terms_of_flags():
        question = _question(arguments)
        network, warnings = flags_network(arguments, question.journey_days)
        for message in warnings:
            _note(f"Warning: {message}")
        if network.commuters and network.commuters.generated_by:
            _note(f"The commuters are generated, not counted: {network.commuters.generated_by}.")
        if arguments.origin:
            heading, table = _arrivals(question, network, says_one_way(arguments))
        else:
            setting = forecast_setting(question, network)
            heading, table = (_likely_origins if arguments.first_cases else _threats)(arguments, setting)
    shown = table.head(arguments.top or (_TOP if arguments.format == "table" else len(table)))
    if arguments.format == "table":
        print(
            textwrap.fill(
                printable(f"{heading} Doubling time: {growth_words(question.model.as_model(), question)}."), 100
            ),
            end="\n\n",
        )
    print_table(shown, network, arguments.format)
    _note_the_rest(table, len(shown), bool(arguments.top))
