"""Any table (CSV, spreadsheet, Parquet) as text cells, so that ids stay as they were written."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from emscore.io.files import File
from emscore.io.tables.archives import gunzip, is_gzip, is_zip, member_names, members
from emscore.io.tables.delimited import (
    HEAD_ROWS,
    SHORTEN,
    RawGrid,
    read_delimited,
    without_blank_rows,
)
from emscore.io.tables.workbooks import cell_text, is_workbook, read_sheets
from emscore.model.errors import InputError, counted, some_of
from emscore.model.limits import MEGABYTE, MOST_CELLS, MOST_ROWS, MOST_UNPACKED_MB, check_limit

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet"}
_VALUE = re.compile(r"[-+(]?\d[\d.,:/ +\-TZ()]*(?:[AP]M)?", re.IGNORECASE)
_TOTAL = r"(?i)(grand |sub ?)?(totals?|totaal|totale|sum|summe|gesamt)( ?\(.*\))?:?"
HeaderTest = Callable[[Sequence[str]], bool]


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    cells: pd.DataFrame
    """Trimmed text, empty where blank. The index is the row's number as an editor shows it."""
    overlong: tuple[int, ...] = ()
    """Rows with more cells than the header, whose values may sit in the wrong columns."""
    notes: tuple[str, ...] = ()
    sheets: Mapping[str, "Table"] = field(default_factory=dict)
    """Where a workbook or a zip holds several tables, all of them; this one is the largest."""
    known: Mapping[str, str] = field(default_factory=dict)
    """Field to header, where the file's form settles it, as a map layer's points do."""

    @property
    def headers(self) -> list[str]:
        return list(self.cells.columns)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The point or the comma, if the table's numbers show just one of them to be it."""
        cells = pd.Series(self.cells.head(500).to_numpy().ravel(), dtype="str")
        marks = [
            mark
            for mark, other in (".,", ",.")
            if cells.str.fullmatch(
                rf"-?\d+[{mark}](\d\d?|\d{{4,}})|-?(0|\d{{1,3}}([{other}]\d{{3}})+)[{mark}]\d+"
            ).any()
        ]
        return marks[0] if len(marks) == 1 else None

    def refuse_overlong(self) -> None:
        if self.overlong:
            raise InputError(
                f"{self.name}, row {self.overlong[0]}: more cells than the header has columns. "
                "Put quotes around values that contain the separator."
            )

    def as_list(self) -> "Table":
        """For a table whose every row must be right: no ragged row, no totals and no footer."""
        self.refuse_overlong()
        cells = self.cells
        if len(cells) < 2 or cells.empty:
            return self
        first = cells.iloc[:, 0]
        label = first.mask(first == "", cells.iloc[:, min(1, cells.shape[1] - 1)])
        extra = label.str.fullmatch(_TOTAL)
        again = cells[first == self.headers[0]]
        extra[again.index[(again == self.headers).all(axis=1)]] = True
        filled = (cells.tail(HEAD_ROWS) != "").sum(axis=1)
        is_remark = (
            (filled == 1) & (filled.median() > 1) & first.tail(HEAD_ROWS).str.contains(r" |^\W+$")
        )
        closing = (is_remark | extra.tail(HEAD_ROWS))[::-1].cummin()
        extra[closing.index[closing]] = True
        # A second header row, of units: no id, and not a digit.
        extra.iloc[0] |= first.iloc[0] == "" != first.iloc[1] and not re.search(
            r"\d", "".join(cells.iloc[0])
        )
        notes = [
            f"{self.name}: row {row} ({text[:40]!r}) is a total, a remark or more of the header, "
            "and was left out."
            for row, text in label[extra].head(10).items()
        ]
        return replace(self, cells=cells[~extra], notes=(*self.notes, *notes))


def read_table(file: File, is_header: HeaderTest | None = None) -> Table:
    """`is_header` is for tables laid out by hand, whose shape does not show where they begin.

    With it, a merged cell also counts in each place that it covers.
    """
    file = gunzip(file) if is_gzip(file) else file
    if is_zip(file) and not is_workbook(file):
        return _read_archive(file, is_header)
    return _read_unpacked(file, is_header)


def read_grids(file: File) -> dict[str, RawGrid]:
    """Each sheet by name with all its rows, for a form that has several headers or none."""
    file = gunzip(file) if is_gzip(file) else file
    if is_workbook(file):
        grids = read_sheets(file, fill_merged=True)
    elif is_zip(file) or file.data.startswith(b"PAR1"):
        book = read_table(file)
        grids = {name: _as_grid(each) for name, each in (book.sheets or {file.name: book}).items()}
    else:
        grids = {"": read_delimited(file)}
    if all(grid.cells.empty for grid in grids.values()):
        raise _empty(file.name)
    return grids


def _as_grid(table: Table) -> RawGrid:
    table.refuse_overlong()
    header = pd.DataFrame([table.headers], [min(table.cells.index, default=1) - 1], table.headers)
    return RawGrid(without_blank_rows(pd.concat([header, table.cells])), len(table.headers))


def table_from_frame(name: str, frame: pd.DataFrame) -> Table:
    columns = [_column_text(frame.iloc[:, index]) for index in range(frame.shape[1])]
    cells = pd.DataFrame(dict(zip(distinct_headers(list(frame.columns)), columns, strict=True)))
    return Table(name, cells.reindex(frame.index).set_axis(range(1, len(frame) + 1)))


