"""Longitudes that run on past 180°, so that a region across it can be measured and drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from emscore.model.arrays import Floats, Ints

_FAR_FROM_180 = 150


def middle(lon: Floats) -> float:
    """The mean direction of the known longitudes."""
    return float(np.angle(np.sum(np.exp(1j * np.radians(lon[np.isfinite(lon)]))), deg=True))


def near(lon: ArrayLike, centre: ArrayLike = 0.0) -> Floats:
    """The same meridians, numbered within 180° of `centre`: -179 is 181 beside 178."""
    return np.asarray(lon - 360 * np.round(np.subtract(lon, centre) / 360))


def positions_near(lat_lon: Floats, centre: float, part: Ints | None = None) -> Floats:
    """Positions with the same number in `part`, which must be sorted, stay together."""
    lon = near(lat_lon[:, 1], centre)
    if part is not None:
        lon = near(lon, lon[np.searchsorted(part, part)])
    return np.column_stack([lat_lon[:, 0], lon])


def shapes_near(shapes: Sequence[object], centre: float) -> NDArray[np.object_]:
    """Shapely shapes, each in one piece on the side of 180° where `centre` is."""
    moved = np.array(shapes, dtype=object)
    if abs(centre) > _FAR_FROM_180:
        lon_lat, shape = shapely.get_coordinates(moved, return_index=True)
        shapely.set_coordinates(moved, positions_near(lon_lat[:, ::-1], centre, shape)[:, ::-1])
        # Pieces that were cut at 180° now touch, which a valid shape's may not.
        whole = shapely.is_missing(moved) | shapely.is_valid(moved)
        moved[~whole] = shapely.make_valid(moved[~whole], method="structure", keep_collapsed=False)
    return moved


def geojson_near(shape: dict[str, Any], centre: float) -> dict[str, Any]:
    if abs(centre) <= _FAR_FROM_180:
        return shape
    return dict(shapely.geometry.mapping(shapes_near([shapely.geometry.shape(shape)], centre)[0]))
