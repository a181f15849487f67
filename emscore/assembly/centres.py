"""A zone in parts that lie far apart stands where its calls are, and not in the sea between."""

from dataclasses import replace

import numpy as np
import shapely

from emscore.assembly.notes import Notes
from emscore.io.places.outlines import centres, unwrapped
from emscore.io.places.reading import Places
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import some_of
from emscore.model.longitudes import near

_MOST_CALLS = 100_000
_SLIGHT_DEGREES = 0.003
_MUCH_LEFT_OUT = 0.2


def on_main_parts(places: Places, call_lat_lon: Floats, notes: Notes) -> Places:
    """The main part is the one with the most calls, or else the largest."""
    outlines = places.rows["outline"].to_numpy()
    in_parts = np.flatnonzero(shapely.get_num_geometries(outlines) > 1)
    if places.is_settled or not len(in_parts):
        return places
    lat_lon = places.rows[["lat", "lon"]].to_numpy(copy=True)
    sample = call_lat_lon[np.isfinite(call_lat_lon[:, 0])][:: len(call_lat_lon) // _MOST_CALLS + 1]
    # A zone across 180° has longitudes that run on past it.
    sample = np.vstack([sample, sample[sample[:, 1] < 0] + (0, 360)])
    calls = shapely.STRtree(shapely.points(sample[:, ::-1]))
    moved, doubtful = list[str](), list[str]()
    for zone in in_parts:
        parts = _areas(unwrapped(outlines[zone]))
        held = np.bincount(calls.query(parts, predicate="intersects")[0], minlength=len(parts))
        size = held if held.any() else shapely.area(parts)
        main = _beside(parts, int(size.argmax()))
        centre = centres(np.array([shapely.multipolygons(parts[main])]))[0]
        if np.abs(near(centre - lat_lon[zone])).max() > _SLIGHT_DEGREES:
            lat_lon[zone] = centre
            is_close = size[~main].sum() > _MUCH_LEFT_OUT * size.sum()
            (doubtful if is_close else moved).append(places.rows["id"].iloc[zone])
    if moved:
        notes.assumptions.append(
            f"The zones {some_of(moved)} have outlying parts, and stand on their main ones."
        )
    if doubtful:
        notes.warnings.append(
            f"{places.file_name}: the zones {some_of(doubtful)} are in parts that lie far apart. "
            "All drives to each go to its main part. Make the other parts zones of their own."
        )
    return replace(places, rows=places.rows.assign(lat=lat_lon[:, 0], lon=lat_lon[:, 1]))


def _areas(shape: shapely.Geometry) -> np.ndarray:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return np.asarray(parts[shapely.area(parts) > 0])


def _beside(parts: np.ndarray, main: int) -> Bools:
    """The parts that are no farther from the main one than it is wide."""
    width = np.sqrt(parts[main].area)
    return np.asarray(shapely.dwithin(shapely.envelope(parts), parts[main].envelope, width))
