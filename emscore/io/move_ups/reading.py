"""A file as a move-up table: which of its sheets hold one, and whether it is one at all."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from emscore.io.base_names import BaseNames
from emscore.io.files import File
from emscore.io.move_ups.bands import table_from
from emscore.io.move_ups.blocks import Block, blocks_of
from emscore.io.move_ups.cells import hours_in, is_part_of_day, stated_hours
from emscore.io.move_ups.layouts import Layout
from emscore.io.tables.headers import words
from emscore.io.tables.reading import read_grids
from emscore.model.errors import InputError, some_of
from emscore.model.limits import check_limit
from emscore.model.move_ups import MoveUpTable
from emscore.model.region import Region

_MOST_CELLS = 300_000
_NAMED_FOR_IT = re.compile(r"move ?up|compliance|posting|ssm|system status")
# With fewer levels, 'base, units available' is more likely a plan in counts.
_FEWEST_TELLING_LEVELS = 4


class MoveUpFile(NamedTuple):
    file_name: str
    table: MoveUpTable
    warnings: tuple[str, ...]


def read_move_ups(file: File, region: Region) -> MoveUpFile:
    return _read(file, _sheets(file, region), region)


def table_in_plan_file(file: File, region: Region, is_other_plan: bool) -> MoveUpFile | None:
    """None unless it has levels or ranks. If it could be another kind of plan, it must be sound."""
    try:
        sheets = _sheets(file, region)
        keys = {key for blocks in sheets.values() for key in _keys(blocks)}
        if not keys or (is_other_plan and "level" not in keys):
            return None
        found = _read(file, sheets, region)
    except InputError:
        if is_other_plan:
            return None
        raise
    is_sound = not found.warnings and max(map(len, found.table.bands)) >= _FEWEST_TELLING_LEVELS
    return found if is_sound or not is_other_plan else None


def _sheets(file: File, region: Region) -> dict[str, list[Block]]:
    grids, names, sheets = read_grids(file), BaseNames(region), {}
    cells = sum(grid.cells.size for grid in grids.values())
    check_limit(file.name, cells, _MOST_CELLS, "cells", "Save the move-up table alone")
    for name, grid in grids.items():
        with _in_sheet(file, name if len(grids) > 1 else ""):
            hours = hours_in(name, is_expected=True) if len(grids) > 1 else None
            sheets[name] = blocks_of(grid, hours, names)
    return sheets


def _read(file: File, sheets: dict[str, list[Block]], region: Region) -> MoveUpFile:
    names, entries, notes = BaseNames(region), [], list(file.encoding_notes * ("" in sheets))
    chosen, told = _chosen(file, sheets), []
    if unread := [name for name in sheets if name not in chosen]:
        notes.append(f"{file.name}: {some_of(chosen)} was read, and not {some_of(unread)}.")
    for name in chosen:
        sheet = name if len(sheets) > 1 else ""
        for block in sheets[name]:
            with _in_sheet(file, sheet):
                layout = Layout(block, names)
                entries += [each._replace(sheet=sheet) for each in layout.entries()]
            told += layout.notes
    if not any(any(entry.posts) for entry in entries):
        raise InputError(
            f"{file.name} names no post that is one of the study's bases. Give a row for each "
            "number of free ambulances, under the headers Level and Posts, and name the posts "
            f"like {some_of(region.base_labels.values(), 3)}."
        )
    with _in_sheet(file, ""):
        table = table_from(entries, region, told)
    notes += [f"{file.name}: {note}" for note in dict.fromkeys(told)]
    return MoveUpFile(file.name, table, tuple(notes))


def _chosen(file: File, sheets: dict[str, list[Block]]) -> list[str]:
    """A list of stations beside the table would read as a priority order, so it must not count."""
    if len(sheets) == 1:
        return list(sheets)
    timed = [name for name, blocks in sheets.items() if any(map(_has_hours, blocks))]
    for name in sheets:
        if is_part_of_day(name) and name not in timed:
            with _in_sheet(file, name):
                stated_hours(name)
    tables = [name for name in sheets if _keys(sheets[name]) or name in timed]
    if tables and tables == timed:
        return tables
    named = [name for name in tables or sheets if _NAMED_FOR_IT.search(words(name))]
    if len(chosen := named or tables or list(sheets)) > 1:
        raise InputError(
            f"{file.name} has several sheets that could be the move-up table ({some_of(chosen)}). "
            "Name each for its hours, like 0700-1900, or save the right one alone."
        )
    return chosen


def _has_hours(block: Block) -> bool:
    has_column = bool(block.with_role("hours") or block.with_role("start")) and bool(_keys([block]))
    return bool(block.hours) or has_column or any(column.hours for column in block.columns)


def _keys(blocks: list[Block]) -> set[str]:
    """Whether headers speak of a 'level', a 'rank', or only a 'count' with several posts to it."""
    keys = {key.role for block in blocks for key in block.keys if key.role}
    return keys | {"level" for block in blocks if block.levels_across}


@contextmanager
def _in_sheet(file: File, sheet: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        place = f"{file.name}, sheet {sheet!r}" if sheet else file.name
        joint = "," if str(error).startswith(("row ", "sheet ")) else ":"
        raise InputError(f"{place}{joint} {error}") from error
