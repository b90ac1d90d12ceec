"""`epireach outbreak-size`: the cases at a source, from those that were found abroad."""

import json
import sys
from argparse import Namespace

import numpy as np

from epireach.cli.network_flags import flags_network
from epireach.errors import InputError
from epireach.fitting.exports import cases_at_source
from epireach.networks.countries import country_keys
from epireach.networks.network import Network
from epireach.report.words import number, printable


def _note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def _travellers_abroad(network: Network, origin: int) -> float:
    leaves = network.origin == origin
    if "country" not in network.places or not network.places.country.iloc[origin]:
        _note("Note: the network gives no country, so all who leave count as travellers abroad.")
        return float(network.travellers[leaves].sum())
    countries = np.asarray(country_keys(network.places.country))
    return float(network.travellers[leaves & (countries[network.destination] != countries[origin])].sum())


def _source(arguments: Namespace) -> tuple[str, float, float]:
    """Its name, its travellers abroad a day, and its people."""
    if arguments.travellers and arguments.population:
        return arguments.origin or "the source", arguments.travellers, arguments.population
    if not arguments.origin:
        raise InputError("Give --origin, or both --travellers and --population.")
    read = flags_network(arguments, 1.0)
    for message in read.warnings:
        _note(f"Warning: {message}")
    try:
        origin = read.network.find(arguments.origin)
    except InputError as error:
        raise InputError(f"--origin: {error}") from None
    name, travellers = read.network.label(origin), arguments.travellers or _travellers_abroad(read.network, origin)
    if not travellers:
        raise InputError(f"Nobody travels abroad from {name} in this network. Give --travellers, a day.")
    return name, travellers, arguments.population or float(read.network.population[origin])


def main(arguments: Namespace) -> None:
    name, travellers, people = _source(arguments)
    exported, days = arguments.exported, arguments.window_days
    if not 1e-15 < travellers * days / max(people, 1) < 1:
        raise InputError(
            f"{travellers:,.6g} travellers a day for {days:g} days, of {people:,.0f} people, make no chance between 0 "
            "and 1 that a case goes abroad. Check --travellers, --window-days and --population."
        )
    cases, low, high = cases_at_source(exported, travellers * days / max(people, 1))
    if high > people:
        _note(f"Warning: the interval reaches above the {people:,.0f} people of {name}. Check the numbers.")
    if arguments.format == "json":
        used = {"exported": exported, "window_days": days, "travellers": travellers, "population": people}
        print(json.dumps({"cases": cases, "low": low, "high": high} | used, indent=1))
        return
    print(printable(f"About {number(cases)} cases in {name} (95% interval: {number(low)} to {number(high)})."))
    print(
        f"From {exported:,} found abroad, {number(travellers)} travellers abroad a day, {number(people)} people, and "
        f"{days:g} days\nfrom infection to detection. Cases that were missed abroad would make it more."
    )
