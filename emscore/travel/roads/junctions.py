"""Give a drawn layer the junctions that it shows to the eye but lacks in its points."""

from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import counted
from emscore.model.roads import OFF_GRADE, Streets
from emscore.travel.roads.classes import LOCAL_STREET
from emscore.travel.roads.graph import METRES_PER_DEGREE

Shapes = NDArray[np.object_]
_NEAR_MISS_M = 3.0
_ON_THE_LINE_M = 1e-5
_STEPS_PER_DEGREE = 10_000_000


def ids_by_position(lat_lon: Floats) -> Ints:
    """0, 1, 2 and so on: the same for points in the same place, to a centimetre."""
    lat, lon = np.rint(lat_lon * _STEPS_PER_DEGREE).astype(np.int64).T
    return np.unique((lat << 32) + lon, return_inverse=True)[1]


def joined(streets: Streets) -> Streets:
    """With near misses closed, and crossings joined if the layer has few junctions of its own."""
    # Over a few metres, this is as good as a projection, and it can be undone exactly.
    metres = METRES_PER_DEGREE * np.array([1, np.cos(np.radians(streets.lat_lon[:, 0].mean()))])
    points = streets.lat_lon * metres
    lines = shapely.linestrings(points, indices=streets.line)
    tree = shapely.STRtree(lines)
    vertex = streets.point_id
    uses = np.bincount(vertex)

    is_end = (np.diff(streets.line, prepend=-1) > 0) | (np.diff(streets.line, append=-1) != 0)
    loose = np.flatnonzero(is_end & (uses[vertex] == 1))
    ends = shapely.points(points[loose])
    end, touched = tree.query(ends, predicate="dwithin", distance=_NEAR_MISS_M)
    own, off_grade = streets.line[loose[end]], streets.grade == OFF_GRADE
    # A street that ends beneath a viaduct does not lead on to it.
    passes = off_grade[touched] & ~off_grade[own]
    passes &= ~shapely.dwithin(ends[end], shapely.boundary(lines[touched]), _NEAR_MISS_M)
    end, touched = (each[(touched != own) & ~passes] for each in (end, touched))
    links = shapely.shortest_line(ends[end], lines[touched])
    new_points = shapely.get_coordinates(shapely.get_point(links, 1))

    crossings, crossed = _crossings(lines, tree, off_grade, points[uses[vertex] > 1])
    assumptions = streets.assumptions
    # Where junctions are drawn as such, the few other crossings are bridges.
    if (count := len(crossed) // 2) > (uses > 1).sum():
        new_points, touched = np.vstack([new_points, crossings]), np.append(touched, crossed)
        assumptions += (
            f"Most roads in the layer cross without a shared point, so its "
            f"{counted(count, 'crossing')} are all taken as junctions, unmarked bridges too.",
        )
    lines = np.append(_with_points(lines, new_points, touched), links)
    points, line = shapely.get_coordinates(lines, return_index=True)
    return replace(
        streets,
        lat_lon=points / metres,
        point_id=ids_by_position(points / metres),
        line=line,
        speed_kph=np.vstack([streets.speed_kph, np.full((len(links), 2), LOCAL_STREET.speed_kph)]),
        rank=np.append(streets.rank, streets.rank[touched[: len(links)]]),
        grade=np.append(streets.grade, streets.grade[touched[: len(links)]]),
        assumptions=assumptions,
    )


def _crossings(
    lines: Shapes, tree: shapely.STRtree, off_grade: Bools, junctions: Floats
) -> tuple[Floats, Ints]:
    """Where lines cross away from any junction: each such point twice, once with each line."""
    first, second = tree.query(lines, predicate="crosses")
    meet = (first < second) & ~off_grade[first] & ~off_grade[second]
    first, second = first[meet], second[meet]
    points, pair = shapely.get_coordinates(
        shapely.intersection(lines[first], lines[second]), return_index=True
    )
    bare = ~np.isin(points @ (1, 1j), junctions @ (1, 1j))
    return np.tile(points[bare], (2, 1)), np.append(first[pair[bare]], second[pair[bare]])


def _with_points(lines: Shapes, points: Floats, on_line: Ints) -> Shapes:
    changed, group = np.unique(on_line, return_inverse=True)
    order = np.argsort(group, kind="stable")
    lines = lines.copy()
    if len(changed):
        added = shapely.multipoints(points[order], indices=group[order])
        lines[changed] = shapely.snap(lines[changed], added, _ON_THE_LINE_M)
    return lines
