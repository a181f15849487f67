"""What one cell of a move-up table may hold: a level, a band's hours, a mark, or posts."""

import re
from typing import NamedTuple

from emscore.io.base_names import BaseNames
from emscore.io.tables.values import undefused
from emscore.io.times.week import Hours, certain_hours, parse_clock
from emscore.model.arrays import DAY_MIN
from emscore.model.errors import InputError

OWN_BASE = "Own base"
NO_POST = ""
"""In a list of posts: an ambulance that the table expressly leaves at its own base."""
UNTIL_THE_NEXT = 0
"""The length of a band of which only the start is given."""
_TO = r"\s*(?:[-\u2010-\u2015\u2212]|to|until)\s*"
_LEVEL_WORDS = re.compile(
    r"\b(level|lvl|status|priority|rank|free|available|avail|units?|ambulances?|vehicles?|crews?"
    r"|if|with|when|only)\b\.?|^[ls](?=\d)|[#:]"
)
_LEVEL = re.compile(
    r"(?P<from>>=|\u2265)?\s*(?P<low>\d{1,4})(?:[.,]0*|st|nd|rd|th)?"
    rf"(?:{_TO}(?P<high>\d{{1,4}})|\s*(?P<more>\+|or more|and (?:above|over|up)))?"
)
_TIME = r"\d{1,4}(?:[:.h]\d\d){0,2}(?:\s*[ap]\.?m\b\.?)?|noon|midnight"
_RANGE = re.compile(rf"(?<![\w/:.-])({_TIME})(?:\s*(?:h|hrs))?{_TO}({_TIME})(?![\d/:-])")
_CLEAR_TIME = re.compile(r".*(:\d\d|m\.?|noon|night)|\d\d?[.h]?(00|15|29|30|45|59)")
_START = re.compile(rf"(?:[a-z]+ )*?(from )?({_TIME})")
_PART_OF_DAY = re.compile(r"\b(day(s|time)?|(over)?night(s|time)?|morning|afternoon|evening)\b")
_ALL_DAY = re.compile(r"all (day|hours|times)|any ?time|24 ?(h|hrs?|hours)|24[/x]7")
_WEEKDAYS = re.compile(
    r"\b(week ?(day|end)s?|mon|tues?|wed|thu(rs)?|fri|sat|sun"
    r"|(mon|tues|wednes|thurs|fri|satur|sun)days?)\b"
)
_NOTHING = re.compile(r"[-\u2010-\u2015.\u00b7\u2610]*|no?|false|none|n/a|0([.,]0+)?")
_MARK = re.compile(r"x|y|yes|true|[*\u00d7\u2022\u25a0\u25cf\u2611\u2705\u2713\u2714]\ufe0f?")
_HOME = re.compile(r"(its |their )?(own|home) (base|station)s?|home")
_SEPARATOR = re.compile(r"(\s*(?:[,;/|+&\n]|\band\b)\s*)")
_TIMES = (
    re.compile(r"(?P<post>.+?)(?:\s+x|\s*[*\u00d7])\s*(?P<count>\d)", re.IGNORECASE),
    re.compile(r"(?P<post>.+?)\s*\([x\u00d7]?(?P<count>\d)(?: units?)?\)", re.IGNORECASE),
    re.compile(r"(?P<count>\d)\s*[x\u00d7*]\s*(?P<post>.+)", re.IGNORECASE),
)
_MOST_PARTS_OF_A_NAME = 6


class Level(NamedTuple):
    """A number of free ambulances, or a range of them."""

    low: int
    high: int | None
    """None for 'or more'."""


def level_in(text: str) -> Level | None:
    """From 5, Level 5, 5 free, 5th, 5-8 or 12+."""
    found = _LEVEL.fullmatch(_LEVEL_WORDS.sub("", text.lower()).strip())
    if not found or re.search(r"\d:\d", text):
        return None
    low = int(found["low"])
    high = None if found["from"] or found["more"] else int(found["high"] or low)
    return Level(low, high) if high is None or high >= low else None


