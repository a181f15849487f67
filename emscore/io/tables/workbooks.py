"""Spreadsheets (xlsx, xls, ods) as a grid of text for each sheet."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta

import pandas as pd
import python_calamine
import shapely

from emscore.io.files import File, plain_text
from emscore.io.tables.archives import is_zip, member_names, members
from emscore.io.tables.delimited import RawGrid, without_blank_rows
from emscore.model.errors import InputError
from emscore.model.limits import MOST_SHEET_CELLS, check_limit

_FILLED_CELL = rb"""\sr\s*=\s*["']%s["'][^>/]*>"""
_SAVE_AS_CSV = "Delete any stray cells far from the table, or save the sheet as CSV"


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
    if is_zip(file):
        _check_extent(file)
    sheets = {}
    with _faults_explained(file):
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        for listed in book.sheets_metadata:
            if listed.visible != python_calamine.SheetVisibleEnum.Visible:
                continue
            sheet = book.get_sheet_by_name(listed.name)
            check_limit(
                file.name, sheet.height * sheet.width, MOST_SHEET_CELLS, "cells", _SAVE_AS_CSV
            )
            if sheet.start is not None:
                cells = pd.DataFrame(
                    [[cell_text(cell) for cell in row] for row in sheet.to_python()], dtype="str"
                )
                if fill_merged:
                    _fill_merged(cells, sheet)
                cells.index += sheet.start[0] + 1
                sheets[listed.name] = RawGrid(without_blank_rows(cells), sheet.width)
    return {name: grid for name, grid in sheets.items() if len(grid.cells)}


def _fill_merged(cells: pd.DataFrame, sheet: python_calamine.CalamineSheet) -> None:
    """A title, a heading or a remark runs across from the first column, and stays one cell."""
    first_row, first_column = sheet.start or (0, 0)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        row, column = top - first_row, left - first_column
        is_heading = column == 0 and right > left
        if 0 <= row < cells.shape[0] and 0 <= column < cells.shape[1] and not is_heading:
            height, width = bottom - top + 1, right - left + 1
            cells.iloc[row : row + height, column : column + width] = cells.iloc[row, column]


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


def _check_extent(file: File) -> None:
    """Calamine sets memory aside for the whole rectangle, however few of its cells are filled."""
    try:
        member_names(file)
    except InputError as error:
        raise error if error.__cause__ is None else _unopenable(file) from error.__cause__
    for part in members(file, lambda name: True):
        if b"sheetData" not in part.data:
            continue
        wide = set(re.findall(_FILLED_CELL % rb"([A-Za-z]{2,})\d+", part.data))
        deep = set(re.findall(_FILLED_CELL % rb"[A-Za-z]+0*(\d{4,12})\d*", part.data))
        last = max(
            (letters.upper()[:9] for letters in wide), key=lambda x: (len(x), x), default=b"Z"
        )
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1]))
        rows = max(map(int, deep), default=999)
        check_limit(file.name, rows * columns, MOST_SHEET_CELLS, "cells", _SAVE_AS_CSV)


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
