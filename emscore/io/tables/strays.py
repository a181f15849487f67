"""Stray cells far from a sheet's table.

Calamine sets memory aside for the whole rectangle, however few of its cells are filled. So they are
taken out of a zipped workbook before it is opened.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from emscore.io.files import File
from emscore.io.tables.archives import members
from emscore.model.arrays import Bools, Ints
from emscore.model.errors import counted, some_of
from emscore.model.limits import MOST_SHEET_CELLS, check_limit

_FAR_ROWS, _FAR_COLUMNS, _MOST_STRAYS = 1000, 25, 20
_HARMLESS_CELLS = 1_000_000

_Cell = tuple[int, int, int, int, int]
"""A filled cell's sheet within its part, its row and column, and its first and last byte."""

_XLSX_FILLED = rb"""\sr\s*=\s*["']%s["'][^>/]*>"""
_XLSX_CELL = re.compile(
    rb"<((?:\w+:)?c)\b[^>]*?%s(?!</).*?</\1>" % (_XLSX_FILLED % rb"([A-Za-z]{1,9})(\d{1,12})"), re.S
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])[^>]*>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,12})""")
_XLSB_ROW, _XLSB_VALUES = 0, range(2, 12)


def are_strays(rows: Ints, columns: Ints) -> Bools:
    """Of a sheet's filled cells. A whole record stays, however far down it is."""
    _, row, filled = np.unique(rows, return_inverse=True, return_counts=True)
    is_lone = filled[row] < max(2, np.median(filled[row]) / 2)
    return (_few_and_far(rows, _FAR_ROWS) & is_lone) | _few_and_far(columns, _FAR_COLUMNS)


def _few_and_far(places: Ints, gap: int) -> Bools:
    used = np.unique(places)
    group = np.searchsorted(used[1:][np.diff(used) > gap], places, side="right")
    sizes = np.bincount(group)
    return np.asarray((sizes[group] <= _MOST_STRAYS) & (group != sizes.argmax()), dtype=bool)


def cell_names(rows: Ints, columns: Ints) -> list[str]:
    return list(map(xl_rowcol_to_cell, rows.tolist(), columns.tolist()))


def stray_notes(file: File, names: Sequence[str]) -> tuple[str, ...]:
    cells = counted(len(names), "stray cell")
    return (f"{file.name}: left out {cells} far from the table: {some_of(names)}.",) * bool(names)


def check_area(file: File, cells: float) -> None:
    fix = "Delete any stray cells far from the table, or save the sheet as CSV"
    check_limit(file.name, cells, MOST_SHEET_CELLS, "cells", fix)


def without_strays(file: File) -> tuple[bytes, list[str]]:
    """The zipped workbook, and the names of the cells that were taken out."""
    changed: dict[str, bytes] = {}
    names: list[str] = []
    for part in members(file, lambda name: True):
        cells = np.fromiter(_filled_cells(file, part), dtype=np.dtype((np.int64, 5)))
        spans: set[tuple[int, int]] = set()
        for sheet in np.unique(cells[:, 0]):
            _, rows, columns, starts, ends = cells[cells[:, 0] == sheet].T
            stray = are_strays(rows, columns)
            if not stray.all():
                check_area(file, (np.ptp(rows[~stray]) + 1.0) * (np.ptp(columns[~stray]) + 1.0))
            names += cell_names(rows[stray], columns[stray])
            spans.update(zip(starts[stray].tolist(), ends[stray].tolist(), strict=True))
        if spans:
            changed[part.name] = _blanked(part, sorted(spans))
    return (_with_parts(file, changed) if changed else file.data), names


def _filled_cells(file: File, part: File) -> Iterator[_Cell]:
    if part.name == "content.xml":
        return _ods_cells(file, part.data)
    if re.search(r"worksheets/[^/]+\.bin$", part.name):
        return _xlsb_cells(part.data)
    return _xlsx_cells(part.data) if b"sheetData" in part.data else iter(())


def _blanked(part: File, spans: Sequence[tuple[int, int]]) -> bytes:
    """In ods a cell's place follows from those before it, so an empty one takes its place."""
    pieces, done = [], 0
    for start, end in spans:
        pieces.append(part.data[done:start])
        if part.name == "content.xml":
            pieces.append(b"<table:table-cell/>" * _repeats(part.data[start:end]))
        done = end
    return b"".join([*pieces, part.data[done:]])


def _with_parts(file: File, changed: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file.data)) as old, zipfile.ZipFile(packed, "w") as new:
        for name, member in {each.filename: each for each in old.infolist()}.items():
            with old.open(member) as stream:
                new.writestr(name, changed.get(name) or stream.read(member.file_size + 1))
    return packed.getvalue()


def _xlsx_cells(data: bytes) -> Iterator[_Cell]:
    """None where a quick look shows a small or well-filled rectangle."""
    wide = set(re.findall(_XLSX_FILLED % rb"([A-Za-z]{2,9})\d+", data))
    deep = set(re.findall(_XLSX_FILLED % rb"[A-Za-z]+0*(\d{4,12})\d*", data))
    area = (max(map(_column, wide), default=25) + 1) * max(map(int, deep), default=999)
    if area > min(max(_HARMLESS_CELLS, 6 * data.count(b"</c>")), MOST_SHEET_CELLS):
        for cell in _XLSX_CELL.finditer(data):
            yield 0, int(cell[3]) - 1, _column(cell[2]), *cell.span()


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters.upper()[::-1])) - 1


def _ods_cells(file: File, data: bytes) -> Iterator[_Cell]:
    sheet = row = height = column = filled = 0
    for tag in _ODS_TAG.finditer(data):
        if tag[1] == b"table":
            sheet, row, height, filled = sheet + 1, 0, 0, 0
        elif tag[1] == b"table-row":
            row, height, column = row + height, _repeats(tag[0]), 0
        else:
            width = _repeats(tag[0])
            if b"value-type" in tag[0]:
                check_area(file, filled := filled + height * width)
                closing = b"" if tag[0].endswith(b"/>") else b"</table:%s>" % tag[1]
                span = tag.start(), data.index(closing, tag.end()) + len(closing)
                # The top and the left of a repeated cell show how far it reaches.
                yield from ((sheet, row, column + right, *span) for right in range(width))
                yield from ((sheet, row + down, column, *span) for down in range(1, height))
            column += width


def _repeats(tag: bytes) -> int:
    return int(repeat[1]) if (repeat := _ODS_REPEAT.search(tag)) else 1


def _xlsb_cells(data: bytes) -> Iterator[_Cell]:
    """A record is its kind, its size and its body, which starts with its row or its column."""
    start = row = 0
    while start < len(data):
        kind, at = _varying_number(data, start)
        size, at = _varying_number(data, at)
        place = int.from_bytes(data[at : at + 4], "little")
        if kind == _XLSB_ROW:
            row = place
        elif kind in _XLSB_VALUES:
            yield 0, row, place, start, at + size
        start = at + size


def _varying_number(data: bytes, start: int) -> tuple[int, int]:
    """Seven bits a byte, in up to four bytes; and where it ends."""
    number = length = 0
    for length, byte in enumerate(data[start : start + 4], 1):
        number |= (byte & 127) << 7 * (length - 1)
        if byte < 128:
            break
    return number, start + length
