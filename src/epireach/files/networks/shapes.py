"""The centres of GeoJSON's shapes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_DEPTH = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}


def geometry_paths(geometry: dict[str, Any]) -> Iterator[tuple[NDArray[np.float64], int]]:
    """Each one's points, with 1 for an outline, −1 for a hole, and 0 for what has no area."""
    if geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from geometry_paths(part)
        return
    polygons = geometry["coordinates"]
    if polygons:
        for _ in range(3 - _DEPTH[geometry["type"]]):
            polygons = [polygons]
    for rings in polygons:
        for number, ring in enumerate(rings):
            if ring:
                sign = (-1 if number else 1) * geometry["type"].endswith("Polygon")
                yield np.array([(float(point[0]), float(point[1])) for point in ring]), sign


def centre(geometry: dict[str, Any] | None) -> tuple[float, float]:
    """The latitude and longitude of the centre of area. NaN for no shape, and infinite where they are not degrees."""
    paths = list(geometry_paths(geometry)) if geometry else []
    if not paths:
        return np.nan, np.nan
    points = np.concatenate([path for path, _ in paths])
    if not (np.abs(points) <= (360, 90.001)).all():
        return np.inf, np.inf
    if len(points) == 1:
        return float(points[0, 1]), float(points[0, 0])
    # A shape on both sides of the date line is narrower when the longitudes run from 0 to 360.
    is_split = np.ptp(points[:, 0]) > 180 and np.ptp(points[:, 0] % 360) < 180
    area, moment = 0.0, np.zeros(2)
    for path, sign in paths:
        if is_split:
            path[:, 0] %= 360
        here = path - path[0]
        after = np.roll(here, -1, axis=0)
        cross = here[:, 0] * after[:, 1] - after[:, 0] * here[:, 1]
        if twice := cross.sum():
            area += sign * abs(twice)
            moment += sign * abs(twice) * (path[0] + ((here + after) * cross[:, None]).sum(axis=0) / (3 * twice))
    longitude, latitude = moment / area if area > 0 else np.concatenate([path for path, _ in paths]).mean(axis=0)
    return round(float(latitude), 6), round(float(longitude - 360 * (is_split and longitude > 180)), 6)
