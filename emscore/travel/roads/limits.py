"""A speed limit as it is written: a number, several, or OpenStreetMap's name for a legal limit."""

import re
from functools import lru_cache
from statistics import fmean

KPH_PER_MPH = 1.609344
_SLOWEST_LIMIT, _FASTEST_LIMIT = 3, 160
_WALKING_KPH, _UNLIMITED_KPH = 7, 130
_IN_MILES = ("gb", "uk", "us")
# For each kind of road, the countries or provinces with each limit for cars; "*" is any other.
_LEGAL_LIMITS: dict[str, dict[int, str]] = {
    "urban": {30: "be-bru ph gb uk", 25: "us", 40: "ar", 60: "by kz ru za", 50: "*"},
    "rural": {
        55: "us",
        60: "gb uk jp",
        70: "be-vlg be-bru se",
        80: "ca ch cy dk fi fr ie li mt nl no ph rs",
        90: "be be-wal bg by cz ee es gr hr hu is it kz lt lu lv md pl pt ro ru si sk tr ua",
        100: "at au de nz uz za",
        110: "ar",
    },
    "trunk": {
        90: "es sk",
        100: "at ch fi nl pt ro rs",
        110: "cz fr gr hr hu it si tr ua",
        120: "be bg pl",
    },
    "motorway": {
        70: "gb uk",
        100: "ca jp nz ph",
        110: "au by no ru se uz",
        120: "be ch es fi ie pt za",
        130: "at cz de dk fr gr hr hu it lt lu nl ro rs si sk tr ua",
        140: "bg pl",
    },
    "living_street": {_WALKING_KPH: "at de", 10: "rs", 15: "nl dk", 20: "*"},
    "bicycle_road": {30: "*"},
    "urban_motorway": {80: "cz", 90: "sk"},
    "nsl": {60: "jp", 80: "ca"},
    "nsl_restricted": {30: "gb uk", 20: "gb-wls"},
    "nsl_single": {60: "gb uk"},
    "nsl_dual": {70: "gb uk"},
}
_SAME_AS = {
    **dict.fromkeys(["expressway", "motorroad"], "trunk"),
    **dict.fromkeys(["urban_trunk", "motorway_urban"], "urban_motorway"),
    "express": "motorway",
    "cyclestreet": "bicycle_road",
    "pedestrian_zone": "living_street",
}


@lru_cache(maxsize=1024)
def limit_kph(text: str, kph_per_unit: float = 1.0) -> float | None:
    """'50', '30 mph', 'DE:rural', or the mean of '50;70'. None for 'signals', 0 and the like."""
    text = text.strip().lower()
    # A unit at the end counts for all the numbers before it.
    if unit := re.search(r"(mph|kph|km/?h)$", text):
        kph_per_unit = KPH_PER_MPH if unit[1] == "mph" else 1.0
    limits = (
        _one_limit(each.strip(), kph_per_unit) for each in re.split(r"[;|]|(?<=\d) (?=\d)", text)
    )
    known = [limit for limit in limits if limit]
    return fmean(known) if known else None


def is_unknown_name(text: str) -> bool:
    """Whether this names a legal limit that the table lacks."""
    return bool(re.fullmatch(r"(?i)[a-z]{2}(-\w+)?:[\w:]+", text)) and limit_kph(text) is None


def _one_limit(text: str, kph_per_unit: float) -> float | None:
    if written := re.fullmatch(r"(\d+(?:[.,]\d+)?) *(mph|kph|km/?h)?", text):
        number = float(written[1].replace(",", "."))
        if written[2]:
            kph_per_unit = KPH_PER_MPH if written[2] == "mph" else 1.0
        return number * kph_per_unit if _SLOWEST_LIMIT <= number <= _FASTEST_LIMIT else None
    place, _, kind = text.rpartition(":") if text.count(":") < 2 else text.partition(":")
    if kind in ("walk", "none"):
        return _WALKING_KPH if kind == "walk" else _UNLIMITED_KPH
    country = place.partition("-")[0]
    unit = KPH_PER_MPH if country in _IN_MILES else 1.0
    if zone := re.fullmatch(r"(?:zone:?)?(\d+ *(?:mph)?)", kind):
        return _one_limit(zone[1], unit)
    limits = _LEGAL_LIMITS.get(_SAME_AS.get(kind, kind), {}) if place else {}
    for name in (place, country, "*"):
        for limit, places in limits.items():
            if name in places.split():
                return limit * (1.0 if name == "*" else unit)
    return None
