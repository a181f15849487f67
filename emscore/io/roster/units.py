"""A roster's rows as units at the study's bases."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from emscore.io.base_names import BaseNames
from emscore.io.files import File
from emscore.io.parsed import contents_of
from emscore.io.roster.cells import shifts_in
from emscore.io.roster.columns import Columns
from emscore.io.roster.rows import RosterRow, RosterRows, read_rows
from emscore.io.roster.writing import COLUMNS
from emscore.io.tables.workbooks import cell_text
from emscore.io.times.week import days_text
from emscore.model.errors import InputError
from emscore.model.region import Region
from emscore.model.unit import Shift, Unit, clock_text


def read_roster(file: File, region: Region) -> tuple[Unit, ...]:
    """In the order in which the file first names them."""
    return roster_units(contents_of(file, read_rows), region)


def roster_units(roster: RosterRows, region: Region) -> tuple[Unit, ...]:
    try:
        return _units_of(roster.rows, region)
    except InputError as error:
        raise InputError(f"{roster.file_name}, {error}") from error


def parse_roster(table: pd.DataFrame, region: Region) -> tuple[Unit, ...]:
    """From a `roster_table` as edited. Blank rows are skipped; an error names the row's index."""
    columns, rows = Columns({name: name for name in COLUMNS}, {}), []
    for index, *values in table.reindex(columns=COLUMNS).astype(object).itertuples():
        texts = ["" if pd.isna(value) else cell_text(value) for value in values]
        cells = dict(zip(COLUMNS, texts, strict=True))
        if not any(text for name, text in cells.items() if name != "reserved"):
            continue
        try:
            if not (cells["unit"] and cells["base"]):
                missing = "base" if cells["unit"] else "call sign"
                raise InputError(f"The shift has no {missing}. Give it one.")
            shifts = shifts_in(cells, columns, cells["base"])
        except InputError as error:
            raise InputError(f"row {index}: {error}") from error
        rows += [RosterRow(index, cells["unit"], cells["type"], shift) for shift in shifts]
    return _units_of(rows, region)


def _units_of(rows: Sequence[RosterRow], region: Region) -> tuple[Unit, ...]:
    """An error begins with the row."""
    names = BaseNames(region)
    by_unit = defaultdict(list)
    for row in rows:
        try:
            shift = replace(row.shift, base=names.id_of(row.shift.base))
        except InputError as error:
            raise InputError(f"row {row.row}: {error}") from error
        by_unit[row.call_sign].append(row._replace(shift=shift))
    return tuple(_unit(call_sign, own) for call_sign, own in by_unit.items())


def _unit(call_sign: str, rows: list[RosterRow]) -> Unit:
    typed = [row for row in rows if row.type]
    for row in typed:
        if row.type.casefold() != typed[0].type.casefold():
            raise InputError(
                f"row {row.row}: {call_sign!r} has the type {row.type[:40]!r} here, and "
                f"{typed[0].type[:40]!r} in row {typed[0].row}. Give it one type; or rename the "
                "column, if it is not the type of vehicle."
            )
    try:
        return Unit(call_sign, tuple(row.shift for row in rows), typed[0].type if typed else "")
    except InputError:
        _refuse_overlap(call_sign, rows)
        raise


def _refuse_overlap(call_sign: str, rows: list[RosterRow]) -> None:
    for place, later in enumerate(rows):
        for earlier in rows[:place]:
            try:
                Unit(call_sign, (earlier.shift, later.shift))
            except InputError as error:
                raise InputError(
                    f"row {later.row}: {_shift_text(later.shift)} overlaps "
                    f"{_shift_text(earlier.shift)} in row {earlier.row}. {error}"
                ) from error


def _shift_text(shift: Shift) -> str:
    start, end = clock_text(shift.start_min), clock_text(shift.start_min + shift.length_min)
    return f"'{days_text(shift.days)} {start}-{end}'"
