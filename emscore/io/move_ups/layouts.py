"""The posts that a block gives each level, whichever way round it is laid out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from emscore.io.base_names import BaseNames
from emscore.io.move_ups.blocks import Block, Column, Line, at_row
from emscore.io.move_ups.cells import (
    Level,
    holds_posts,
    level_in,
    marks_in,
    posts_in,
    stated_hours,
)
from emscore.io.tables.values import undefused
from emscore.io.times.week import Hours
from emscore.model.errors import InputError

_TOTAL = re.compile(r"(?i)(grand |sub ?)?(totals?|sum)\b.*")
_MAY_BE_A_POST = re.compile(r"(?i).*\d.*|first|second|third|")


class Entry(NamedTuple):
    """Some of the posts of one level."""

    row: int
    hours: Hours | None
    level: Level | None
    """None for the next places in a priority order."""
    posts: list[str]
    is_rank: bool = False
    sheet: str = ""


class Layout:
    """An error begins with the row. `notes` tell what was left out."""

    def __init__(self, block: Block, names: BaseNames) -> None:
        self._block, self._names, self._keys = block, names, block.keys
        self.notes = [
            f"row {line.number} ({line.filled[0][:40]!r}) was taken for a title, and left out."
            for line in block.titles
        ]
        self._rows = list(self._timed_rows())

    def entries(self) -> list[Entry]:
        if columns := self._block.levels_across:
            return list(self._levels_across(columns))
        return list(self._levels_down() if self._keys else self._orders())

    def _timed_rows(self) -> Iterator[tuple[Line, Hours | None]]:
        """Each with its hours, which a blank cell takes from the row above."""
        block, hours = self._block, self._block.hours
        times = [*block.with_role("start")[:1], *block.with_role("end")[:1]]
        times = times or block.with_role("hours")[:1]
        for line in block.lines:
            if _TOTAL.fullmatch(line.filled[0]) and not self._names.fits(line.filled[0]):
                continue
            if self._is_remark(line):
                self.notes.append(f"row {line.number} is a remark, and was left out.")
                continue
            if text := "-".join(filter(None, (line.cells[each.place] for each in times))):
                with at_row(line.number):
                    hours = stated_hours(text)
            yield line, hours

    def _is_remark(self, line: Line) -> bool:
        """In a list of posts, it cannot be told from a name that is misspelt."""
        first, block = line.cells[0], self._block
        is_alone = line.filled == [first] and not (level_in(first) or self._names.fits(first))
        is_of_posts = block.columns[0].level or block.columns[0].role == "post"
        if block.levels_across and not block.columns[0].level:
            return is_alone
        return is_alone and bool(self._keys) and not is_of_posts

    def _levels_across(self, columns: list[Column]) -> Iterator[Entry]:
        """A row for each post with marks, or else each level's posts in a column below it."""
        others = [each for each in self._block.columns if not each.level]
        labels = [each for each in others if self._has_posts(each)]
        label = min(labels, key=lambda each: each.role != "post", default=None)
        cells = [cell for column in columns for cell in self._block.cells(column)]
        has_marks = 2 * sum(marks_in(cell) is not None for cell in cells) > len(cells)
        if label is None and has_marks and not any(map(self._names.fits, cells)):
            label = next(iter(others), None)
        if has_marks:
            self._leave_out([each for each in others if not (each.role or each == label)])
        for line, hours in self._rows:
            with at_row(line.number):
                found = [
                    self._marked(line.cells[label.place], line.cells[column.place])
                    if label and has_marks
                    else posts_in(line.cells[column.place], self._names)
                    for column in columns
                ]
            for column, posts in zip(columns, found, strict=True):
                yield Entry(line.number, column.hours or hours, column.level, posts)

    def _leave_out(self, columns: list[Column]) -> None:
        """Unless one has marks or a number for a title, and so was meant for a level."""
        for column in filter(self._block.cells, columns):
            has_marks = None not in map(marks_in, self._block.cells(column))
            if has_marks or column.title[:1].isdigit():
                with at_row(self._block.header_row):
                    _stated_level(column.title)
            self.notes.append(f"the column {column.title[:40]!r} is no level, and was left out.")

    def _levels_down(self) -> Iterator[Entry]:
        """A row for each level, or for each level and post. A blank level is the one above."""
        columns = [each for each in self._free_columns() if each not in self._keys]
        if not (has_marks := self._has_posts_across(columns)):
            columns = self._post_columns(columns)
        levels: dict[Column, Level] = {}
        for line, hours in self._rows:
            for column in columns:
                key, cell = self._key_of(column), line.cells[column.place]
                with at_row(line.number):
                    if line.cells[key.place] or (cell and key not in levels):
                        levels[key] = _stated_level(line.cells[key.place])
                    posts = (
                        self._marked(column.title, cell) if has_marks else self._posts(line, cell)
                    )
                if key in levels:
                    own = column.hours or hours
                    yield Entry(line.number, own, levels[key], posts, key.role == "rank")

    def _orders(self) -> Iterator[Entry]:
        """Posts from the first to be filled on, or each with its rank under each band's hours."""
        for column in (*self._block.with_role("level"), *self._block.with_role("rank")):
            for line, _ in self._rows:  # Had they been levels, this would be no plain list.
                with at_row(line.number):
                    _stated_level(line.cells[column.place])
        columns = self._free_columns()
        banded = [each for each in columns if each.hours]
        labels = [each for each in columns if not each.hours and self._has_posts(each)]
        columns = banded if banded and labels else self._post_columns(columns)
        for line, hours in self._rows:
            for column in columns:
                with at_row(line.number):
                    level, cell = None, line.cells[column.place]
                    if banded and labels and marks_in(cell) != 0:
                        level, cell = _stated_level(cell), line.cells[labels[0].place]
                    posts = self._posts(line, cell)
                yield Entry(line.number, column.hours or hours, level, posts, is_rank=True)

    def _key_of(self, column: Column) -> Column:
        return max((key for key in self._keys if key.place < column.place), default=self._keys[0])

    def _free_columns(self) -> list[Column]:
        block = self._block
        return [each for each in block.columns if each.role in ("", "post") and block.cells(each)]

    def _has_posts(self, column: Column) -> bool:
        return any(holds_posts(cell, self._names) for cell in self._block.cells(column))

    def _has_posts_across(self, columns: list[Column]) -> bool:
        """Where ids are numbers, a 2 may be a post or two ambulances. Only one adds up."""
        named = [each for each in columns if self._names.fits(undefused(each.title))]
        cells = [cell for column in named for cell in self._block.cells(column)]
        if 2 * sum(marks_in(cell) is not None for cell in cells) <= len(cells):
            return False
        if not all(self._names.fits(cell) for cell in cells if marks_in(cell)):
            return True
        for line, _ in self._rows:
            level = level_in(line.cells[self._keys[0].place])
            marks = [marks_in(line.cells[each.place]) for each in named]
            if None in marks or (level and level.high and sum(filter(None, marks)) > level.high):
                return False
        return True

    def _post_columns(self, columns: list[Column]) -> list[Column]:
        """Less those about something else, and the names that only repeat a column of ids."""
        kept, has_posts = list[Column](), {each: self._has_posts(each) for each in columns}
        for column in columns:
            may_be_posts = column.hours or _MAY_BE_A_POST.fullmatch(column.title)
            if not (has_posts[column] or may_be_posts) and any(has_posts.values()):
                self.notes.append(
                    f"the column {column.title[:40]!r} has no post, and was left out."
                )
            elif not any(self._repeats(column, each) for each in kept):
                kept.append(column)
        return kept

    def _repeats(self, column: Column, other: Column) -> bool:
        names, is_spelt_apart = self._names, False
        for line, _ in self._rows:
            one, two = line.cells[column.place], line.cells[other.place]
            if one != two:
                if not (names.fits(one) and names.fits(two)) or names.id_of(one) != names.id_of(
                    two
                ):
                    return False
                is_spelt_apart = True
        return is_spelt_apart and column.hours == other.hours

    def _posts(self, line: Line, cell: str) -> list[str]:
        """A column of counts says how many ambulances the row's post takes."""
        posts = posts_in(cell, self._names)
        counts = [each for each in self._block.with_role("count") if each not in self._keys]
        if not counts or not (text := line.cells[counts[0].place]):
            return posts
        return posts * _stated_marks(text)

    def _marked(self, post: str, mark: str) -> list[str]:
        if not (count := _stated_marks(mark)):
            return []
        if not post:
            raise InputError(f"The mark {mark!r} belongs to no post. Give the post's name or id.")
        return [self._names.id_of(undefused(post))] * count


def _stated_level(text: str) -> Level:
    if (level := level_in(text)) is None:
        raise InputError(
            (f"{text[:40]!r} is not a level." if text else "The posts have no level.")
            + " Write the number of free ambulances, like 5, 5-8 or 12+."
        )
    return level


def _stated_marks(text: str) -> int:
    if (count := marks_in(text)) is None:
        raise InputError(
            f"{text[:40]!r} does not say whether the post is filled. Write X or the number of "
            "ambulances, or leave it blank."
        )
    return count
