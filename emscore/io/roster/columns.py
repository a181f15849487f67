"""Which column of a roster holds what. A column that would change the reading is never ignored."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from emscore.io.places.reading import UNITS_WORDS
from emscore.io.roster.kinds import holds, holds_small_numbers, is_days, is_like_a_time, is_range
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table, distinct_headers
from emscore.io.times.week import parse_days
from emscore.model.errors import InputError, some_of

COUNT_WORDS = [UNITS_WORDS, r"^count$", r"^(unit|ambulance|vehicle) s$"]
_ID = r"( id| no| nr| number| code| name)?"
_PLACE = r"(home |base |ambulance )?(base|station|site|post|depot)"
_UNIT = r"(unit|vehicle|ambulance|resource|apparatus|medic|truck|rig)"
# For each field, the likeliest header first.
_WORDS = {
    "unit": [r"^(\w+ )?call ?signs?$", rf"^unit{_ID}$", rf"^{_UNIT}{_ID}$", rf"^{_UNIT} ?s$"],
    "base": [rf"^{_PLACE}( id| no| nr| number| code)$", rf"^{_PLACE}( name)?$", r"^location$"],
    "days": [r"^(work(ing)? |shift |duty )?(week ?)?days?( of( the)? week| worked| on)?$"],
    "start": [r"^(shift |time |duty )?(start|begin)s?( time| at)?$", r"^(time )?(from|on|in)$"],
    "end": [
        r"^(shift |time |duty )?(ends?|finish(es)?|stop)( time| at)?$",
        r"^(time )?(to|until|off|out)$",
    ],
    "type": [rf"^({_UNIT} )?type$"],
    "reserved": [r"^reserved\b"],
    "count": [*COUNT_WORDS, r"^(qty|quantity)$"],
}
_HOURS = r"^(shift |duty |working )?(shifts?|hours|hrs|times?|length|duration|pattern|schedule)$"
_START_OR_END = r"(?i)(?<=\w)[ _](start|from|end|finish|to)( time)?$"
_WEEKDAY = r"\b(mon|tues?|weds?|wednes|thu|thurs?|fri|sat|satur|sun)(day)?\b"
_INITIALS = {"mtwtfss": 0, "smtwtfs": 6}
"""And the day on which each begins."""
_BESIDE_THE_POINT = r"\b(break|meal|lunch|notes?|comments?|remarks?|total|crew|name)\b"


@dataclass(frozen=True)
class Columns:
    fields: dict[str, str]
    """Field to header. Beside those of a roster, `hours` is one cell for a start and an end."""
    weekdays: dict[tuple[int, ...], tuple[str, ...]]
    """By the days that they stand for: one header, or those of a start and an end."""

    @property
    def has_days(self) -> bool:
        return bool(self.weekdays) or "days" in self.fields

    @property
    def has_times(self) -> bool:
        return bool(self.weekdays or {"days", "start", "end", "hours"} & self.fields.keys())


def is_header(cells: Sequence[str]) -> bool:
    return all(_named(cells, field) for field in ("unit", "base"))


def with_one_header(table: Table) -> Table:
    """A weekday above a start and an end becomes 'Mon Start' and 'Mon End'."""
    below = table.cells.iloc[0].tolist() if len(table.cells) else []
    ends = {*_named(below, "start"), *_named(below, "end")}
    if len(ends) < 2:
        return table
    written = pd.Series(table.headers)
    above = written.mask(written.str.fullmatch(r"column \d+")).ffill().fillna("")
    headers = [
        (f"{_as_written(day)} {part}" if day and _days_of(day) else part)
        if part in ends
        else header
        for header, day, part in zip(table.headers, above, below, strict=True)
    ]
    return replace(table, cells=table.cells.iloc[1:].set_axis(distinct_headers(headers), axis=1))


def find_columns(table: Table) -> Columns:
    cells, fields = table.cells, dict[str, str]()
    for field in _WORDS:
        free = [header for header in _named(table.headers, field) if header not in fields.values()]
        if field == "unit":
            free = [header for header in free if not _holds_counts(cells[header])]
        if free:
            fields[field] = free[0]
    hours = [header for header in table.headers if re.search(_HOURS, words(header))]
    ranges = [header for header in hours if holds(cells[header], is_range)]
    lengths = [header for header in hours if holds(cells[header], float)]
    if chosen := ranges or ([] if "end" in fields else lengths or hours):
        fields["hours"] = chosen[0]
    others = [header for header in table.headers if header not in fields.values()]
    return Columns(fields, dict(sorted(_weekday_columns(others).items())))


def roster_columns(table: Table) -> Columns | None:
    """Those of a table that has call signs and bases."""
    columns = find_columns(with_one_header(table))
    return columns if {"unit", "base"} <= columns.fields.keys() else None


def has_shifts(table: Table) -> bool:
    return (columns := roster_columns(table)) is not None and columns.has_times


def check_columns(table: Table, columns: Columns) -> None:
    fields = columns.fields
    if not {"unit", "base"} <= fields.keys():
        raise InputError(
            f"{table.name}: a roster needs a column of call signs and one of bases, and this file "
            f"has {some_of(table.headers, 8)}. Name them call sign and base."
        )
    may_count = not columns.has_times and "sign" not in words(fields["unit"])
    if may_count and holds_small_numbers(table.cells[fields["unit"]]):
        raise InputError(
            f"{table.name}: {fields['unit']!r} could hold call signs or numbers of ambulances. "
            "Name the column call sign, or units."
        )
    if columns.weekdays and "days" in fields and holds(table.cells[fields["days"]], parse_days):
        raise InputError(
            f"{table.name} has both {fields['days']!r} and a column per weekday. Delete one."
        )
    used = {*fields.values(), *(header for each in columns.weekdays.values() for header in each)}
    for header in table.headers:
        if header not in used and (fault := _why_it_matters(table, columns, header)):
            raise InputError(f"{table.name}, column {header!r}: {fault}")


def _why_it_matters(table: Table, columns: Columns, header: str) -> str | None:
    cells, name, fields = table.cells[header], words(_as_written(header)), columns.fields
    if (cells == "").all() or re.search(_BESIDE_THE_POINT, name):
        return None
    rivals = [
        fields[field]
        for field in ("base", "days", "start", "end")
        if field in fields and re.sub(r" ?\d+$", "", name) == words(fields[field])
    ]
    if rivals:
        return f"it repeats {rivals[0]!r}. Keep one of them, and give each shift its own row."
    if _is_another_day(table, columns, header):
        return (
            "it is not clear which day this is, or the day is there twice. Give one week, under "
            "the headers Mon to Sun."
        )
    if re.fullmatch(r"week( no| number)?|rotation", name) and cells[cells != ""].nunique() > 1:
        return "a roster is one week that repeats. Keep the rows of one usual week."
    return _holds_the_times(cells, name, columns)


def _holds_the_times(cells: pd.Series, name: str, columns: Columns) -> str | None:
    if not columns.has_days and (re.fullmatch(r"(shift )?date", name) or holds(cells, is_days)):
        return "it seems to hold the days. Name it days, and write them like Mon-Fri."
    has_hours = {"start", "hours"} & columns.fields.keys()
    if holds(cells, is_range) or (not has_hours and holds(cells, is_like_a_time)):
        return (
            "it seems to hold the times of shifts. Name it start, end, hours or a weekday; or "
            "else delete it."
        )
    return None


def _is_another_day(table: Table, columns: Columns, header: str) -> bool:
    places = [table.headers.index(each[0]) for each in columns.weekdays.values()]
    is_among_them = places and min(places) < table.headers.index(header) < max(places)
    is_date = re.match(r"\d{1,4}([-/.]\d{1,2}|[- ][A-Za-z]{3})", header)
    return bool(is_among_them or is_date or _days_of(header) or re.search(_WEEKDAY, words(header)))


def _weekday_columns(headers: Sequence[str]) -> dict[tuple[int, ...], tuple[str, ...]]:
    initials = "".join(
        name.lower() if len(name := _as_written(header)) == 1 else " " for header in headers
    )
    for run, first_day in _INITIALS.items():
        if (place := initials.find(run)) >= 0:
            return {((first_day + step) % 7,): (headers[place + step],) for step in range(7)}
    found: dict[tuple[int, ...], tuple[str, ...]] = {}
    for header in headers:
        days = _days_of(header)
        if days and not any(set(days) & set(taken) for taken in found):
            alike = [each for each in headers if _days_of(each) == days]
            parts = {words(each).removesuffix(" time").split()[-1]: each for each in alike[::-1]}
            ends = [*_named(list(parts), "start")[:1], *_named(list(parts), "end")[:1]]
            found[days] = tuple(parts[each] for each in ends) if len(ends) == 2 else (header,)
    return found


def _days_of(header: str) -> tuple[int, ...]:
    """Those that a header such as 'Mon', 'Sat-Sun' or 'Monday 3 June' stands for."""
    try:
        return parse_days(re.sub(_START_OR_END, "", _as_written(header)))
    except InputError:
        named = re.findall(_WEEKDAY, words(header))
        is_one_day = re.match(_WEEKDAY, words(header)) and len(named) == 1
        return parse_days(named[0][0]) if is_one_day else ()


def _as_written(header: str) -> str:
    """Without the number that tells a repeated header apart."""
    return re.sub(r" \(\d+\)$", "", header)


def _named(headers: Sequence[str], field: str) -> list[str]:
    """A remark in brackets, as in 'Start (24 h)', is no part of the name."""
    names = {header: words(re.sub(r" \([^)]*[^\d)][^)]*\)$", "", header)) for header in headers}
    matches = (
        header for pattern in _WORDS[field] for header in names if re.search(pattern, names[header])
    )
    return list(dict.fromkeys(matches))


def _holds_counts(cells: pd.Series) -> bool:
    is_plural = any(re.search(pattern, words(str(cells.name))) for pattern in COUNT_WORDS)
    return is_plural and holds_small_numbers(cells)
