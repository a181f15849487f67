"""A date or a time that is spread over columns: year, month, day, hour, minute and second."""

import re
from dataclasses import replace

from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table

_JOINED = {
    "Joined date": ("-", ("year|yr|yyyy", "month|mon|mo", "day|day of month|dd")),
    "Joined time": (":", ("hour|hr|hh|hour of day", "minute|min", "second|sec|ss")),
}


def with_joined_times(table: Table) -> Table:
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
