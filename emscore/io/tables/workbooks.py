"""Spreadsheets (xlsx, xls, ods) as a grid of text for each sheet."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta

import numpy as np
import pandas as pd
import python_calamine
import shapely

from emscore.io.files import File, plain_text
from emscore.io.tables.archives import is_zip, member_names
from emscore.io.tables.delimited import RawGrid, without_blank_rows
from emscore.io.tables.strays import are_strays, cell_names, check_area, stray_notes, without_strays
from emscore.model.errors import InputError


def is_workbook(file: File) -> bool:
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    if not is_zip(file):
        return False
    if file.suffix in (".xlsx", ".xlsm", ".xlsb", ".ods"):
        return True
    return any(name.startswith(("xl/", "content.xml")) for name in member_names(file))


def read_sheets(file: File, *, fill_merged: bool = False) -> dict[str, RawGrid]:
    """The visible sheets that hold anything, by name."""
    sheets = {}
    with _faults_explained(file):
        data, strays = _unpackable_without_strays(file) if is_zip(file) else (file.data, [])
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for listed in book.sheets_metadata:
            if listed.visible != python_calamine.SheetVisibleEnum.Visible:
                continue
            sheet = book.get_sheet_by_name(listed.name)
            check_area(file, sheet.height * sheet.width)
            cells, own_strays = _cells(sheet)
            if fill_merged:
                _fill_merged(cells, sheet)
            cells = without_blank_rows(cells.set_axis(range(cells.shape[1]), axis=1))
            notes = stray_notes(file, [*strays, *own_strays])
            sheets[listed.name] = RawGrid(cells, cells.shape[1], notes=notes)
    return {name: grid for name, grid in sheets.items() if len(grid.cells)}


def _cells(sheet: python_calamine.CalamineSheet) -> tuple[pd.DataFrame, list[str]]:
    """Rows count from 1 and columns from 0. And the names of the strays that were left out."""
    top, left = sheet.start or (0, 0)
    used = {n: row for n, row in enumerate(sheet.to_python(), top) if row.count("") < len(row)}
    if not used:
        return pd.DataFrame(), []
    numbers, values = np.array(list(used)), np.array(list(used.values()), dtype=object)
    rows, columns = np.nonzero(values != "")
    stray = are_strays(numbers[rows], columns)
    values[rows[stray], columns[stray]] = ""
    kept = range(columns[~stray].min(initial=sheet.width), columns[~stray].max(initial=0) + 1)
    texts = [list(map(cell_text, row)) for row in values[:, kept.start : kept.stop]]
    cells = pd.DataFrame(texts, numbers + 1, np.array(kept) + left, dtype="str")
    return cells, cell_names(numbers[rows[stray]], columns[stray] + left)


def _fill_merged(cells: pd.DataFrame, sheet: python_calamine.CalamineSheet) -> None:
    """A title, a heading or a remark runs across from the first column, and stays one cell."""
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top + 1 in cells.index and left in cells.columns:
            is_heading = left == cells.columns[0] and right > left
            if not is_heading:
                cells.loc[top + 1 : bottom + 1, left:right] = cells.loc[top + 1, left]


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return plain_text(value).strip()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bytes):
        geometry = shapely.from_wkb(value, on_invalid="ignore")
        return value.decode(errors="replace") if geometry is None else str(geometry.wkt)
    return str(value)


def _unpackable_without_strays(file: File) -> tuple[bytes, list[str]]:
    try:
        member_names(file)
    except InputError as error:
        raise error if error.__cause__ is None else _unopenable(file) from error.__cause__
    return without_strays(file)


@contextmanager
def _faults_explained(file: File) -> Iterator[None]:
    try:
        yield
    except (python_calamine.CalamineError, OSError, ValueError, OverflowError) as error:
        raise _unopenable(file) from error
    except BaseException as error:
        # A panic in Calamine's Rust code has no class that can be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise _unopenable(file) from error


def _unopenable(file: File) -> InputError:
    return InputError(
        f"{file.name} cannot be opened as a workbook: it is damaged or has a password. "
        "Remove any password, and save it again as xlsx or CSV."
    )