def _read_unpacked(file: File, is_header: HeaderTest | None) -> Table:
    if file.data.startswith(b"PAR1"):
        return _read_parquet(file)
    if is_workbook(file):
        grids = read_sheets(file, fill_merged=is_header is not None)
        tables = {name: _headed(file.name, grid, is_header) for name, grid in grids.items()}
        return _largest(file.name, tables)
    table = _headed(file.name, read_delimited(file), is_header)
    return replace(table, notes=(*table.notes, *file.encoding_notes))


def _read_archive(file: File, is_header: HeaderTest | None) -> Table:
    tables: dict[str, Table] = {}
    for member in members(file, lambda name: PurePosixPath(name).suffix.lower() in _TABLE_SUFFIXES):
        table = _read_unpacked(File(f"{file.name}/{member.name}", member.data), is_header)
        sheets = {f"{member.name}/{name}": sheet for name, sheet in table.sheets.items()}
        tables |= sheets or {member.name: table}
        rows = sum(len(each.cells) for each in tables.values())
        check_limit(file.name, rows, MOST_ROWS, "rows or more", SHORTEN)
    if not tables:
        raise InputError(
            f"{file.name} holds no table, only {some_of(member_names(file)) or 'folders'}. "
            "Give a CSV, xlsx or Parquet file."
        )
    return _largest(file.name, tables)


def _largest(name: str, tables: Mapping[str, Table]) -> Table:
    if not tables:
        raise _empty(name)
    largest = max(tables.values(), key=lambda table: table.cells.size)
    return replace(largest, name=name, sheets=tables) if len(tables) > 1 else largest


def _read_parquet(file: File) -> Table:
    try:
        source = pq.ParquetFile(pa.BufferReader(file.data))
        stated = source.metadata
        groups = [stated.row_group(index) for index in range(stated.num_row_groups)]
        rows = sum(group.num_rows for group in groups)
        size_mb = sum(group.total_byte_size for group in groups) / MEGABYTE
        check_limit(file.name, rows, MOST_ROWS, "rows", SHORTEN)
        check_limit(file.name, rows * stated.num_columns, MOST_CELLS, "cells", SHORTEN)
        check_limit(file.name, size_mb, MOST_UNPACKED_MB, "MB when unpacked", SHORTEN)
        contents = source.read()
        contents.validate(full=True)
        # Without pandas' own notes an index is a column like any other.
        frame = contents.to_pandas(integer_object_nulls=True, ignore_metadata=True)
        return table_from_frame(file.name, frame)
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        raise InputError(f"{file.name} is a damaged Parquet file. Export it again.") from error


def _column_text(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.StringDtype):
        return column.astype("str").fillna("").str.strip()
    if pd.api.types.is_datetime64_any_dtype(column) or pd.api.types.is_integer_dtype(column):
        return column.astype("str").fillna("")
    return column.astype(object).where(column.notna(), "").map(cell_text).astype("str")


def _headed(name: str, grid: RawGrid, is_header: HeaderTest | None) -> Table:
    if grid.cells.empty:
        raise _empty(name)
    head = grid.cells.head(HEAD_ROWS).to_numpy().tolist()
    known = (index for index, cells in enumerate(head) if is_header and is_header(cells))
    start = next(known, _header_row(head))
    notes = [f"{name}: skipped {counted(start, 'title row')} above the header."] if start else []
    width = min(grid.odd_widths.get(grid.cells.index[start], grid.width), len(head[start]))
    header, body = head[start][:width], grid.cells.iloc[start + 1 :]
    if _is_data(header):
        width = max(width, grid.width)
        header, body = [""] * width, grid.cells.iloc[start:]
        notes.append(f"{name} has no header row, so its columns are named by number.")
    overlong = body.index[(body.iloc[:, width:] != "").any(axis=1)]
    cells = body.iloc[:, :width].set_axis(distinct_headers(header), axis=1)
    unused = [
        column
        for column, title in zip(cells.columns, header, strict=True)
        if not title and (cells[column] == "").all()
    ]
    return Table(name, cells.drop(columns=unused), tuple(overlong), (*notes, *grid.notes))


def _header_row(rows: list[list[str]]) -> int:
    """Titles and remarks above a table fill fewer cells than its header and its rows do."""
    filled = [sum(map(bool, cells)) for cells in rows]
    values = [any(map(_VALUE.fullmatch, cells)) for cells in rows]
    usual = sorted(filled)[len(filled) * 3 // 4]
    start = next(
        index
        for index, count in enumerate(filled)
        # The corner of a matrix is often blank.
        if count >= 0.7 * usual or (count == usual - 1 > 1 and not rows[index][0])
    )
    fuller = (
        index
        for index in range(start + 1, min(start + 12, len(rows) - 1))
        if filled[index] > filled[start] and not values[index] and values[index + 1]
    )
    return next(fuller, start)


def _is_data(cells: list[str]) -> bool:
    """Whether a first row holds a time or a coordinate; a matrix's header of ids does not."""
    return any(
        re.search(r"\d:\d\d:\d\d", cell)
        or (_VALUE.fullmatch(cell) and re.search(r"\d:\d\d|^\(?-?\d{1,3}[.,]\d{4,}", cell))
        for cell in cells
    )


def distinct_headers(headers: Sequence[object]) -> list[str]:
    names: dict[str, None] = {}
    for number, header in enumerate(headers, 1):
        name = " ".join(str(header).split()) or f"column {number}"
        while name in names:
            name = f"{name} ({number})"
        names[name] = None
    return list(names)


def _empty(name: str) -> InputError:
    return InputError(f"{name} is empty. Give a file with a header row and data below it.")
