"""The drivable ways of an OpenStreetMap extract."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import osmium

from emscore.io.files import File
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import InputError, counted
from emscore.model.progress import Progress
from emscore.model.roads import Streets
from emscore.travel.roads.classes import OSM_CLASSES, OSM_PATHS
from emscore.travel.roads.tags import (
    CLOSED,
    KEYS,
    Tags,
    Tally,
    is_for_emergencies,
    stops_an_ambulance,
)

Stretch = list[tuple[int, tuple[float, float]]]
MOST_POINTS = 20_000_000
_WAYS_PER_REPORT = 5000
_BYTES_PER_WAY = 600
_AT_180_DEGREES = 179.999999


def is_extract(file: File) -> bool:
    if root := re.match(rb"(?:\xef\xbb\xbf|\s|<[?!][^>]*>)*<(\w+)", file.data[:2000]):
        return root[1] == b"osm" or file.suffix == ".osm"
    return _is_pbf(file) or file.suffix in (".pbf", ".osm", ".xml")


def read_extract(file: File, progress: Progress) -> Streets:
    lat_lon, ids, sizes, kinds = array("d"), array("q"), [], []
    tally, barriers, broken = Tally(), set[int](), 0
    for number, (way, tags) in enumerate(_ways(file, barriers, progress)):
        if number % _WAYS_PER_REPORT == 0:
            # An extract does not say how many ways it holds.
            share = number / (number + 1 + len(file.data) / _BYTES_PER_WAY)
            progress.checkpoint(share, f"Reading roads: {number:,} so far")
        if (kind := tally.way(tags)) is CLOSED:
            continue
        if barriers and is_for_emergencies(tags):
            barriers.difference_update(node.ref for node in way.nodes)
        stretches = _stretches(way)
        broken += len(stretches) > 1
        for stretch in (each for each in stretches if len(each) > 1):
            for node_id, position in stretch:
                ids.append(node_id)
                lat_lon.extend(position)
            sizes.append(len(stretch))
            kinds.append(kind)
        if len(ids) > MOST_POINTS:
            raise InputError(
                f"{file.name} has more than {MOST_POINTS:,} points of road. "
                "Cut the extract down to your region."
            )
    if not sizes:
        raise InputError(
            f"{file.name} holds no road that can be driven. Export an OpenStreetMap extract with "
            "the ways tagged highway, and their nodes."
        )
    gaps = f"{file.name} lacks some points of {counted(broken, 'road')}; those parts are left out."
    points, table = np.array(lat_lon).reshape(-1, 2), np.array(kinds, dtype=float)
    streets = Streets(
        lat_lon=points,
        point_id=_joined_at_180(np.array(ids), points),
        line=np.repeat(np.arange(len(sizes)), sizes),
        speed_kph=table[:, :2],
        rank=table[:, 2].astype(np.int64),
        grade=table[:, 3].astype(np.int64),
        from_osm=True,
        assumptions=(*tally.assumptions(file.name), *[gaps] * bool(broken)),
        warnings=tuple(tally.warnings(file.name)),
    )
    return _cut(streets, np.isin(streets.point_id, list(barriers)))


def _is_pbf(file: File) -> bool:
    return b"OSMHeader" in file.data[:32]


def _ways(file: File, barriers: set[int], progress: Progress) -> Iterator[tuple[Any, Tags]]:
    """Each with its tags. By the first, `barriers` holds the nodes that cannot be passed."""
    data = osmium.io.FileBuffer(file.data, "pbf" if _is_pbf(file) else "osm")
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    roads = osmium.filter.TagFilter(*(("highway", name) for name in (*OSM_CLASSES, *OSM_PATHS)))
    progress.checkpoint(0, f"Opening {file.name}")
    try:
        # Two passes, because some exports list the ways before their nodes.
        nodes = osmium.FileProcessor(data, osmium.osm.NODE).with_filter(locations)
        for node in nodes.with_filter(osmium.filter.KeyFilter("barrier")):
            if stops_an_ambulance(dict(node.tags)):
                barriers.add(node.id)
        ways = osmium.FileProcessor(data, osmium.osm.WAY)
        for way in ways.with_filter(roads).with_filter(locations):
            # Most of a city's ways are paths, and reading all of a way's tags is slow.
            tags: Any = way.tags
            if tags["highway"] not in OSM_PATHS or is_for_emergencies(tags):
                yield way, {key: value for key, value in tags if key in KEYS}
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{file.name} cannot be read as an OpenStreetMap extract. It may be cut short: "
            "download it again, as .osm.pbf or .osm."
        ) from error


def _stretches(way: Any) -> list[Stretch]:
    """The way's nodes, each an id and a position, broken where the extract lacks a node."""
    stretches: list[Stretch] = [[]]
    for node in way.nodes:
        location = node.location
        if location.valid():
            stretches[-1].append((node.ref, (location.lat, location.lon)))
        else:
            stretches.append([])
    return stretches


def _joined_at_180(ids: Ints, lat_lon: Floats) -> Ints:
    """Mappers end a way at 180° and go on from another node, at -180°."""
    seam = np.flatnonzero(np.abs(lat_lon[:, 1]) >= _AT_180_DEGREES)
    seam = seam[np.argsort(lat_lon[seam, 0])]
    is_first = np.diff(lat_lon[seam, 0], prepend=-100) > 3e-5
    ids[seam] = ids[seam[is_first]][np.cumsum(is_first) - 1]
    return ids


def _cut(streets: Streets, blocked: Bools) -> Streets:
    """Each line ends at a blocked point and starts again there, sharing it with no other."""
    starts = np.diff(streets.line, prepend=-1) > 0
    inside = blocked & ~starts & ~np.roll(starts, -1)
    point = np.repeat(np.arange(len(blocked)), 1 + inside)
    starts = starts[point] | (np.diff(point, prepend=-1) == 0)
    ids, was = streets.point_id[point], streets.line[point[starts]]
    ids[blocked[point]] = ids.max() + 1 + np.arange(blocked[point].sum())
    return replace(
        streets,
        lat_lon=streets.lat_lon[point],
        point_id=ids,
        line=np.cumsum(starts) - 1,
        speed_kph=streets.speed_kph[was],
        rank=streets.rank[was],
        grade=streets.grade[was],
    )
