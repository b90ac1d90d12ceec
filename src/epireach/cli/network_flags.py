"""The network and the tables that `epireach forecast`'s flags name."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from epireach.config.loading import validate
from epireach.config.own_network import split_network, split_table
from epireach.config.root import CommonConfig
from epireach.config.tables import FirstCaseKeys, LinkKeys
from epireach.config.yaml_text import read_flag
from epireach.errors import InputError
from epireach.files.networks.network_tables import ReadNetwork, read_keyed_network
from epireach.files.tables.given import TABLES, Given, Options
from epireach.scenarios.inputs.networks import named_network

READING = ("period", "both_ways", "decimal", "encoding")
OWN_NETWORK = (*TABLES, "country", "time_away")


def given_flags(arguments: Namespace, keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: value for key in keys if (value := getattr(arguments, key)) is not None}


def _table(role: str, text: str) -> Any:
    """A path, or the mapping that a config would have."""
    is_mapping = text.lstrip().startswith("{") and ":" in text and not Path(text[:200]).is_file()
    return read_flag(text, f"--{role.replace('_', '-')}") if is_mapping else text


def flags_network(arguments: Namespace, journey_days: float) -> ReadNetwork:
    keys = given_flags(arguments, (*OWN_NETWORK, *READING))
    keys |= {role: _table(role, keys[role]) for role in TABLES if role in keys}
    if arguments.column:
        keys["columns"] = dict(item.partition("=")[::2] for item in arguments.column)
    if arguments.share is not None:
        if keys.get("commuters", "radiation" if arguments.country else None) != "radiation":
            raise InputError("--share is for --country or --commuters radiation. Add one, or remove it.")
        keys["commuters"] = {"model": "radiation", "share": arguments.share}
    if not (arguments.places or arguments.country):
        if flags := [key for key in keys if key != "encoding" or not getattr(arguments, "first_cases", None)]:
            flag = "column" if flags[0] == "columns" else flags[0].replace("_", "-")
            raise InputError(f"--{flag} needs --places or --country, and cannot go with a built-in --network.")
        config = validate(CommonConfig, {"mirror": arguments.mirror})
        return named_network(config, arguments.network or "world-air")
    if arguments.network:
        raise InputError("Give either --network, or your own --places or --country.")
    keys, sources = split_network(keys)
    return read_keyed_network(keys, sources, journey_days, {role: str(path) for role, path in sources.items()}, "flags")


def first_cases_table(arguments: Namespace) -> Given:
    source, keys = split_table("--first-cases", _table("first_cases", arguments.first_cases))
    try:
        keys = validate(FirstCaseKeys, keys).keys
    except InputError as error:
        raise InputError(f"--first-cases: {str(error).removeprefix('config: ')}") from None
    return Given(source, "first_cases", keys, Options(encoding=arguments.encoding), str(source), "flags")


def says_one_way(arguments: Namespace) -> bool:
    return bool(arguments.flows) and (
        validate(LinkKeys, split_table("flows", _table("flows", arguments.flows))[1]).both_ways is False
    )
