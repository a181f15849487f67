"""Streets as a directed graph, with vertices close enough together to join places to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.longitudes import middle, positions_near
from emscore.model.roads import AT_GRADE, MOTORWAY, OFF_GRADE, Streets
from emscore.travel.roads.paths import Edges

_EARTH_RADIUS_M = 6_371_009.0
METRES_PER_DEGREE = _EARTH_RADIUS_M * np.pi / 180
_SPACING_M = 40.0
_MOST_VERTICES = 4_000_000
_LEAST_MARGIN_DEGREES = 0.3


@dataclass(frozen=True, eq=False)
class Graph:
    lat_lon: Floats
    edges: Edges
    joinable: Bools
    """The vertices where a place may join the road."""
    at_grade: Bools
    """Those of them that are certainly on neither a bridge nor a tunnel."""

    @cached_property
    def xyz_m(self) -> Floats:
        return in_space(self.lat_lon)

    @cached_property
    def connected(self) -> Bools:
        """The largest set of vertices that can all be reached from one another."""
        size, edges = len(self.lat_lon), self.edges
        links = csr_array((np.ones(len(edges.tail)), (edges.tail, edges.head)), shape=(size, size))
        part: Ints = connected_components(links, connection="strong")[1]
        return np.isin(part, np.bincount(part).argmax())


def in_space(lat_lon: Floats) -> Floats:
    """Metres from the centre of the Earth, in which nearby distances are true everywhere."""
    lat, lon = np.radians(lat_lon).T
    directions = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.column_stack([axis * _EARTH_RADIUS_M for axis in directions])


def around(streets: Streets, lat_lon: Floats) -> Streets:
    """The lines that a drive between these places could use, out of a much larger extract.

    Their longitudes run on past 180° where the places' do.
    """
    centre = middle(lat_lon[:, 1])
    lat_lon = positions_near(lat_lon, centre)
    streets = replace(streets, lat_lon=positions_near(streets.lat_lon, centre, streets.line))
    low, high = lat_lon.min(axis=0), lat_lon.max(axis=0)
    stretch = np.array([1, 1 / max(np.cos(np.radians(low[0])), 0.1)])
    margin = stretch * max(_LEAST_MARGIN_DEGREES, ((high - low) / stretch).max() / 2)
    starts = np.flatnonzero(np.diff(streets.line, prepend=-1))
    kept = (
        (np.maximum.reduceat(streets.lat_lon, starts) >= low - margin)
        & (np.minimum.reduceat(streets.lat_lon, starts) <= high + margin)
    ).all(axis=1)
    points = kept[streets.line]
    return replace(
        streets,
        lat_lon=streets.lat_lon[points],
        point_id=streets.point_id[points],
        line=(np.cumsum(kept) - 1)[streets.line[points]],
        speed_kph=streets.speed_kph[kept],
        rank=streets.rank[kept],
        grade=streets.grade[kept],
    )


def build_graph(streets: Streets) -> Graph:
    _, first, vertex = np.unique(streets.point_id, return_index=True, return_inverse=True)
    start = np.flatnonzero((np.diff(streets.line) == 0) & (np.diff(vertex) != 0))
    xyz_m = in_space(streets.lat_lon)
    length_m = np.linalg.norm(xyz_m[start + 1] - xyz_m[start], axis=1)

    # Each segment is cut into equal pieces, and each piece but its last ends at a new vertex.
    pieces = 1 + (length_m // max(_SPACING_M, length_m.sum() / _MOST_VERTICES)).astype(np.int64)
    segment = np.repeat(np.arange(len(start)), pieces)
    number = np.arange(len(segment)) - np.repeat(np.cumsum(pieces) - pieces, pieces) + 1
    inner, point = number < pieces[segment], start[segment]
    head = np.where(inner, len(first) + np.cumsum(inner) - 1, vertex[point + 1])
    tail = np.where(number == 1, vertex[point], np.roll(head, 1))
    origin, done = streets.lat_lon[point[inner]], (number / pieces[segment])[inner, None]
    added = origin + done * (streets.lat_lon[point[inner] + 1] - origin)

    speed_kph = streets.speed_kph[streets.line[point]].T.ravel()
    allowed, piece_km = speed_kph > 0, np.tile((length_m / pieces)[segment], 2) / 1000
    edges = Edges(
        np.append(tail, head)[allowed],
        np.append(head, tail)[allowed],
        60 * piece_km[allowed] / speed_kph[allowed],
    )
    joinable, at_grade = np.zeros((2, len(first) + len(added)), dtype=bool)
    grade = np.where(streets.rank == MOTORWAY, OFF_GRADE, streets.grade)[streets.line[point]]
    for vertices, chosen in ((joinable, grade != OFF_GRADE), (at_grade, grade == AT_GRADE)):
        vertices[tail[chosen]] = vertices[head[chosen]] = True
    return Graph(np.vstack([streets.lat_lon[first], added]), edges, joinable, at_grade)
