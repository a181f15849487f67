"""How places get on to the roads, and off them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from emscore.model.arrays import Bools, Floats, Ints
from emscore.travel.roads.graph import Graph, in_space
from emscore.travel.roads.paths import Edges

OFF_ROAD_KPH = 20.0
"""In a straight line, which makes it about 27 km/h on side streets that the file lacks."""
OFF_ROAD_MIN_PER_M = 60 / (1000 * OFF_ROAD_KPH)
# Wide enough to take in the other side of a divided road.
_ALSO_JOINS_WITHIN_M, _MOST_JOINS = 30.0, 6
_SURE_STREET_WITHIN_M = 200.0


@dataclass(frozen=True, eq=False)
class Access:
    links: Edges
    """From places to the vertices where they join the roads."""
    gap_m: Floats
    """From each place to the connected network."""
    nearest_m: Floats
    """From each place to any road."""


def join_places(graph: Graph, lat_lon: Floats, radius_m: Floats) -> Access:
    """Each place joins the connected network, and also a stranded road if that is nearer.

    So there is always a way, and an island's base reaches the island's calls by its own roads.
    """
    xyz_m, main = in_space(lat_lon), graph.connected & graph.joinable
    links, gap_m = _links(graph, main if main.any() else graph.connected, xyz_m, radius_m)
    stranded = graph.joinable & ~graph.connected
    if not stranded.any():
        return Access(links, gap_m, gap_m)
    local, local_m = _links(graph, stranded, xyz_m, radius_m)
    nearer = (local_m < gap_m)[local.tail]
    return Access(links.plus(local.select(nearer)), gap_m, np.minimum(gap_m, local_m))


def _links(graph: Graph, among: Bools, xyz_m: Floats, radius_m: Floats) -> tuple[Edges, Floats]:
    metres, nearest = _nearest(graph, among, xyz_m)
    sure = among & graph.at_grade
    if sure.any() and (sure != among).any():
        # Beside a line that is a bridge or a tunnel somewhere, a street close by is the safer bet.
        sure_m, sure_nearest = _nearest(graph, sure, xyz_m)
        safer = sure_m[:, 0] <= metres[:, 0] + _SURE_STREET_WITHIN_M
        metres[safer], nearest[safer] = sure_m[safer], sure_nearest[safer]
    close = metres <= metres[:, :1] + _ALSO_JOINS_WITHIN_M
    # A zone's calls lie along its roads, even if its centre is in a field.
    minutes = OFF_ROAD_MIN_PER_M * (metres - np.minimum(metres[:, :1], radius_m[:, None]))
    return Edges(np.nonzero(close)[0], nearest[close], minutes[close]), metres[:, 0]


def _nearest(graph: Graph, among: Bools, xyz_m: Floats) -> tuple[Floats, Ints]:
    """[place, join]. Where there are too few vertices, the last distances are infinite."""
    vertices: Ints = np.flatnonzero(among)
    metres, found = KDTree(graph.xyz_m[vertices], balanced_tree=False).query(xyz_m, k=_MOST_JOINS)
    return metres, vertices.take(found, mode="clip")
