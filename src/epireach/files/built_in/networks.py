"""The networks that have a name, built once for each setting and kept in the download cache."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from epireach.errors import InputError
from epireach.files.built_in.datasets import DOWNLOADS, data_versions, dataset
from epireach.files.built_in.downloads import fetch
from epireach.files.parquet import Provenance, read_result, write_parts
from epireach.locations import download_cache, readable_download_caches
from epireach.networks.network import Network
from epireach.source_digest import source_digest

_TABLES = ("places.parquet", "flows.parquet")


def _build_network(name: str, settings: Mapping[str, Any], mirror: Path | None) -> Network:
    """`settings` is the network's section of the config."""
    # Imported here because they are slow to import, and a cached network needs neither.
    if name == "synthetic":
        from epireach.networks.generators import synthetic_world
        from epireach.sampling.streams import generator

        return synthetic_world(settings["cities"], generator(settings["seed"], "networks/synthetic"))
    from epireach.files.built_in.air_sources import air_network

    return air_network(name, settings, mirror)


def cached_network(name: str, settings: Mapping[str, Any], mirror: Path | None) -> Network:
    if mirror:  # a wrong file there must not go unnoticed because the network was built before
        for file in (file for file in DOWNLOADS[name] if (mirror / file).is_file()):
            fetch(dataset(file), mirror)
    sources = [dataset(file).sha256 for file in DOWNLOADS[name]]
    recipe = json.dumps([settings, sources, data_versions(name), source_digest(Path(__file__))], sort_keys=True)
    folder = Path("networks", f"{name}-{hashlib.sha256(recipe.encode()).hexdigest()[:16]}")
    for cache in readable_download_caches():
        with suppress(OSError, InputError):  # not built yet, or damaged
            return Network.from_frames(*(read_result(cache / folder / table) for table in _TABLES))
    network = _build_network(name, settings, mirror)
    with suppress(OSError):  # a full cache costs only the time to build it again
        for table, frame in zip(_TABLES, (network.stored_places, network.flows), strict=True):
            write_parts(download_cache() / folder / table, [frame], Provenance())
    return network
