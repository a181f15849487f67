"""CSV and its relatives as a grid of text, with each row's line number."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from emscore.io.files import File
from emscore.model.errors import InputError
from emscore.model.limits import MEGABYTE, MOST_CELLS, MOST_COLUMNS, MOST_ROWS, check_limit

HEAD_ROWS = 60
_SEPARATORS = ",;\t|"
SHORTEN = "Export fewer columns or a shorter period"


@dataclass(frozen=True, eq=False)
class RawGrid:
    """Every row that is not blank, the titles and the header among them."""

    cells: pd.DataFrame
    """Trimmed text, indexed by the row's number as an editor shows it."""
    width: int
    odd_widths: Mapping[int, int] = field(default_factory=dict)
    """By row number, for the rows that were written with another number of cells."""
    notes: tuple[str, ...] = ()


def read_delimited(file: File) -> RawGrid:
    data = file.utf8()
    if re.match(rb'\s*(<[?!a-zA-Z][^,;\t]*>|\[?\s*\{\s*")', data[:1000]):
        raise InputError(
            f"{file.name} holds HTML, XML or JSON, not a table. Export it as CSV or xlsx."
        )
    lines = max(data.count(b"\n"), data.count(b"\r") if b"\r" in data else 0)
    check_limit(file.name, lines - 1, MOST_ROWS, "rows", SHORTEN)
    head = data[:MEGABYTE].decode(errors="ignore")
    if hint := re.match(r'"?sep=([\t !#-/:-@^|~])"?[ \t,;]*(?=[\r\n])', head):
        separator, data, head = hint[1], data[hint.end() :], head[hint.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _commonest(_head_widths(head, each)))
    widths = _head_widths(head, separator)
    widest = max(widths, default=1)
    check_limit(file.name, widest, MOST_COLUMNS, "columns", SHORTEN)
    check_limit(file.name, lines * widest, MOST_CELLS, "cells", SHORTEN)
    if b'"' in data and not _is_well_quoted(data, separator):
        data = _requoted(file.name, data, separator)
    try:
        return _parse(data, separator, _commonest(widths)[1] or 1, widest)
    except (pa.ArrowInvalid, csv.Error) as error:
        raise InputError(
            f"{file.name} has a row too long to be part of a table. Export it again as CSV."
        ) from error


def _head_widths(text: str, separator: str) -> list[int]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        return [len(row) for row in islice(filter(None, reader), HEAD_ROWS) if len(row) > 1]
    except csv.Error:
        return []


def _commonest(widths: list[int]) -> tuple[int, int]:
    """How many rows have the commonest width, and that width."""
    return max(((count, width) for width, count in Counter(widths).items()), default=(0, 0))


def _is_well_quoted(data: bytes, separator: str) -> bool:
    """Arrow would let one unclosed quote swallow the rows after it, so it gets no such file."""
    ends = rf"\x{ord(separator):02x}\r\n"
    cell = rf'(?:"(?:[^"]|"")*"| *(?:[^" {ends}][^{ends}]*)?)'
    offsets = pa.py_buffer(np.array([0, len(data)], dtype=np.int64))
    whole = pa.Array.from_buffers(pa.large_binary(), 1, [None, offsets, pa.py_buffer(data)])
    return bool(pc.match_substring_regex(whole, rf"\A{cell}(?:[{ends}]{cell})*\z")[0].as_py())


def _requoted(name: str, data: bytes, separator: str) -> bytes:
    """The same rows without the spaces around their quoted cells, or else the faulty row."""
    text = re.sub(r'(?<=") +(?=[,;\t|\r\n]|$)', "", data.decode())
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    tidy, line = io.StringIO(newline=""), 1
    writer = csv.writer(tidy, delimiter=separator)
    try:
        for cells in reader:
            writer.writerow(cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, row {line}: a quotation mark is misplaced or never closed. "
            "Correct that row, or export the file again."
        ) from error
    return tidy.getvalue().encode()


def _parse(data: bytes, separator: str, width: int, widest: int) -> RawGrid:
    """Arrow reads the rows of the usual width, and hands the others to the csv module."""
    odd: dict[int, str] = {}

    def keep_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(column) for column in range(width)]
    usual = pyarrow.csv.read_csv(
        pa.BufferReader(data if data.endswith(b"\n") else data + b"\n"),
        # Arrow numbers the rows only when it reads on one thread.
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=16 * MEGABYTE),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=keep_aside,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    is_odd = np.zeros(len(usual) + len(odd), dtype=bool)
    is_odd[list(odd)] = True
    lines_taken = np.ones(len(is_odd), dtype=np.int64)
    if b'"' in data and data.count(b"\n") > len(is_odd) - (not data.endswith(b"\n")):
        lines_taken[is_odd] += np.array([text.count("\n") for text in odd.values()], dtype=np.int64)
        for column in usual.columns:
            lines_taken[~is_odd] += pc.count_substring(column, "\n").to_numpy()
    line = np.cumsum(lines_taken) - lines_taken + 1

    columns = usual.columns
    del usual
    for index, column in enumerate(columns):
        columns[index] = pd.array(pc.utf8_trim_whitespace(column.combine_chunks()), dtype="str")
    cells = pd.DataFrame(dict(enumerate(columns)), index=line[~is_odd], copy=False)
    rows = [next(csv.reader([text], delimiter=separator), []) for text in odd.values()]
    if rows:
        # All that lies beyond the widest of the first rows goes into one last cell.
        cut = [[*(row + [""] * widest)[:widest], "".join(row[widest:])] for row in rows]
        others = pd.DataFrame([[cell.strip() for cell in row] for row in cut], line[is_odd])
        cells = pd.concat([cells, others.astype("str")]).astype("str").fillna("").sort_index()
    odd_widths = {int(number): len(row) for number, row in zip(line[is_odd], rows, strict=True)}
    return RawGrid(without_blank_rows(cells), width, odd_widths)


def without_blank_rows(cells: pd.DataFrame) -> pd.DataFrame:
    blank = np.ones(len(cells), dtype=bool)
    for _, column in cells.items():
        blank &= (column == "").to_numpy()
        if not blank.any():
            return cells
    return cells[~blank]
