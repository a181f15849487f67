"""A roster's rows as shifts, before its bases are looked up. No other column is kept."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from emscore.io.files import File
from emscore.io.roster.cells import shifts_in
from emscore.io.roster.columns import (
    Columns,
    check_columns,
    find_columns,
    has_shifts,
    is_header,
    roster_columns,
    with_one_header,
)
from emscore.io.roster.kinds import is_days
from emscore.io.tables.reading import Table, read_table
from emscore.io.tables.sheets import one_sheet
from emscore.io.tables.values import undefused
from emscore.model.errors import InputError, some_of
from emscore.model.limits import MOST_UNITS, check_limit
from emscore.model.unit import Shift

MOST_ROSTER_ROWS = 14 * MOST_UNITS
_TOTAL = re.compile(r"(?i)((grand|sub)[ -]?)?totals?\b.*|.*\btotals?:?|(sum|summe|gesamt|totaal):?")
_DITTO = ('"', "''", "\u3003", "\u201d", "ditto")


class RosterRow(NamedTuple):
    row: int
    call_sign: str
    type: str
    shift: Shift
    """Its base is as it was written: an id or a name."""


@dataclass(frozen=True)
class RosterRows:
    file_name: str
    rows: tuple[RosterRow, ...]
    warnings: tuple[str, ...] = ()
    """They are stored with a study, so they quote no cell."""


def read_rows(file: File) -> RosterRows:
    book = read_table(file, is_header)
    fits = has_shifts if any(map(has_shifts, book.sheets.values())) else roster_columns
    table = one_sheet(book, "roster", "roster|rota", lambda sheet: bool(fits(sheet)))
    table.refuse_overlong()
    check_limit(table.name, len(table.cells), MOST_ROSTER_ROWS, "rows", "Give one week")
    table = with_one_header(table)
    columns = find_columns(table)
    check_columns(table, columns)
    reader = _Reader(columns)
    for number, cells in table.cells.to_dict("index").items():
        try:
            reader.read(number, cells)
        except InputError as error:
            raise InputError(f"{table.name}, row {number}: {error}") from error
    if not reader.rows:
        raise InputError(f"{table.name} has no shifts. Add a row for each ambulance.")
    return RosterRows(table.name, tuple(reader.rows), _warnings(table, columns, reader.left_out))


def _warnings(table: Table, columns: Columns, left_out: list[int]) -> tuple[str, ...]:
    warnings = list(table.notes)
    if not columns.has_days:
        warnings.append(f"{table.name} has no column of days. Shifts that name none are daily.")
    if left_out:
        rows = some_of(left_out, 10).replace("'", "")
        warnings.append(f"{table.name}: rows with no shift were left out: {rows}.")
    return tuple(warnings)


@dataclass
class _Reader:
    """Reads downward, since a blank call sign or base stands for the one above."""

    columns: Columns
    rows: list[RosterRow] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)
    call_sign: str = ""
    base: str = ""
    above: Mapping[str, str] = field(default_factory=dict)
    """The cells of the last row with a shift."""
    first_bases: dict[str, str] = field(default_factory=dict)

    def read(self, number: int, cells: Mapping[str, str]) -> None:
        call_sign, base, kind = (self._text(cells, name) for name in ("unit", "base", "type"))
        shifts = []
        if self._is_total(cells) or self._is_more_header(cells):
            self.call_sign = self.base = ""
        elif self._has_times(cells) or self._is_whole_row(cells, call_sign, base):
            self._check_blanks(cells, call_sign, base)
            self.call_sign, self.base = call_sign or self.call_sign, base or self.base
            self.above = cells
            self.first_bases.setdefault(self.call_sign, self.base)
            shifts = shifts_in(cells, self.columns, self.base)
        elif call_sign or base:  # A heading, for the rows below it.
            if is_days(call_sign or base) and not self.columns.has_days:
                raise InputError(
                    f"{(call_sign or base)[:40]!r} heads a group of rows. Give the days in a "
                    "column named days instead."
                )
            self.call_sign, self.base = call_sign, base
        self.rows += [RosterRow(number, self.call_sign, kind, shift) for shift in shifts]
        self.left_out += [] if shifts else [number]

    def _text(self, cells: Mapping[str, str], name: str) -> str:
        text = cells.get(self.columns.fields.get(name, ""), "")
        return "" if text.lower() in _DITTO else undefused(text)

    def _is_total(self, cells: Mapping[str, str]) -> bool:
        first = next(filter(None, cells.values()), "")
        labels = (first, self._text(cells, "unit"), self._text(cells, "base"))
        is_shift = all(self._text(cells, name) for name in ("unit", "base", "start", "end"))
        return not is_shift and any(map(_TOTAL.fullmatch, labels))

    def _is_more_header(self, cells: Mapping[str, str]) -> bool:
        """The header again, or a row of dates or hints just under it."""
        if is_header(list(cells.values())):
            return True
        if self.rows or self.left_out or self._text(cells, "unit") or self._text(cells, "base"):
            return False
        try:
            return not shifts_in(cells, self.columns, "")
        except InputError:
            return True

    def _has_times(self, cells: Mapping[str, str]) -> bool:
        weekdays = (header for each in self.columns.weekdays.values() for header in each)
        stated = (self._text(cells, name) for name in ("days", "start", "end", "hours"))
        return any(stated) or any(cells[header] for header in weekdays)

    def _is_whole_row(self, cells: Mapping[str, str], call_sign: str, base: str) -> bool:
        """Whether a row with no days or hours is an ambulance, and not a heading or a remark."""
        if call_sign and base:
            return True
        is_call_sign = re.fullmatch(r"(\w+[ -]?)?\w*\d\w*", call_sign[:60])
        if is_call_sign and self.columns.has_times and not self.columns.weekdays:
            raise InputError(
                f"{call_sign[:40]!r} has no base and no hours. Fill them in, or delete the row."
            )
        return bool(is_call_sign) and not self.columns.has_times

    def _check_blanks(self, cells: Mapping[str, str], call_sign: str, base: str) -> None:
        unit = call_sign or self.call_sign
        if not unit:
            raise InputError("The shift has no call sign. Give it one.")
        is_back = unit != self.call_sign and self.first_bases.get(unit, self.base) != self.base
        if not base and (not self.base or is_back):
            raise InputError(f"The shift of {unit[:40]!r} has no base. Give it one.")
        if self.columns.weekdays or (call_sign and base):
            return
        # Where cells were merged, the days and the hours may have been too.
        for what, names in (("days", ["days"]), ("hours", ["start", "end", "hours"])):
            above = "-".join(filter(None, (self._text(self.above, name) for name in names)))
            is_blank = not any(self._text(cells, name) for name in names)
            if is_blank and above and above.lower() not in ("every day", "daily"):
                raise InputError(
                    f"The {what} are blank, which could be all {what}, or {above[:40]!r} as "
                    "above. Fill them in."
                )
