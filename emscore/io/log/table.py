"""The part of a file that is the log, and the columns without which it cannot be read."""

import re
from collections.abc import Mapping
from dataclasses import replace

from emscore.io.log.headers import words
from emscore.io.questions import AmbiguityError, Question
from emscore.io.settings import IncidentSettings
from emscore.io.tables.columns import has_position, incident_columns, time_columns
from emscore.io.tables.reading import Table
from emscore.io.tables.sheets import log_sheets
from emscore.io.times.timestamps import looks_like
from emscore.model.errors import InputError, some_of

_JOINED = {
    "Joined date": ("-", ("year|yr|yyyy", "month|mon|mo", "day|day of month|dd")),
    "Joined time": (":", ("hour|hr|hh|hour of day", "minute|min", "second|sec|ss")),
}


def log_table(table: Table, settings: IncidentSettings) -> Table:
    """The chosen sheets, with a date or a time that is spread over columns put together."""

    def is_log(sheet: Table) -> bool:
        columns, _ = incident_columns(_with_joined_times(sheet), settings.columns)
        return "received" in columns and has_position(columns)

    return _with_joined_times(log_sheets(table, settings.sheet, is_log))


def _with_joined_times(table: Table) -> Table:
    def column(names: str) -> str | None:
        pattern = rf"((call|incident|received|alarm) )?({names})( of call)?"
        return next((each for each in table.headers if re.fullmatch(pattern, words(each))), None)

    joined = {}
    for name, (separator, parts) in _JOINED.items():
        headers = [column(part) for part in parts]
        if all(headers[: 3 if separator == "-" else 2]):
            first, *rest = (table.cells[header] for header in headers if header)
            for cells in rest:
                first = first + separator + cells
            joined[name] = first
    return replace(table, cells=table.cells.assign(**joined)) if joined else table


def require_essentials(table: Table, columns: Mapping[str, str]) -> None:
    def lacking(trouble: str, flag: str, question: Question | None = None) -> InputError:
        message = (
            f"{table.name}: {trouble}. Choose it on the Data page, with --column {flag}, or under "
            f"columns in a study file. The file's columns are {some_of(table.headers, 40)}."
        )
        return AmbiguityError(message, question) if question else InputError(message)

    def ask(field: str, meaning: str, headers: list[str]) -> Question | None:
        answers = {header: {"incidents": {"columns": {field: header}}} for header in headers[:12]}
        text = f"Which column of {table.name} holds {meaning}?"
        return Question(text, answers) if answers else None

    kind = looks_like(table.cells[columns["received"]]) if "received" in columns else None
    if kind in (None, "date"):
        raise lacking(
            f"{columns['received']!r} holds dates without a time of day, and the time of each "
            "call is needed"
            if kind
            else "found no column with the date and time that each call was received",
            "received=HEADER",
            ask("received", "the time of the call", time_columns(table, table.headers)),
        )
    if kind == "clock" and "date" not in columns:
        dates = [each for each in table.headers if looks_like(table.cells[each]) == "date"]
        raise lacking(
            f"{columns['received']!r} holds times of day, and no column with their date was found",
            "date=HEADER",
            ask("date", "the date of the call", dates),
        )
    if not has_position(columns):
        raise lacking(
            "found no position for the calls (latitude and longitude, x and y, a location with "
            "coordinates, or a zone or postcode)",
            "lat=HEADER and lon=HEADER",
        )
