"""The shifts that one row of a roster states."""

import re
from collections import defaultdict
from collections.abc import Mapping

from emscore.io.roster.columns import Columns
from emscore.io.times.week import (
    Hours,
    certain_hours,
    is_all_day,
    parse_clock,
    parse_days,
    parse_hours,
)
from emscore.model.arrays import DAY_MIN
from emscore.model.errors import InputError
from emscore.model.unit import Shift

_NO = re.compile(
    r"(?i)[-\u2010-\u2015]*|off|day off|rest( day)?|closed|none|n/?a|no?|false|0|0\.0"
    r"|[\u2610\u2717\u2718]"
)
_YES = re.compile(r"(?i)x|y|yes|true|on|1|1\.0|[\u00d7\u2022\u25cf\u2611\u2705\u2713\u2714]\ufe0f?")
_DAYS_THEN_HOURS = re.compile(r"(\D*[A-Za-z]):? +(\d.*)")


def shifts_in(cells: Mapping[str, str], columns: Columns, base: str) -> list[Shift]:
    """`cells` is by header. A row that is off duty has none."""
    row = defaultdict(str, {field: cells[header] for field, header in columns.fields.items()})
    if row["count"] not in ("", "1"):
        raise InputError(
            f"{row['count'][:20]!r} ambulances cannot share a call sign. Give each its own row."
        )
    days: defaultdict[Hours, list[int]] = defaultdict(list)
    for worked, headers in columns.weekdays.items():
        try:
            for hours in _hours_of_day([cells[header] for header in headers], row):
                days[hours] += worked
        except InputError as error:
            raise InputError(f"Under {headers[0]!r}: {error}") from error
    if not columns.weekdays and not _is_off(row):
        if not row["days"] and (both := _DAYS_THEN_HOURS.fullmatch(row["hours"])):
            row["days"], row["hours"] = both.groups()
        days |= {hours: list(parse_days(row["days"])) for hours in _hours_of_row(row)}
    reserved = _is_reserved(row["reserved"])
    return [Shift(base, tuple(worked), *hours, reserved) for hours, worked in days.items()]


def _is_off(row: Mapping[str, str]) -> bool:
    times = [text for text in (row["start"], row["end"]) if text] or [row["hours"]]
    is_off = all(text and _says_no(text) for text in times)
    return is_off or row["days"].lower() == "off"


def _says_no(time: str) -> bool:
    """As a time, 0 is midnight."""
    return bool(_NO.fullmatch(time)) and not time.startswith("0")


def _hours_of_day(texts: list[str], row: Mapping[str, str]) -> list[Hours]:
    if len(texts) == 2:
        return [] if all(map(_says_no, texts)) else [certain_hours(*texts)]
    text = texts[0]
    if _NO.fullmatch(text):
        return []
    if _YES.fullmatch(text):
        if not (row["start"] or row["end"] or row["hours"]):
            raise InputError(
                f"{text!r} marks the day, but the row has no hours. Give it a start and an end."
            )
        return _hours_of_row(row)
    if is_all_day(text) and row["start"]:
        return [certain_hours(row["start"], row["start"])]
    return parse_hours(text)


def _hours_of_row(row: Mapping[str, str]) -> list[Hours]:
    start, end, hours = row["start"], row["end"], row["hours"]
    if start and not end and hours:
        return [_from_length(start, hours)]
    if not (start or end):
        return parse_hours(hours or "24h")
    if not end and "h" in start.lower() and is_all_day(start):
        return parse_hours(start)
    stated = [certain_hours(start, end)]
    if re.search(r"\d\s*[-\u2013]\s*\d", hours) and parse_hours(hours) != stated:
        raise InputError(f"{hours[:40]!r} is not {start} to {end}. Correct one of them.")
    return stated


def _from_length(start: str, length: str) -> Hours:
    start_min = certain_hours(start, start).start_min
    if re.fullmatch(r"[0-9]{1,2}:[0-5][0-9](:00)?", length):
        length_min = parse_clock(length)
    else:
        number = re.fullmatch(r"(?i)([0-9]{1,2}([.,](0|25|5|75)0*)?) ?(h|hrs?|hours)?", length)
        length_min = round(60 * float(number[1].replace(",", "."))) if number else 0
    if not 0 < length_min <= DAY_MIN:
        raise InputError(
            f"{length[:20]!r} is not the length of a shift. Give hours up to 24, or an end."
        )
    return Hours(start_min, length_min)


def _is_reserved(text: str) -> bool:
    if _NO.fullmatch(text):
        return False
    if _YES.fullmatch(text) or text.lower() == "reserved":
        return True
    raise InputError(
        f"{text[:20]!r} does not say whether the unit is reserved for priority 1. Write yes or no."
    )
