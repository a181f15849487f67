"""Free-flow driving minutes between places, by road."""

import numpy as np
from scipy.spatial.distance import cdist

from emscore.model.arrays import Floats, Ints
from emscore.model.errors import InputError
from emscore.model.longitudes import middle
from emscore.model.progress import Progress
from emscore.model.roads import Roads, Streets
from emscore.travel.given import blocks
from emscore.travel.roads.access import OFF_ROAD_MIN_PER_M, Access, join_places
from emscore.travel.roads.cache import cached
from emscore.travel.roads.graph import Graph, around, build_graph, in_space
from emscore.travel.roads.paths import Edges, minutes_between

FAR_M = 500.0
_CUT_OFF_M = 100.0
_ELSEWHERE_M = 5000.0
_MOST_PLACES_FOR_PACE = 4000


def route(streets: Streets, lat_lon: Floats, radius_m: Floats, progress: Progress) -> Roads:
    """`radius_m` is the root-mean-square distance of a place's calls from its centre."""
    progress.checkpoint(0, "Joining the places to the roads")
    whole, streets = streets, around(streets, lat_lon)
    graph = build_graph(streets)
    if not len(graph.edges.tail):
        raise _elsewhere(whole, lat_lon)
    access = join_places(graph, lat_lon, radius_m)
    if access.nearest_m.min() > _ELSEWHERE_M:
        raise _elsewhere(whole, lat_lon)

    by_road = cached(
        [array.tobytes() for array in (*graph.edges, *access.links)],
        lambda: {"minutes": _by_road(graph, access, progress)},
    )["minutes"]
    minutes = _door_to_door(by_road, in_space(lat_lon), access.nearest_m, radius_m)

    far = access.nearest_m > FAR_M + radius_m
    cut_off = ~far & (access.gap_m > access.nearest_m + _CUT_OFF_M + radius_m)
    return Roads(streets, minutes, radius_m, access.gap_m, far, cut_off)


def _door_to_door(minutes: Floats, xyz_m: Floats, nearest_m: Floats, radius_m: Floats) -> Floats:
    """Changes `minutes` in place, as it may take a gigabyte."""
    paces, step = [], len(minutes) // _MOST_PLACES_FOR_PACE + 1
    for rows in blocks(len(minutes)):
        part, straight_m = minutes[rows], cdist(xyz_m[rows], xyz_m)
        # Two places nearer to each other than to the road would not go round by it.
        direct = straight_m <= nearest_m[rows, None] + nearest_m
        part[direct] = np.minimum(part[direct], OFF_ROAD_MIN_PER_M * straight_m[direct])
        apart = straight_m[::step, ::step] > 0
        paces.append(part[::step, ::step][apart] / straight_m[::step, ::step][apart])
    # As in the distance model, a drive within a zone takes time too.
    pace = np.concatenate(paces)
    within = ((np.median(pace) if len(pace) else OFF_ROAD_MIN_PER_M) * radius_m) ** 2
    for rows in blocks(len(minutes)):
        minutes[rows] = np.sqrt(minutes[rows] ** 2 + within[rows, None] + within)
    return minutes


def _by_road(graph: Graph, access: Access, progress: Progress) -> Floats:
    # A place is one vertex to leave and another to reach, so that no route cuts through it.
    place, vertex, minutes = access.links
    origins: Ints = len(graph.lat_lon) + np.arange(len(access.gap_m))
    ends = origins + len(origins)
    edges = graph.edges.plus(Edges(origins[place], vertex, minutes))
    return minutes_between(edges.plus(Edges(vertex, ends[place], minutes)), origins, ends, progress)


def _elsewhere(streets: Streets, lat_lon: Floats) -> InputError:
    roads, places = (
        f"{np.median(each[:, 0]):.2f}, {middle(each[:, 1]):.2f}"
        for each in (streets.lat_lon, lat_lon)
    )
    return InputError(
        f"The road file has no road within {_ELSEWHERE_M / 1000:g} km of any zone or base: "
        f"its roads lie around latitude and longitude {roads}, and the region around {places}. "
        "Check that it covers this region, and that its coordinate system is right."
    )
