"""The classes of road, with the usual speed of each."""

from typing import NamedTuple

from emscore.model.roads import LANE, MAIN_ROAD, MOTORWAY, STREET


class RoadClass(NamedTuple):
    rank: int
    speed_kph: float
    """Where no limit is given."""


LOCAL_STREET = RoadClass(STREET, 30)
UNKNOWN_CLASS = RoadClass(STREET, 40)
NOT_FOR_DRIVING = RoadClass(LANE, 0)
OPENED_PATH = RoadClass(LANE, 15)
OSM_PATHS = ("cycleway", "footway", "path", "pedestrian", "bridleway")
"""Closed, unless their tags open them to emergency vehicles."""
OSM_CLASSES = {
    "motorway": RoadClass(MOTORWAY, 100),
    "motorway_link": RoadClass(MOTORWAY, 60),
    "trunk": RoadClass(MAIN_ROAD, 80),
    "trunk_link": RoadClass(MAIN_ROAD, 50),
    "primary": RoadClass(MAIN_ROAD, 60),
    "primary_link": RoadClass(MAIN_ROAD, 45),
    "secondary": RoadClass(MAIN_ROAD, 50),
    "secondary_link": RoadClass(MAIN_ROAD, 40),
    "tertiary": RoadClass(STREET, 45),
    "tertiary_link": RoadClass(STREET, 35),
    "unclassified": UNKNOWN_CLASS,
    "road": UNKNOWN_CLASS,
    "busway": UNKNOWN_CLASS,
    "residential": LOCAL_STREET,
    "living_street": RoadClass(LANE, 15),
    "service": RoadClass(LANE, 15),
    "track": RoadClass(LANE, 15),
}
# Other layers' words for the same classes. S1100 and the like are the US Census Bureau's codes.
_SYNONYMS = {
    "motorway": "freeway interstate expressway s1100",
    "motorway_link": "ramp slip_road s1630",
    "primary": "a_road arterial major_arterial principal_arterial s1200",
    "secondary": "b_road minor_arterial",
    "tertiary": "collector major_collector minor_collector classified_unnumbered",
    "unclassified": "minor_road s1400 s1640",
    "residential": "local local_road local_street",
    "service": "alley lane driveway private local_access_road s1730 s1740 s1750 s1780",
    "track": "track_grade1 track_grade2 track_grade3 track_grade4 track_grade5 s1500",
}
_PATHS = (
    "footway footpath path steps stairs cycleway bridleway pedestrian walkway trail corridor "
    "platform proposed planned construction abandoned disused razed raceway elevator bus_stop "
    "bus_guideway escape services rest_area via_ferrata s1710 s1720 s1820 s1830"
)
OSM_NAMES = {
    **{name: name for name in (*OSM_CLASSES, *_PATHS.split())},
    **{word: name for name, words in _SYNONYMS.items() for word in words.split()},
}
LAYER_CLASSES = {word: OSM_CLASSES.get(name, NOT_FOR_DRIVING) for word, name in OSM_NAMES.items()}
