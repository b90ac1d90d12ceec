"""The networks that have a name, built once for each setting and kept in the download cache."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epireach.errors import InputError
from epireach.files.datasets import DOWNLOADS, data_versions, dataset
from epireach.files.downloads import fetch
from epireach.files.parquet import Provenance, read_result, write_parts
from epireach.locations import download_cache
from epireach.networks.network import Network
from epireach.source_digest import source_digest


def _build_network(name: str, settings: Mapping[str, Any], mirror: Path | None) -> Network:
    """`settings` is the network's section of the config."""
    # Imported here because they are slow to import, and a cached network needs neither.
    if name == "synthetic":
        from epireach.networks.generators import synthetic_world
        from epireach.sampling.streams import generator

        return synthetic_world(settings["cities"], generator(settings["seed"], "networks/synthetic"))
    from epireach.files.air_sources import air_network

    return air_network(name, settings, mirror)


def cached_network(name: str, settings: Mapping[str, Any], mirror: Path | None) -> Network:
    if mirror:  # a wrong file there must not go unnoticed because the network was built before
        for file in (file for file in DOWNLOADS[name] if (mirror / file).is_file()):
            fetch(dataset(file), mirror)
    sources = [dataset(file).sha256 for file in DOWNLOADS[name]]
    recipe = json.dumps([settings, sources, data_versions(name), source_digest(Path(__file__))], sort_keys=True)
    folder = download_cache() / "networks" / f"{name}-{hashlib.sha256(recipe.encode()).hexdigest()[:16]}"
    try:
        return Network.from_frames(read_result(folder / "places.parquet"), read_result(folder / "flows.parquet"))
    except (FileNotFoundError, InputError):  # not built yet, or damaged
        network = _build_network(name, settings, mirror)
    write_parts(folder / "places.parquet", [network.stored_places], Provenance())
    write_parts(folder / "flows.parquet", [network.flows], Provenance())
    return network
