"""Distances on the globe."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

EARTH_RADIUS_KM = 6371.0


def unit_vectors(places: pd.DataFrame) -> NDArray[np.float64]:
    latitude, longitude = np.radians(places[["latitude", "longitude"]].to_numpy(float)).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def kilometres(starts: pd.DataFrame, ends: pd.DataFrame) -> NDArray[np.float64]:
    """Great-circle distances from each row of `starts` to each row of `ends`."""
    # einsum, not BLAS, whose rounding depends on its threads.
    cosine = np.einsum("ik,jk->ij", unit_vectors(starts), unit_vectors(ends))
    return EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))
