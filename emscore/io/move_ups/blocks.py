"""A sheet cut into blocks, each of which is a header and the rows below it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from emscore.io.base_names import BaseNames
from emscore.io.move_ups.cells import (
    Level,
    holds_posts,
    hours_in,
    is_part_of_day,
    level_in,
    stated_hours,
)
from emscore.io.tables.delimited import RawGrid
from emscore.io.tables.headers import words
from emscore.io.times.week import Hours
from emscore.model.errors import InputError

_UNITS = r"(unit|ambulance|vehicle|crew|resource|medic|truck|car)s?"
_FILLER = re.compile(r"\b(the|of|to|be|at|in|for|number|no|nr|num|system|ssm|s)\b")
_POST = r"(post|posting|station|base|site|location|standby|stand by|cover point)s?"
_ROLES = {
    "level": rf"({_UNITS} )?((coverage|posting) )?((level|lvl|status|free|available|avail)s? ?)+"
    rf"({_UNITS} ?)?(free|available)?",
    "rank": rf"({_POST} )?(fill )?((priority|rank|ranking|order|sequence|seq) ?)+",
    "post": rf"((priority|required) )?{_POST}( (id|name|code|fill|filled|cover|covered|staff"
    r"|staffed|required|list|order))*|id|name|all stand",
    "count": rf"{_UNITS}( (required|needed|there|post))?|count|qty|quantity",
    "hours": r"((time|hours?|band|period|shift|days?) ?)+|when",
    "start": r"(from|starts?)( time| hour)?",
    "end": r"(until|ends?)( time| hour)?",
    "other": r"(note|comment|remark|total|address|description|district|lat|lon|capacity)\w*( \w+)?"
    r"|(expected )?cover(age)?|last goes",
}
_LEVEL_THEN_POSTS = re.compile(r"([^:=)]*?\d\+?[a-z ]*)(?:[:=)]|\.(?= ))\s*(\D.*|\d+ *,.*)")


class Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class Column(NamedTuple):
    place: int
    title: str = ""
    role: str = ""
    """One of `_ROLES`, if the title says so."""
    hours: Hours | None = None
    level: Level | None = None


@dataclass
class Block:
    columns: list[Column]
    hours: Hours | None
    """From a heading above it, or from its sheet's name."""
    header_row: int = 0
    lines: list[Line] = field(default_factory=list)
    titles: list[Line] = field(default_factory=list)
    """Above the first row. Where there is no header, one may be a post that is misspelt."""

    def cells(self, column: Column) -> list[str]:
        return [line.cells[column.place] for line in self.lines if line.cells[column.place]]

    def with_role(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    @property
    def keys(self) -> list[Column]:
        """The columns that give each row's level or rank; several where tables stand abreast."""
        first = self.columns[0]
        is_untitled = not (first.role or first.hours or first.level)
        has_company = any(len(line.filled) > 1 for line in self.lines) and len(self.lines) > 1
        unnamed = [first] if is_untitled and has_company else []
        for columns in (*map(self.with_role, ("level", "rank")), unnamed, self.with_role("count")):
            if found := [each for each in columns if self._holds_levels(each)]:
                return found
        return []

    @property
    def levels_across(self) -> list[Column]:
        columns = [column for column in self.columns if column.level]
        return [] if any(key.role for key in self.keys) else columns

    def _holds_levels(self, column: Column) -> bool:
        cells = self.cells(column)
        return 2 * sum(level_in(cell) is not None for cell in cells) >= len(cells) > 0


@contextmanager
def at_row(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"row {number}: {error}") from error


def blocks_of(grid: RawGrid, hours: Hours | None, names: BaseNames) -> list[Block]:
    lines = _lines(grid)
    blocks = [Block([Column(place) for place in range(len(lines[0].cells))], hours)]
    for line in lines:
        block, has_begun = blocks[-1], any(each.lines for each in blocks)
        with at_row(line.number):
            if heading := _heading(line, names):
                blocks.append(replace(block, hours=heading, lines=[], titles=[]))
            elif _is_header(line, has_begun, names):
                is_second_row = block.header_row and not block.lines
                columns = _columns(line, block.columns if is_second_row else None)
                blocks.append(Block(columns, block.hours, line.number))
            elif has_begun or _is_first_row(line, block, names):
                block.lines.append(line)
            else:
                block.titles.append(line)
    return [block for block in blocks if block.lines]


def _lines(grid: RawGrid) -> list[Line]:
    """With 'Level 2: A, B' as two cells, and with no column that is blank throughout."""
    cells = grid.cells.loc[:, (grid.cells != "").any()]
    rows = cells.to_numpy().tolist()
    found = [_LEVEL_THEN_POSTS.fullmatch(row[0][:2000]) for row in rows]
    found = [each if each and level_in(each[1]) else None for each in found]
    if 2 * sum(map(bool, found)) > len(rows):
        rows = [
            [*each.groups(), *row[1:]] if each else [*row, ""]
            for each, row in zip(found, rows, strict=True)
        ]
    return list(map(Line, cells.index.tolist(), rows))


def _role(title: str) -> str:
    plain = " ".join(_FILLER.sub("", words(title)).split())
    if not plain:
        return "end" if words(title) == "to" else ""
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, plain)), "")


def _heading(line: Line, names: BaseNames) -> Hours | None:
    """A row that only says for which hours the rows below it hold."""
    text, *others = dict.fromkeys(line.filled)
    if others or names.fits(text):
        return None
    return stated_hours(text) if is_part_of_day(text) else hours_in(text)


def _is_header(line: Line, has_begun: bool, names: BaseNames) -> bool:
    first, *others = filled = line.filled
    if not others:
        return not has_begun and _role(first) in ("post", "rank", "level") and not names.fits(first)
    levels = [level for level in map(level_in, filled) if level]
    if sum(bool(level_in(cell) and re.search("[A-Za-z]{4}", cell)) for cell in filled) == len(
        filled
    ):
        return len(set(levels)) == len(levels)
    if (level_in(first) and line.cells[0]) or names.fits(first):
        return False
    if any(_role(cell) in ("level", "rank", "post", "count") for cell in filled):
        return True
    if len(levels) >= max(2, len(others)):
        return not has_begun and not hours_in(first)
    return all(hours_in(cell) or is_part_of_day(cell) for cell in others)


def _is_first_row(line: Line, block: Block, names: BaseNames) -> bool:
    if block.header_row:
        is_of_units = not any(
            re.search(r"\d", cell) or holds_posts(cell, names) for cell in line.filled
        )
        return not (is_of_units and not line.cells[0])
    first, *others = line.filled
    if not others:
        return names.fits(first) or ("," in first and holds_posts(first, names))
    return bool(level_in(first)) or names.fits(first)


def _columns(line: Line, above: list[Column] | None) -> list[Column]:
    """Hours in the row above hold for the columns from there to the next hours."""
    has_hours, columns, inherited = any(map(hours_in, line.filled)), [], None
    for place, title in enumerate(line.cells):
        if above:
            inherited = above[place].hours or inherited
            title = title or above[place].title
        role, hours = _role(title), hours_in(title, is_expected=has_hours)
        if is_part_of_day(title) and (role != "hours" or sum(map(is_part_of_day, line.filled)) > 1):
            hours = stated_hours(title)
        level = None if hours else level_in(title)
        columns.append(Column(place, title, "" if hours else role, hours or inherited, level))
    return columns
