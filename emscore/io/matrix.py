"""A table of driving minutes, wide (rows are origins) or long (from, to, minutes)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from emscore.io.files import File
from emscore.io.tables.columns import match_columns
from emscore.io.tables.reading import Table, read_table
from emscore.io.tables.sheets import one_sheet
from emscore.io.tables.values import amounts, blanked, look_up, minutes
from emscore.model.arrays import Floats
from emscore.model.errors import InputError
from emscore.model.limits import MOST_SITES, MOST_ZONES, check_limit

_MOST_PLACES = MOST_ZONES + 2 * MOST_SITES
_FROM, _TO = "from|origin|orig|source|start|input", "to|destination|dest|target|end"
_LONG_WORDS = {
    "from": [rf"^({_FROM})( \w+)? (id|code)$", rf"^({_FROM})\b", r"^(base|station)\b"],
    "to": [rf"^({_TO})( \w+)? (id|code)$", rf"^({_TO})\b", r"^zone\b"],
    "minutes": [r"\b(minutes|min|mins)\b"],
    "seconds": [r"\b(seconds|sec|secs|s)\b"],
    "hours": [r"\b(hours|hrs?|h)\b"],
    "time": [r"time|duration"],
}
_MINUTES_PER = {"minutes": 1, "seconds": 1 / 60, "hours": 60, "time": 1}


@dataclass(frozen=True, eq=False)
class Matrix:
    file_name: str
    ids: tuple[str, ...]
    minutes: Floats
    """[from id, to id]; NaN where the file is silent."""
    warnings: tuple[str, ...] = ()


def read_matrix(file: File) -> Matrix:
    names = r"matrix|minutes|time"
    table = one_sheet(read_table(file), "matrix", names, lambda sheet: len(sheet.headers) > 2)
    table = table.as_list()
    if len(table.headers) < 2 or table.cells.empty:
        raise InputError(
            f"{table.name} holds no travel times. Give the columns from, to and minutes, "
            "or a row for each origin and a column for each destination."
        )
    columns = match_columns(table, _LONG_WORDS)
    # The places of a wide table may have names such as 'Station 1' and 'Zone 1'.
    is_long = {"from", "to"} <= columns.keys() and (len(columns) > 2 or _repeats_origins(table))
    origins, destinations, values = _long(table, columns) if is_long else _wide(table)
    if len(nameless := origins.index[origins == ""]):
        raise InputError(f"{table.name}, row {nameless[0]}: the origin has no id. Give it one.")
    codes, ids = pd.factorize(pd.concat([origins, destinations]))
    check_limit(table.name, len(ids), _MOST_PLACES, "places", "Merge some of the zones")
    start, end = codes[: len(origins)], codes[len(origins) :]
    if not is_long:
        start, end = np.repeat(start, len(end)), np.tile(end, len(start))
    given = np.isfinite(values)
    start, end, values = start[given], end[given], values[given]
    matrix = np.full((len(ids), len(ids)), np.nan)
    matrix[start, end] = values
    if (clash := matrix[start, end] != values).any():
        raise InputError(
            f"{table.name} gives two different times from {ids[start[clash][0]]!r} to "
            f"{ids[end[clash][0]]!r}. Keep one of them."
        )
    warnings = list(table.notes)
    if len(values) and (typical := np.median(values)) > 240:
        warnings.append(
            f"{table.name}: the typical drive is {typical:,.0f} minutes. Is the table in seconds "
            "or metres? It must be in minutes."
        )
    return Matrix(table.name, tuple(ids), matrix, tuple(warnings))


def _repeats_origins(table: Table) -> bool:
    return not table.cells.iloc[:, 0].is_unique


def _long(table: Table, columns: dict[str, str]) -> tuple[pd.Series, pd.Series, Floats]:
    unit = next((unit for unit in _MINUTES_PER if unit in columns), None)
    if unit is None:
        raise InputError(f"{table.name} has no column of travel times. Name it 'minutes'.")
    values = amounts(table, columns[unit], timed=_MINUTES_PER[unit] == 1) * _MINUTES_PER[unit]
    return table.cells[columns["from"]], table.cells[columns["to"]], values


def _origin_column(table: Table) -> str:
    """The first, unless only another one lists the ids that head the columns."""
    ids, top = set(table.headers), table.cells.iloc[0]
    for header in top.index[top.isin(ids)][:50]:
        if (cells := table.cells[header]).is_unique and cells.isin(ids - {header}).all():
            return str(header) if len(cells) == len(ids) - 1 else table.headers[0]
    return table.headers[0]


def _wide(table: Table) -> tuple[pd.Series, pd.Series, Floats]:
    """The ids of the rows and of the columns, and the times row by row."""
    origin_header = _origin_column(table)
    headers = [header for header in table.headers if header != origin_header]
    check_limit(table.name, len(headers), _MOST_PLACES, "places", "Merge some of the zones")
    cells = blanked(pd.concat([table.cells[header] for header in headers], ignore_index=True))
    values = minutes(cells, table.decimal_mark)
    if len(wrong := np.flatnonzero(~(values >= 0) & (cells != "").to_numpy())):
        column, row = divmod(int(wrong[0]), len(table.cells))
        raise InputError(
            f"{table.name}, row {table.cells.index[row]}, column {headers[column]!r}: "
            f"{cells[wrong[0]]!r} is not a number of minutes. Correct it; for a place that "
            "cannot be reached, give a large number."
        )
    origins = table.cells[origin_header]
    # A spreadsheet may have changed an id in the header and not in the first column.
    twin = look_up(headers, list(origins))
    destinations = pd.Series(np.where(twin >= 0, origins.to_numpy()[twin], headers), dtype="str")
    return origins, destinations, values.reshape(len(headers), -1).T.ravel()
