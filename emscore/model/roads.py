"""Roads: the lines of a road file, and how the region's nodes are joined to them."""

from dataclasses import dataclass

from emscore.model.arrays import Bools, Floats, Ints

MOTORWAY, MAIN_ROAD, STREET, LANE = range(4)
"""The ranks of roads. No place is joined to a motorway, which has no driveways."""
AT_GRADE, PARTLY_OFF_GRADE, OFF_GRADE = range(3)
"""Nor is one joined to a road off grade: a bridge or a tunnel, which only passes it."""
OSM_CREDIT, OSM_LICENCE = "© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"


@dataclass(frozen=True, eq=False)
class Streets:
    """Lines, which meet where their points have the same id."""

    lat_lon: Floats
    """[point, 2]: the points of the first line in order, then those of the second, and so on."""
    point_id: Ints
    line: Ints
    """The line of each point."""
    speed_kph: Floats
    """[line, 2]: along the line and against it; 0 where that is the wrong way."""
    rank: Ints
    grade: Ints
    from_osm: bool = False
    """Whether whatever shows or uses them must credit OpenStreetMap."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Roads:
    streets: Streets
    """Those in and around the region."""
    minutes: Floats
    """Free-flow minutes [from node, to node], before any calibration."""
    radius_m: Floats
    """Of each zone; 0 for a site."""
    gap_m: Floats
    """From each node to the nearest point of the connected network."""
    far: Bools
    """The nodes with no road near them."""
    cut_off: Bools
    """The nodes beside a road that does not lead both to and from the connected network."""
