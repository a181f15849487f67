"""A table of driving minutes, wide (rows are origins) or long (from, to, minutes)."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from emscore.io.files import File
from emscore.io.tables.columns import match_columns
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table, distinct_headers, read_table
from emscore.io.tables.sheets import one_sheet
from emscore.io.tables.values import blanked, look_up, minutes, refuse_unclear_commas, whole_ids
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import InputError, some_of
from emscore.model.limits import MOST_SITES, MOST_ZONES, check_limit

_MOST_PLACES = MOST_ZONES + 2 * MOST_SITES
_FROM, _TO = "from|origin|orig|source|start|input", "to|destination|dest|target|end"
_LONG_WORDS = {
    "from": [rf"^({_FROM})( \w+)? (id|code)$", rf"^({_FROM})\b", r"^(base|station)\b"],
    "to": [rf"^({_TO})( \w+)? (id|code)$", rf"^({_TO})\b", r"^zone\b"],
    "minutes": [r"\b(minutes|min|mins)\b"],
    "seconds": [r"\b(seconds|sec|secs|s)\b"],
    "hours": [r"\b(hours|hrs?|h)\b"],
    "time": [r"time|duration", r"\b(cost|impedance)\b"],
}
MINUTES_PER = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0, "milliseconds": 1 / 60_000}
_NO_ROUTE = (
    r"(?i)\+?(inf|infinity|\x{221e})|no (route|path|road|access)|unreachable|not reachable|x"
    r"|-(1|9+)([.,]0+)?"
)
_REMARKS = r"\b(remarks?|notes?|comments?|name)\b"
_CELLS_AT_A_TIME = 1_000_000


@dataclass(frozen=True, eq=False)
class Matrix:
    file_name: str
    ids: tuple[str, ...]
    minutes: Floats
    """[from id, to id]; NaN where the file is silent, and infinite where it says 'no route'.

    With no `unit`, these are the numbers as written.
    """
    warnings: tuple[str, ...] = ()
    unit: str | None = None
    """The one that the file names, from which the minutes were worked out."""
    is_settled: bool = False
    """Saved by a release that did not check it against the other files, and so used as then."""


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
    return _long(table, columns) if is_long else _wide(_with_ids_on_top(table))


def _repeats_origins(table: Table) -> bool:
    return not table.cells.iloc[:, 0].is_unique


def _times(cells: pd.Series, decimal_mark: str | None) -> tuple[Floats, Bools]:
    """The numbers, and which cells hold neither one of 0 or more nor a blank."""
    values = minutes(cells, decimal_mark)
    wrong = ~(values >= 0) & (cells != "").to_numpy()
    if wrong.any():
        odd = np.flatnonzero(wrong)
        values[odd[cells.iloc[odd].str.fullmatch(_NO_ROUTE).to_numpy()]] = np.inf
        wrong[odd] = ~np.isposinf(values[odd]) & (blanked(cells.iloc[odd]) != "").to_numpy()
    return values, wrong


def _refuse_wrong(table: Table, header: str, wrong: Bools) -> None:
    if len(cells := table.cells[header][wrong]):
        raise InputError(
            f"{table.name}, row {cells.index[0]}, column {header!r}: {cells.iloc[0]!r} is not a "
            "number of minutes. Correct it; for a place that cannot be reached, write 'no route'."
        )


def _numbered(table: Table, origins: pd.Series, ends: pd.Series) -> tuple[Ints, Ints, list[str]]:
    if len(nameless := origins.index[origins == ""]):
        raise InputError(f"{table.name}, row {nameless[0]}: the origin has no id. Give it one.")
    codes, written = pd.factorize(pd.concat([origins, ends]))
    whole, ids = pd.factorize(whole_ids(pd.Series(written, dtype="str")))
    check_limit(table.name, len(ids), _MOST_PLACES, "places", "Merge some of the zones")
    return whole[codes[: len(origins)]], whole[codes[len(origins) :]], list(ids)


def _enter(matrix: Matrix, start: Ints, end: Ints, values: Floats) -> None:
    given = ~np.isnan(values)
    start, end, values = start[given], end[given], values[given]
    before = matrix.minutes[start, end]
    matrix.minutes[start, end] = values
    clash = (matrix.minutes[start, end] != values) | (~np.isnan(before) & (before != values))
    if clash.any():
        raise InputError(
            f"{matrix.file_name} gives two different times from {matrix.ids[start[clash][0]]!r} "
            f"to {matrix.ids[end[clash][0]]!r}. Keep one of them."
        )


def _empty(table: Table, ids: list[str], unit: str | None) -> Matrix:
    return Matrix(table.name, tuple(ids), np.full((len(ids), len(ids)), np.nan), table.notes, unit)


def _long(table: Table, columns: dict[str, str]) -> Matrix:
    key = next((each for each in (*MINUTES_PER, "time") if each in columns), None)
    if key is None:
        raise InputError(f"{table.name} has no column of travel times. Name it 'minutes'.")
    cells = table.cells[columns[key]]
    refuse_unclear_commas(table, columns[key])
    values, wrong = _times(cells, table.decimal_mark)
    _refuse_wrong(table, columns[key], wrong)
    unit = "minutes" if cells.str.contains(":").any() else key if key in MINUTES_PER else None
    start, end, ids = _numbered(table, table.cells[columns["from"]], table.cells[columns["to"]])
    matrix = _empty(table, ids, unit)
    _enter(matrix, start, end, values * MINUTES_PER[unit or "minutes"])
    return matrix


def _with_ids_on_top(table: Table) -> Table:
    """Ids such as 7.000000 look like coordinates, so a header of them passes for a row."""
    top = table.cells.iloc[0]
    if (
        table.headers[-1] != f"column {len(top)}"
        or not top[1:].str.fullmatch(r"[1-9]\d*\.0+").all()
    ):
        return table
    cells = table.cells.iloc[1:].set_axis(distinct_headers(list(top)), axis=1)
    notes = tuple(note for note in table.notes if "no header row" not in note)
    return replace(table, cells=cells, notes=notes) if len(cells) else table


def _origin_column(table: Table) -> str:
    """The first, unless only another one lists the ids that head the columns."""
    ids, top = set(table.headers), table.cells.iloc[0]
    for header in top.index[top.isin(ids)][:50]:
        if (cells := table.cells[header]).is_unique and cells.isin(ids - {header}).all():
            return str(header) if len(cells) == len(ids) - 1 else table.headers[0]
    return table.headers[0]


def _wide(table: Table) -> Matrix:
    corner = _origin_column(table)
    headers = [header for header in table.headers if header != corner]
    check_limit(table.name, len(headers), _MOST_PLACES, "places", "Merge some of the zones")
    origins = table.cells[corner]
    # A spreadsheet may have changed an id in the header and not in the first column.
    twin = look_up(headers, list(origins))
    ends = pd.Series(np.where(twin >= 0, origins.to_numpy()[twin], headers), dtype="str")
    start, end, ids = _numbered(table, origins, ends)
    named = (each for each in ("minutes", "seconds", "hours") if each in words(corner).split())
    matrix, remarks = _empty(table, ids, next(named, None)), []
    step = max(1, _CELLS_AT_A_TIME // len(origins))
    for first in range(0, len(headers), step):
        some = headers[first : first + step]
        cells = pd.concat([table.cells[header] for header in some], ignore_index=True)
        values, wrong = _times(cells, table.decimal_mark)
        values, wrong = values.reshape(len(some), -1), wrong.reshape(len(some), -1)
        for index in np.flatnonzero(wrong.any(axis=1)):
            is_text = wrong[index].sum() > (values[index] >= 0).sum()
            if twin[first + index] >= 0 or not (is_text or re.search(_REMARKS, words(some[index]))):
                _refuse_wrong(table, some[index], wrong[index])
            values[index] = np.nan
            remarks.append(some[index])
        values *= MINUTES_PER[matrix.unit or "minutes"]
        to = np.repeat(end[first : first + step], len(start))
        _enter(matrix, np.tile(start, len(some)), to, values.ravel())
    if not remarks:
        return matrix
    left_out = f"{table.name}: {some_of(remarks)} holds no travel times, and was left out."
    return replace(matrix, warnings=(*matrix.warnings, left_out))
