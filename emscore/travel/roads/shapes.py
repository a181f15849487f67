"""What maps show of the roads: their lines, and the areas within a drive of some bases."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.region import Geometry, Region
from emscore.model.roads import LANE, Roads
from emscore.travel.roads.access import OFF_ROAD_MIN_PER_M, join_places
from emscore.travel.roads.graph import METRES_PER_DEGREE, build_graph, in_space
from emscore.travel.roads.paths import Edges, minutes_from_nearest

_MOST_DRAWN_POINTS = 20_000
_CELLS_PER_SIDE, _ROADSIDE_M = 250, 250.0
_LEAST_MARGIN_DEGREES = 0.01


def road_lines(region: Region, roads: Roads) -> dict[int, Geometry]:
    """By rank: as many ranks as a browser draws quickly, from the motorways down."""
    streets, (low, high) = roads.streets, _view(region)
    lines = shapely.linestrings(streets.lat_lon[:, ::-1], indices=streets.line)
    in_view = shapely.intersects(lines, shapely.box(*low, *high))
    drawn: dict[int, Geometry] = {}
    room = _MOST_DRAWN_POINTS
    for rank in np.unique(streets.rank[in_view & (streets.rank != LANE)]).tolist():
        merged = shapely.line_merge(
            shapely.multilinestrings(lines[in_view & (streets.rank == rank)])
        )
        parts = shapely.get_parts(
            merged.simplify((high - low).max() / 2000, preserve_topology=False)
        )
        parts = parts[np.argsort(-shapely.length(parts))]
        points = np.cumsum(shapely.get_num_coordinates(parts))
        # A rank is left out whole, unless it is the only one: then its longest roads are shown.
        if len(parts) and (points[-1] <= room or not drawn):
            drawn[rank] = _as_geojson(shapely.multilinestrings(parts[: 1 + (points <= room).sum()]))
            room -= points[-1]
    return drawn


def drive_time_areas(
    region: Region, roads: Roads, bases: Ints, limits_min: Sequence[float]
) -> list[Geometry | None]:
    """For each limit, the roadside that the nearest base reaches by then and not by the last."""
    low, high = _view(region)
    metres = METRES_PER_DEGREE * np.array([np.cos(np.radians((low[1] + high[1]) / 2)), 1])
    cell_m = ((high - low) * metres).max() / _CELLS_PER_SIDE
    cell = cell_m / metres
    columns, rows = np.ceil((high - low) / cell).astype(int)
    centres = low + cell * (np.indices((columns, rows)).reshape(2, -1).T + 0.5)
    free_flow = _minutes_to(region, roads, bases, centres[:, ::-1], max(_ROADSIDE_M, cell_m))
    minutes = _calibrated(region, roads, free_flow).reshape(columns, rows)

    areas: list[Geometry | None] = []
    nearer = shapely.Polygon()
    for limit in limits_min:
        reached = _outline(minutes <= limit)
        band, nearer = reached - nearer, reached | nearer
        band = shapely.transform(band, lambda xy: low + cell * xy)
        areas.append(None if band.is_empty else _as_geojson(band))
    return areas


def _minutes_to(
    region: Region, roads: Roads, bases: Ints, lat_lon: Floats, roadside_m: float
) -> Floats:
    """Infinite beyond the roadside, so that lakes and moors stay blank."""
    graph, nodes = build_graph(roads.streets), region.base_nodes[bases]
    size = len(graph.lat_lon)
    place, vertex, minutes = join_places(graph, region.lat_lon[nodes], roads.radius_m[nodes]).links
    edges = graph.edges.plus(Edges(size + place, vertex, minutes))
    reached = minutes_from_nearest(edges, size + np.arange(len(nodes)), size + len(nodes))
    exits = np.flatnonzero(graph.joinable) if graph.joinable.any() else np.arange(size)
    gap_m, nearest = KDTree(graph.xyz_m[exits], balanced_tree=False).query(in_space(lat_lon))
    by_road = reached[exits[nearest]] + OFF_ROAD_MIN_PER_M * gap_m
    return np.where(gap_m <= roadside_m, by_road, np.inf)


def _calibrated(region: Region, roads: Roads, free_flow: Floats) -> Floats:
    """By the straight line that turned the roads' minutes into the region's."""
    before, after = (each[region.base_nodes].ravel() for each in (roads.minutes, region.minutes))
    if np.ptp(before) == 0:
        return free_flow
    pace, delay_min = np.polyfit(before, after, 1)
    return np.asarray(delay_min + pace * free_flow)


def _outline(cells: Bools) -> shapely.Geometry:
    steps = np.diff(cells.astype(int), prepend=0, append=0)
    (column, start), (_, end) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    blocks = shapely.union_all(shapely.box(column, start, column + 1, end))
    # Out and in again, which rounds off the cells' corners and fills the pinholes.
    return shapely.MultiPolygon() | blocks.buffer(0.7, 2).buffer(-0.7, 2).simplify(0.5)


def _view(region: Region) -> tuple[Floats, Floats]:
    """The corners, in longitude and latitude, of the region and its surroundings."""
    lon_lat = region.drawn_lat_lon[:, ::-1]
    low, high = lon_lat.min(axis=0), lon_lat.max(axis=0)
    margin = max(_LEAST_MARGIN_DEGREES, 0.15 * (high - low).max())
    return low - margin, high + margin


def _as_geojson(shape: shapely.Geometry) -> Geometry:
    return dict(shapely.geometry.mapping(shapely.transform(shape, lambda xy: xy.round(5))))
