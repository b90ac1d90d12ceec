"""The frame and the shapes of a scenario's map, packed for the browser."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.files.networks.outlines import Ring, Shape, country_shapes

_GRID = 8000  # cells across the frame, to which the points of shapes are rounded
_MAX_POINTS = 200_000
_LEAST_DEGREES = 2  # in a smaller frame, the countries' outlines are too coarse to be right


def _west_edge(longitudes: NDArray[np.float64]) -> float:
    """Where the map is cut: at the date line, unless the places lie close together across it."""
    ordered = np.unique((longitudes + 180) % 360 - 180)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = gaps.argmax()
    return -180.0 if gaps[widest] < max(90, gaps[-1] + 1e-9) else float(ordered[widest] + gaps[widest] / 2)


def _east_of(west: float, longitudes: NDArray[np.float64]) -> NDArray[np.float64]:
    return longitudes - 360 * ((longitudes - west) // 360)


def _turned(ring: Ring, west: float) -> Ring:
    """Moved as a whole, so that the cut tears no shape."""
    middle = ring[:, 0].mean()
    return ring + np.array([_east_of(west, middle) - middle, 0])


def _packed(rings: Sequence[Ring], cell: float) -> list[list[int]]:
    """Each ring as its first point, then its steps, in cells. Neighbours round alike, so their borders still meet."""
    packed = []
    for ring in rings:
        steps = np.diff(np.rint(ring / cell).astype(np.int64), axis=0, prepend=0)
        steps = steps[steps.any(axis=1) | (np.arange(len(steps)) == 0)]
        if len(steps) > 3:
            packed.append(steps.ravel().tolist())
    return packed


def _fitted(shapes: Sequence[Shape], cell: float) -> tuple[float, list[list[list[int]]]]:
    """On the finest grid, from this one, that keeps the page small."""
    packed = [_packed(shape.rings, cell) for shape in shapes]
    is_small = sum(len(ring) for rings in packed for ring in rings) <= 2 * _MAX_POINTS
    return (cell, packed) if is_small else _fitted(shapes, 2 * cell)


def _is_near(ring: Ring, low: NDArray[np.float64], high: NDArray[np.float64]) -> bool:
    return bool((ring.max(axis=0) >= low).all() and (ring.min(axis=0) <= high).all())


def map_data(places: pd.DataFrame, own: Sequence[Shape] = ()) -> dict[str, Any] | None:
    """For the page's `places`, in its order and indexed by id. None where no place has coordinates."""
    if "latitude" not in places or not (known := places[["longitude", "latitude"]].notna().all(axis=1)).any():
        return None
    west = _west_edge(places.longitude[known].to_numpy())
    points = np.column_stack([_east_of(west, places.longitude.to_numpy()), places.latitude])
    shapes = [Shape(shape.place, [_turned(ring, west) for ring in shape.rings]) for shape in own or country_shapes()]
    framed = np.concatenate([points[known], *(ring for shape in shapes if own for ring in shape.rings)])
    low, high = framed.min(axis=0), framed.max(axis=0)
    size = (high - low).max()
    if not size:  # one place, among its country's neighbours
        low, high, size = low - 5, high + 5, 10
    if not own:
        near = [[ring for ring in rings if _is_near(ring, low - 2 * size, high + 2 * size)] for _, rings in shapes]
        shapes = [Shape(None, rings) for rings in near if rings and size >= _LEAST_DEGREES]
    cell, packed = _fitted(shapes, size / _GRID if own else 0.02)
    rows = places.index.get_indexer([shape.place for shape in shapes]).tolist()
    return {
        "frame": [*low.tolist(), *high.tolist()],
        "points": [point if has else None for point, has in zip(points.round(5).tolist(), known, strict=True)],
        "cell": float(cell),
        "shapes": [{"row": row, "rings": rings} for row, rings in zip(rows, packed, strict=True) if rings],
        "has_countries": bool(shapes) and not own,
    }
