"""Which of the tables in a workbook or a zip are the ones wanted."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from emscore.io.questions import AmbiguityError, Question
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table
from emscore.model.errors import InputError, some_of


def log_sheets(table: Table, wanted: str | None, is_log: Callable[[Table], bool]) -> Table:
    """The sheets that hold a log, as one table. `wanted` chooses among unlike logs."""
    if not table.sheets:
        return table
    if wanted and wanted in table.sheets:
        return _joined(table, {wanted: table.sheets[wanted]})
    logs = {name: sheet for name, sheet in table.sheets.items() if is_log(sheet)}
    if wanted or len({frozenset(sheet.headers) for sheet in logs.values()}) > 1:
        trouble = f"has no sheet {wanted!r}" if wanted else "holds logs with different columns"
        raise AmbiguityError(
            f"{table.name} {trouble}. Choose among {some_of(logs or table.sheets, 12)}: with "
            "--sheet, with sheet under [incidents] in a study file, or on the Data page.",
            Question(
                f"Which sheet of {table.name} holds the calls?",
                {
                    f"{name} ({len(sheet.cells):,} rows)": {"incidents": {"sheet": name}}
                    for name, sheet in (logs or table.sheets).items()
                },
            ),
        )
    alike = {name: sheet for name, sheet in table.sheets.items() if sheet.headers == table.headers}
    return _joined(table, logs or alike)


def one_sheet(table: Table, role: str, names: str, fits: Callable[[Table], bool]) -> Table:
    """The sheet named for its role (`names` is a pattern), or else the only one that fits."""
    if not table.sheets:
        return table
    fitting = {name: sheet for name, sheet in table.sheets.items() if fits(sheet)}
    named = {name: sheet for name, sheet in fitting.items() if re.search(names, words(name))}
    if len(chosen := named or fitting) > 1:
        raise InputError(
            f"{table.name} has several sheets that could be the {role} ({some_of(chosen)}). "
            f"Give only the right one a name such as '{role}', or save it alone."
        )
    return _joined(table, chosen) if chosen else table


def _joined(book: Table, sheets: Mapping[str, Table]) -> Table:
    notes = list(dict.fromkeys(note for sheet in sheets.values() for note in sheet.notes))
    if unread := [name for name in book.sheets if name not in sheets]:
        notes.append(f"{book.name}: {some_of(sheets)} was read, and not {some_of(unread)}.")
    if len(sheets) > 1:
        notes.append(
            f"{book.name}: the sheets {some_of(sheets)} were read as one table, "
            "with row numbers that run on from sheet to sheet."
        )
    return replace(stacked(list(sheets.values())), name=book.name, notes=tuple(notes))


def stacked(tables: Sequence[Table]) -> Table:
    """Tables with the same columns as one, with row numbers that run on."""
    parts, overlong, offset = [], [], 0
    for table in tables:
        parts.append(table.cells.set_axis(table.cells.index + offset))
        overlong += [row + offset for row in table.overlong]
        offset += int(table.cells.index.max()) if len(table.cells) else 0
    return Table(
        name=", ".join(table.name for table in tables),
        cells=pd.concat(parts),
        overlong=tuple(overlong),
        notes=tuple(note for table in tables for note in table.notes),
        known=tables[0].known,
    )
