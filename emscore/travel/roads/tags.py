"""What OpenStreetMap's tags mean for an ambulance, in an extract or in a layer's columns.

A value may be several, parted by semicolons, as where OSMnx has merged ways into one edge.
"""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from emscore.model.errors import counted, some_of
from emscore.model.roads import AT_GRADE, LANE, MOTORWAY, OFF_GRADE
from emscore.travel.roads.classes import OPENED_PATH, OSM_CLASSES, OSM_PATHS, RoadClass
from emscore.travel.roads.limits import is_unknown_name, limit_kph

Tags = Mapping[str, str]
# In each of these the most specific key comes first.
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_ONE_WAY_KEYS = ("oneway:emergency", "oneway:motorcar", "oneway:motor_vehicle", "oneway")
_IMPLICIT_KEYS = ("maxspeed:type", "zone:maxspeed", "source:maxspeed", "zone:traffic")
KEYS = (
    *("highway", "area", "junction", "motorroad", "service", "emergency", "psv", "bus"),
    *("bridge", "tunnel", "location", "maxspeed", "maxspeed:forward", "maxspeed:backward"),
    *(*_ACCESS_KEYS, *_ONE_WAY_KEYS, *_IMPLICIT_KEYS),
)
"""All that `Tally.way` reads."""
_ALLOWED = {"yes", "designated", "official", "permissive", "destination"}
_ON_THE_GROUND = {"", "no", "false", "f", "0", "building_passage", "low_water_crossing"}
_FIXED_BARRIERS = {
    *("bollard", "block", "jersey_barrier", "planter", "log", "debris", "fence", "wall"),
    *("cycle_barrier", "motorcycle_barrier", "kissing_gate", "stile", "turnstile"),
    *("bus_trap", "sump_buster"),
}
_MOVABLE_BOLLARDS = {"removable", "rising", "foldable", "flexible"}


class Way(NamedTuple):
    along_kph: float
    against_kph: float
    rank: int
    grade: int


CLOSED = Way(0, 0, LANE, AT_GRADE)


class Tally:
    """Reads ways, and keeps an account of what their tags left to be assumed."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def way(self, tags: Tags, speed_kph: float | None = None, copies: int = 1) -> Way:
        """`speed_kph` goes before any limit in the tags."""
        way, remarks = _read(tuple(tags.items()), speed_kph)
        for remark in remarks:
            self._counts[remark] += copies
        return way

    def assumptions(self, name: str) -> list[str]:
        counts = self._counts
        said = [
            f"{counts['limited'] / max(counts['open'], 1):.0%} of the roads in {name} have a speed "
            "limit; the rest take a usual speed for their class. One-way streets are obeyed."
        ]
        if counts["reversible"]:
            said.append(reversible_note(counts["reversible"]))
        if counts["alternating"]:
            said.append(
                f"Where traffic takes turns in one lane ({counted(counts['alternating'], 'road')} "
                "tagged alternating), ambulances drive either way with no wait."
            )
        return said

    def warnings(self, name: str) -> list[str]:
        if not (unknown := sorted(filter(is_unknown_name, self._counts))):
            return []
        return [
            f"{name} names speed limits that are not known here "
            f"({some_of(unknown)}). Those roads take a usual speed for their "
            "class; give their maxspeed as a number."
        ]


@lru_cache(maxsize=50_000)
def _read(pairs: tuple[tuple[str, str], ...], speed_kph: float | None) -> tuple[Way, list[str]]:
    """The way, and what to count it under: some words of our own, or a limit that is not known."""
    tags = dict(pairs)
    if (road_class := _road_class(tags)) is None or not _is_open(tags):
        return CLOSED, []
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = _first(tags, _ONE_WAY_KEYS, "yes" if implied else "no")
    if "reversible" in oneway:
        return CLOSED, ["reversible"]
    along, against = [speed_kph] * 2 if speed_kph else _limits(tags, road_class)
    way = Way(
        (along or road_class.speed_kph) * oneway.isdisjoint({"-1", "reverse"}),
        (against or road_class.speed_kph) * oneway.isdisjoint({"yes", "true", "1"}),
        MOTORWAY if tags.get("motorroad") == "yes" else road_class.rank,
        OFF_GRADE if _is_off_grade(tags) else AT_GRADE,
    )
    unknown = filter(is_unknown_name, (tags.get(key, "") for key in ("maxspeed", "maxspeed:type")))
    return way, ["open", *oneway & {"alternating"}, *(["limited"] if along or against else unknown)]


def reversible_note(count: int) -> str:
    return (
        f"Reversible roads ({count:,}) are left out, since they may be running the other way "
        "when an ambulance comes."
    )


def is_for_emergencies(tags: Tags) -> bool:
    if "emergency" in tags:
        return tags["emergency"] in _ALLOWED
    return tags.get("service") == "emergency_access" or "emergency" in _first(tags, _ACCESS_KEYS)


def stops_an_ambulance(barrier: Tags) -> bool:
    """Gates open, unless their tags close them; bollards stay, unless their tags move them."""
    if not _is_open(barrier):
        return "emergency" in barrier or barrier.get("bollard") not in _MOVABLE_BOLLARDS
    let_through = (
        is_for_emergencies(barrier)
        or _is_for_buses(barrier)
        or barrier.get("bollard") in _MOVABLE_BOLLARDS
        or not _first(barrier, _ACCESS_KEYS[:2]).isdisjoint({*_ALLOWED, "private"})
    )
    return barrier["barrier"] in _FIXED_BARRIERS and not let_through


def _first(tags: Tags, keys: tuple[str, ...], default: str = "") -> set[str]:
    return set(next((tags[key] for key in keys if key in tags), default).split(";"))


def _road_class(tags: Tags) -> RoadClass | None:
    classes = []
    for name in tags.get("highway", "").split(";"):
        if name in OSM_CLASSES:
            classes.append(OSM_CLASSES[name])
        elif name in OSM_PATHS and is_for_emergencies(tags):
            classes.append(OPENED_PATH)
        else:
            return None
    ranks, speeds = zip(*classes, strict=True)
    return RoadClass(max(ranks), fmean(speeds))


def _is_open(tags: Tags) -> bool:
    """An ambulance may use private roads and bus lanes."""
    if tags.get("area") == "yes" or tags.get("emergency") == "no":
        return False
    return "no" not in _first(tags, _ACCESS_KEYS) or is_for_emergencies(tags) or _is_for_buses(tags)


def _is_for_buses(tags: Tags) -> bool:
    return tags.get("psv") in _ALLOWED or tags.get("bus") in _ALLOWED


def _limits(tags: Tags, road_class: RoadClass) -> list[float | None]:
    written = (tags.get(key, "") for key in ("maxspeed", *_IMPLICIT_KEYS))
    text = next(filter(limit_kph, written), "")
    either = limit_kph(text)
    # The general limit of the countryside says nothing of the speed on a track.
    if either and road_class.rank == LANE and not any(map(str.isdigit, text)):
        either = min(either, road_class.speed_kph)
    return [limit_kph(tags.get(f"maxspeed:{way}", "")) or either for way in ("forward", "backward")]


def _is_off_grade(tags: Tags) -> bool:
    structures = _first(tags, ("bridge",)) | _first(tags, ("tunnel",))
    return bool(structures - _ON_THE_GROUND) or tags.get("location") == "underground"
