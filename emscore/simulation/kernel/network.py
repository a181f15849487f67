"""A region as the arrays that the kernel reads."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from emscore.model.arrays import Floats, Ints
from emscore.model.region import Region, Zones

# No point of a cell is more than half a diagonal from its centre.
_HALF_DIAGONAL = 0.71


class Network(NamedTuple):
    minutes_to: Floats
    """[to node, from node], so that the drives to one call lie side by side in memory."""
    base_nodes: Ints
    nearest_bases: Ints
    """[zone, rank]"""
    nearest_min: Floats
    """[zone, rank]: the drive from each of those."""
    longest_min: float
    """A longer drive stands for no route. Infinite where every place can be reached."""
    road_zones: int
    """The number of zones where the minutes come from roads, and otherwise 0."""
    top_speed: Floats
    """By zone: no drive there covers more cells a minute, as the crow flies."""
    cells_per_side: int
    """Of a square grid over the region; 0 where the nodes have no positions."""
    cell_xy: Floats
    """Each node's position, measured in cells."""
    cell_start: Ints
    cell_zones: Ints
    """`cell_zones[cell_start[c]:cell_start[c + 1]]` can be nearest to a point in cell c."""
    cell_slack: Floats
    """No point in the cell is farther than this from its nearest zone."""


_Grid = tuple[int, Floats, Ints, Ints, Floats]
_grids: WeakKeyDictionary[Zones, _Grid] = WeakKeyDictionary()
_networks: WeakKeyDictionary[Region, Network] = WeakKeyDictionary()


def network_of(region: Region) -> Network:
    if region not in _networks:
        # A scenario's region differs in its bases and speeds, never in its nodes.
        if region.zones not in _grids:
            _grids[region.zones] = _grid(region)
        grid, minutes_to = _grids[region.zones], np.ascontiguousarray(region.minutes.T)
        from_bases = np.ascontiguousarray(region.base_minutes.T)
        _networks[region] = Network(
            minutes_to,
            region.base_nodes,
            np.argsort(from_bases, axis=1),
            np.sort(from_bases, axis=1),
            float(region.longest_drive_min),
            len(region.zones) if region.roads else 0,
            _top_speeds(minutes_to, grid[1][: len(region.zones)]),
            *grid,
        )
    return _networks[region]


def _top_speeds(minutes_to: Floats, zone_xy: Floats) -> Floats:
    x, y = zone_xy.T
    speeds = [
        np.max(
            np.sqrt((x - x[zone]) ** 2 + (y - y[zone]) ** 2) / (minutes_to[zone, : len(x)] + 1e-12)
        )
        for zone in range(len(x))
    ]
    return np.asarray(np.array(speeds) * 1.001, dtype=float)


def _grid(region: Region) -> _Grid:
    if not region.has_positions:
        return 0, np.zeros((0, 2)), np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    side = min(int(8 * len(region.zones) ** 0.5), 256)
    offsets_m = region.xy_m - region.xy_m.min(axis=0)
    cell_xy = np.ascontiguousarray(offsets_m * (side / (offsets_m.max() + 1)))
    centres = np.indices((side, side)).reshape(2, -1).T + 0.5
    zones = KDTree(cell_xy[: len(region.zones)])
    slack = zones.query(centres)[0] + _HALF_DIAGONAL
    rivals = zones.query_ball_point(centres, slack + _HALF_DIAGONAL, return_sorted=True)
    cell_start = np.cumsum([0, *map(len, rivals)], dtype=np.int64)
    return side, cell_xy, cell_start, np.concatenate(rivals).astype(np.int64), slack
