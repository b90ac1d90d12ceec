"""The shapes that maps are drawn with: the countries', and those in a user's GeoJSON table of places."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.files.networks.places import read_places
from epireach.files.networks.shapes import geometry_paths
from epireach.files.tables.containers import unpacked
from epireach.files.tables.given import TABLES, Given, Options
from epireach.files.tables.json_tables import is_json, json_documents
from epireach.files.tables.text import decode
from epireach.locations import WORKFLOW

Ring = NDArray[np.float64]  # [point, (longitude, latitude)]


class Shape(NamedTuple):
    place: str | None  # None for one that is only background
    rings: list[Ring]


def _rings(feature: Mapping[str, Any]) -> list[Ring]:
    geometry = feature.get("geometry")
    return [path for path, sign in geometry_paths(geometry) if sign] if geometry else []


def country_shapes() -> list[Shape]:
    """Natural Earth's, at 1:110 million."""
    features = json.loads((WORKFLOW / "data" / "tables" / "outlines_110m.json").read_bytes())["features"]
    return [Shape(None, _rings(feature)) for feature in features]


def _features(content: Any) -> Iterator[dict[str, Any]]:
    if isinstance(content, list):
        for item in content:
            yield from _features(item)
    elif isinstance(content, dict):
        yield from [content] if content.get("type") == "Feature" else _features(content.get("features"))


def own_shapes(path: Path, keys: Mapping[str, Any]) -> list[Shape]:
    """Of a table of places that has been read with these keys of a network. Empty unless it has areas in degrees."""
    shared = Options(**{key: keys[key] for key in ("columns", "encoding", "decimal") if key in keys})
    given = Given(path, "places", keys.get("places", {}), shared)
    raw = unpacked(path, given.options.member)
    if b"Polygon" not in raw.replace(b"\0", b"") or raw.startswith((b"PAR1", b"PK")):
        return []
    text = decode(raw, str(path), given.options.encoding)
    areas = [*map(_rings, _features([*json_documents(str(path), text)]))] if is_json(text) else []
    if not any(areas) or any((np.abs(ring) > (360, 90.001)).any() for rings in areas for ring in rings):
        return []
    link_ids = next(filter(None, (keys.get(role, {}).get("ids") for role in TABLES[1:])), None)
    places = read_places(given, link_ids)
    if len(places.by_row) != len(areas):  # rows were added up, so a place is no one shape
        return [Shape(None, rings) for rings in areas if rings]
    ids = places.frame["id"].tolist()
    return [Shape(ids[row], rings) for row, rings in zip(places.by_row, areas, strict=True) if row >= 0 and rings]
