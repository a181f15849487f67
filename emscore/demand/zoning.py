"""Zones as H3 hexagons, and which zone or district a position lies in."""

from collections.abc import Sequence
from dataclasses import dataclass

import h3
import numpy as np
import shapely

from emscore.model.arrays import Floats, Ints
from emscore.model.longitudes import middle, positions_near, shapes_near
from emscore.model.region import Geometry

_FINEST, _USUAL_COARSEST = 9, 7
_MOST_ZONES, _FEWEST_CALLS_PER_ZONE = 1500, 10
_RMS_RADIUS_PER_EDGE = (5 / 12) ** 0.5


@dataclass(frozen=True, eq=False)
class Hexagons:
    resolution: int
    ids: tuple[str, ...]
    zone_of_call: Ints

    @property
    def centres(self) -> Floats:
        return np.array([h3.cell_to_latlng(cell) for cell in self.ids])

    @property
    def outlines(self) -> tuple[Geometry, ...]:
        return tuple(shapely.geometry.mapping(hexagon_outline(cell)) for cell in self.ids)

    @property
    def edge_m(self) -> float:
        area_m2 = h3.cell_area(self.ids[len(self.ids) // 2], unit="m^2")
        return float(np.sqrt(area_m2 / (1.5 * np.sqrt(3))))

    @property
    def radius_m(self) -> float:
        return float(self.edge_m * _RMS_RADIUS_PER_EDGE)


def hexagons(lat_lon: Floats, resolution: int | None = None) -> Hexagons:
    """The cells that hold calls: by default the finest that are few enough and full enough."""
    spots, spot_of_call = np.unique(lat_lon, axis=0, return_inverse=True)
    for level in [resolution] if resolution else range(_FINEST, -1, -1):
        cells = [h3.latlng_to_cell(lat, lon, level) for lat, lon in spots.tolist()]
        ids, zone_of_spot = np.unique(cells, return_inverse=True)
        full_enough = len(lat_lon) >= _FEWEST_CALLS_PER_ZONE * len(ids) or level <= _USUAL_COARSEST
        if len(ids) <= _MOST_ZONES and full_enough:
            break
    return Hexagons(level, tuple(ids.tolist()), zone_of_spot[spot_of_call.ravel()].astype(np.int64))


def hexagon_outline(cell: str) -> shapely.Polygon:
    """One that lies across 180° runs on past it."""
    corners = positions_near(np.array(h3.cell_to_boundary(cell)), h3.cell_to_latlng(cell)[1])
    return shapely.Polygon(corners[:, ::-1])


def containing(outlines: Sequence[object], lat_lon: Floats) -> Ints:
    """The index of the first shapely outline that holds each position, or -1."""
    centre = middle(lat_lon[:, 1])
    points = shapely.STRtree(shapely.points(positions_near(lat_lon, centre)[:, ::-1]))
    outline, point = points.query(shapes_near(outlines, centre), predicate="intersects")
    found = np.full(len(lat_lon), len(outlines), dtype=np.int64)
    np.minimum.at(found, point, outline)
    return np.where(found < len(outlines), found, -1)
