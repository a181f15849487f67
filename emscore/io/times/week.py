"""Days of the week, times of day and working hours, as planners type them."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from emscore.model.arrays import DAY_MIN
from emscore.model.errors import InputError
from emscore.model.unit import EVERY_DAY, WEEKDAYS

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_WORDS = {
    r"every ?day|daily|all( days| week)?|7 days( a week)?|24[/x]7": "mon-sun",
    r"week ?days?": "mon-fri",
    r"week[ -]?ends?": "sat-sun",
    r"weds": "wed",
    r"and": ",",
}
_DASH = r"\s*(?:[-\u2010-\u2015\u2212]|\b(?:to|thru|through|until)\b)\s*"
_HALF_DAY = r"[ap](?:\.?m\b\.?|\b)"
_CLOCK = re.compile(
    # A spreadsheet may put its own first day before a time.
    r"(?:(?:1899-12-3[01]|1900-01-0[01])[t ])?"
    r"(?P<hour>[0-9]{1,2})(?:[:h]?(?P<minute>[0-5][0-9])(?::00)?)?(?:\.0)?"
    rf"\s*(?:(?P<half>{_HALF_DAY})|h|hrs?|hours)?"
)
_NAMED_TIMES = {"noon": "12pm", "midday": "12pm", "midnight": "12am", "1900-01-01": "24:00"}
_TIME = rf"(?:[0-9][0-9:.h]*(?:\s*(?:{_HALF_DAY}|h?rs?\b|h\b|hours\b))?|noon|midday|midnight)"
_RANGE = re.compile(rf"({_TIME}){_DASH}({_TIME})(?:\s*\(?\+1\)?(?![0-9:]))?")
_ALL_DAY = re.compile(r"24(\s*-?\s*(h|hrs?|hours?))?|h24|24[/x]7|24:00(:00)?|all day")
_NO_COLON = re.compile("[0-9]{3,4}")
_SHORTEST_LIKELY_SHIFT_MIN = 240


class Hours(NamedTuple):
    start_min: int
    length_min: int


def days_text(days: Sequence[int]) -> str:
    if set(days) == set(EVERY_DAY):
        return "Every day"
    parts = []
    for _, run in groupby(enumerate(sorted(days)), lambda pair: pair[1] - pair[0]):
        names = [WEEKDAYS[day] for _, day in run]
        parts += [f"{names[0]}-{names[-1]}"] if len(names) > 2 else names
    return ", ".join(parts)


def parse_days(text: str) -> tuple[int, ...]:
    """0 is Monday. Blank is every day."""
    plain = " ".join(text.lower().replace(".", " ").split()) if text else "daily"
    for words, meaning in _DAY_WORDS.items():
        plain = re.sub(rf"\b({words})\b", meaning, plain)
    days: set[int] = set()
    for part in re.findall(r"[^\s,;/&+]+", re.sub(_DASH, "-", plain)):
        ends = [
            [day for day, name in enumerate(_DAYS) if f"{name}s".startswith(word)]
            for word in part.split("-")
        ]
        if len(ends) > 2 or any(len(matches) != 1 for matches in ends):
            raise InputError(
                f"{text[:40]!r} is not a list of days. Write it like Every day, Mon-Fri, or "
                "Tue, Sat."
            )
        first, last = ends[0][0], ends[-1][0]
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    if not days:
        raise InputError(f"{text[:40]!r} names no day. A shift needs one or more days of the week.")
    return tuple(sorted(days))


def parse_clock(text: str) -> int:
    """Minutes after midnight, up to 24:00."""
    if re.fullmatch(r"0[.,][0-9]{3,}", text):  # A time cell that lost its format: a share of a day.
        exact = float(text.replace(",", ".")) * DAY_MIN
        if abs(exact - round(exact)) < 0.02:
            return round(exact)
    elif match := _CLOCK.fullmatch(_NAMED_TIMES.get(text.lower(), text.lower())):
        hour, minute = int(match["hour"]), int(match["minute"] or 0)
        if not match["half"] and 60 * hour + minute <= DAY_MIN:
            return 60 * hour + minute
        if match["half"] and 1 <= hour <= 12:
            return 60 * (hour % 12 + (12 if match["half"].startswith("p") else 0)) + minute
    raise InputError(f"{text[:20]!r} is not a time of day. Write it like 07:00 or 19:30.")


def hours_between(start: str, end: str) -> Hours:
    """An end at or before the start is on the next day. With neither, the whole day."""
    if bool(start) != bool(end):
        raise InputError("Give both a start and an end, or neither for the whole day.")
    start_min, end_min = parse_clock(start or "0"), parse_clock(end or "0")
    if start_min == DAY_MIN:
        raise InputError("A shift cannot start at 24:00. Start it at 00:00 on the next day.")
    if re.search(_HALF_DAY, f"{start} {end}".lower()) and any(map(_may_be_pm, (start, end))):
        raise _two_readings(f"{start} to {end}")
    return Hours(start_min, (end_min - start_min - 1) % DAY_MIN + 1)


def certain_hours(start: str, end: str) -> Hours:
    """`hours_between`, unless the times could as well mean another shift, as 9 to 5 could."""
    start, end = _as_clock(start, end), _as_clock(end, start)
    hours = hours_between(start, end)
    if start and _has_two_readings(start, end, hours):
        raise _two_readings(f"{start} to {end}")
    return hours


def parse_hours(text: str) -> list[Hours]:
    """The shifts in one cell: 0700-1900, 7am to 7pm, 24h, or 06:00-10:00 / 15:00-19:00."""
    plain = " ".join(text.lower().split())[:200]
    if is_all_day(plain):
        return [Hours(0, DAY_MIN)]
    ranges = _RANGE.findall(plain)
    if not ranges or not re.fullmatch(r"([\s,;/&+]|and)*", _RANGE.sub("", plain)):
        raise InputError(
            f"{text[:40]!r} is not a shift's hours. Write them like 07:00-19:00, or 24h, or OFF."
        )
    # In a cell of its own, 7-7 is as often twelve hours as twenty-four.
    if any(start == end and re.fullmatch("[1-9]|1[0-2]", end) for start, end in ranges):
        raise _two_readings(text)
    return [certain_hours(start, end) for start, end in ranges]


def is_all_day(text: str) -> bool:
    return bool(_ALL_DAY.fullmatch(text.lower()))


def _as_clock(time: str, other: str) -> str:
    """Spell out a time that is clear only as the start or the end of a shift."""
    if re.fullmatch("2[5-9]|[3-5][0-9]", time) and _NO_COLON.fullmatch(other):
        return f"00:{time}"
    if all(re.fullmatch(r"0[.,][0-9]+", each) for each in (time, other)):
        return f"{time}00"  # Both are shares of a day.
    # 7.50 could be hours and a fraction, so a point is taken only before the quarters.
    return re.sub(r"\.(?=(00|15|30|45)(?![0-9]))", ":", time)


def _may_be_pm(time: str) -> bool:
    return bool(re.fullmatch(r"([1-9]|1[0-2])(:[0-9]{2}){0,2}", time))


def _has_two_readings(start: str, end: str, hours: Hours) -> bool:
    if {start, end} & {"5", "10", "15", "20"} and any(map(_NO_COLON.fullmatch, (start, end))):
        return True  # A spreadsheet shows 0015 as 15.
    ends_next_day = hours.start_min + hours.length_min > DAY_MIN
    fits_one_day = DAY_MIN / 2 + _SHORTEST_LIKELY_SHIFT_MIN <= hours.length_min < DAY_MIN
    return _may_be_pm(end) and hours.start_min < 13 * 60 and ends_next_day and fits_one_day


def _two_readings(text: str) -> InputError:
    return InputError(
        f"{text[:40]!r} could mean more than one shift. Write both times on the 24-hour clock, "
        "like 09:00 and 17:00, or both with am or pm."
    )