def hours_in(text: str, *, is_expected: bool = False) -> Hours | None:
    """From 'Night 19:00-07:00' or 'From 07:00'. A bare 7-19 counts only if it is expected."""
    plain = " ".join(text.lower().replace("_", " ").split())[:200]
    if _ALL_DAY.fullmatch(plain):
        return Hours(0, DAY_MIN)
    if found := _RANGE.search(plain):
        ends = found.groups()
        are_hours = all(re.fullmatch(r"[01]?\d|2[0-4]", end) for end in ends) and (
            is_expected or _PART_OF_DAY.search(plain) or re.search(r"\b0\d\b", found[0])
        )
        if not (are_hours or all(map(_CLEAR_TIME.fullmatch, ends))):
            return None
        _refuse_weekdays(text)
        return certain_hours(*ends)
    found = _START.fullmatch(plain)
    if found and (is_expected or found[1]) and _CLEAR_TIME.fullmatch(found[2]):
        _refuse_weekdays(text)
        return Hours(parse_clock(found[2]) % DAY_MIN, UNTIL_THE_NEXT)
    return None


def _refuse_weekdays(text: str) -> None:
    if _WEEKDAYS.search(text.lower()):
        raise InputError(
            f"{text[:40]!r} names days of the week, and a move-up table varies only by the time of "
            "day. Keep the table for your usual days, and remove the days' names."
        )


def is_part_of_day(text: str) -> bool:
    """Such as 'Night' or 'Day posts', which says when but not from what time."""
    rest = re.sub(r"\b(posts?|shift|plan|table)\b", "", text.lower()).strip(" :")
    return bool(_PART_OF_DAY.fullmatch(rest))


def stated_hours(text: str) -> Hours:
    if (hours := hours_in(text, is_expected=True)) is None:
        _refuse_weekdays(text)
        raise InputError(
            f"{text[:40]!r} does not say between which hours it holds. Write them like "
            "07:00-19:00, or in a sheet's name like 0700-1900."
        )
    return hours


def marks_in(text: str) -> int | None:
    """The ambulances that a mark stands for: X is one, and XX or 2 are two. None if it is none."""
    plain = text.lower()
    if _NOTHING.fullmatch(plain):
        return 0
    if number := re.fullmatch(r"[x\u00d7]?([1-9])(?:[.,]0+|[x\u00d7])?", plain):
        return int(number[1])
    return None if _MARK.sub("", plain).strip() else len(_MARK.findall(plain))


def posts_in(text: str, names: BaseNames) -> list[str]:
    """The ids in 'Eastgate, Harbour x2'. A name may itself hold a comma or an 'and'."""
    parts, posts, start = _SEPARATOR.split(undefused(text)), [], 0
    while start < len(parts):
        ends = range(min(len(parts), start + 2 * _MOST_PARTS_OF_A_NAME - 1), start, -2)
        runs = ((end, _one_post("".join(parts[start:end]), names)) for end in ends)
        end, found = next((run for run in runs if run[1] is not None), (start + 1, None))
        posts += _spaced_posts(parts[start], names) if found is None else found
        start = end + 1
    return posts


def holds_posts(text: str, names: BaseNames) -> bool:
    """Whether some part of it is a base, whatever may be wrong with the rest."""
    parts = (text := undefused(text), *_SEPARATOR.split(text), *text.split())
    return any(_one_post(part, names) for part in parts)


def _one_post(text: str, names: BaseNames) -> list[str] | None:
    if names.fits(text):
        return [names.id_of(text)]
    if _NOTHING.fullmatch(text.lower()):
        return []
    if _HOME.fullmatch(text.lower()):
        return [NO_POST]
    for pattern in _TIMES:
        if (found := pattern.fullmatch(text)) and names.fits(found["post"]):
            return [names.id_of(found["post"])] * int(found["count"])
    return None


def _spaced_posts(text: str, names: BaseNames) -> list[str]:
    """Raises the error for a post that is no base."""
    listed = text.split()
    are_ids = all(map(names.fits, listed)) and all(re.search(r"\d", word) for word in listed)
    return [names.id_of(word) for word in (listed if are_ids else [text])]
