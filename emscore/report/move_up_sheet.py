"""A move-up table as one page for the control room: HTML that fits both A4 and Letter."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from emscore.model.move_ups import MoveUpTable
from emscore.model.region import Region
from emscore.model.study import Study
from emscore.wording.move_ups import band_title, how_to_read, listings, table_text

# What the title and the notes leave of the narrower paper's width and the shorter one's height.
_WIDTH_MM, _HEIGHT_MM = 184, 186
_SMALLEST_TYPE_MM, _LARGEST_TYPE_MM, _MOST_SHRINKING = 2.0, 5.0, 0.62
_ROW_EM, _GAP_EM, _LEVEL_EM, _MARK_EM = 1.5, 1.0, 3.2, 1.45
_LONGEST_NAME, _MOST_COLUMNS = 48, 8


class _Panel(NamedTuple):
    """One table on the page. Every row has the same height, so its size is known beforehand."""

    title: str
    header: list[str]
    rows: list[list[str]]
    widths_em: list[float]

    @property
    def height_em(self) -> float:
        return _ROW_EM * (len(self.rows) + 1 + bool(self.title))


class _Page(NamedTuple):
    panels: list[_Panel]
    columns: int

    @property
    def type_mm(self) -> float:
        width_em = self.columns * (max(sum(each.widths_em) for each in self.panels) + _GAP_EM)
        rows = math.ceil(len(self.panels) / self.columns)
        height_em = rows * (max(each.height_em for each in self.panels) + _GAP_EM)
        return min(_LARGEST_TYPE_MM, _WIDTH_MM / width_em, _HEIGHT_MM / height_em)


def sheet_html(study: Study, table: MoveUpTable) -> str:
    """Grids that would be too small to read side by side get a page for each band."""
    choices = (_lists if table.is_nested else _grids)(study.region, table)
    pages = [best := max(choices, key=lambda page: page.type_mm)]
    if best.type_mm < _SMALLEST_TYPE_MM and not table.is_nested:
        pages = [_Page([panel], 1) for panel in best.panels]
    templates = Environment(
        loader=PackageLoader("emscore.report"), autoescape=True, undefined=StrictUndefined
    )
    today = date.today()
    return templates.get_template("move_up_sheet.html").render(
        study=study,
        written=f"{today.day} {today:%B %Y}",
        how_to_read=how_to_read(table),
        notes=table_text(table),
        is_grid=not table.is_nested,
        pages=pages,
        shrinking=_shrinking,
        row_em=_ROW_EM,
        gap_em=_GAP_EM,
    )


def _lists(region: Region, table: MoveUpTable) -> Iterator[_Page]:
    """The one list, cut into each number of columns."""
    (listing,) = listings(region, table)
    header, rows = list(listing.rows.columns), listing.rows.astype("str").to_numpy().tolist()
    widths = [_LEVEL_EM, *(_width_em([title, *listing.rows[title]]) for title in header[1:])]
    for columns in range(1, _MOST_COLUMNS + 1):
        length = math.ceil(len(rows) / columns)
        parts = (rows[start : start + length] for start in range(0, len(rows), length))
        yield _Page([_Panel("", header, part, widths) for part in parts], columns)


def _grids(region: Region, table: MoveUpTable) -> Iterator[_Page]:
    """For each band, a row for each post and a column for each level."""
    panels = []
    for band, levels in enumerate(table.bands):
        frees = range(1, len(levels) + 1)
        posts = [table.posts(band, free) for free in frees]
        rows = [
            [region.base_labels[base], *(_mark(each.count(base)) for each in posts)]
            for base in dict.fromkeys(table.order(band))
        ]
        if any(spare := [free - len(each) for free, each in zip(frees, posts, strict=True)]):
            rows.append(["At own base", *(str(count or "") for count in spare)])
        rows = rows or [["All at their own bases"]]
        header = ["Ambulances free", *map(str, frees)]
        mark_em = _MARK_EM if len(levels) < 100 else 1.4 * _MARK_EM
        widths = [_width_em([row[0] for row in [header, *rows]]), *[mark_em] * len(levels)]
        panels.append(_Panel(band_title(table, band), header, rows, widths))
    return (_Page(panels, columns) for columns in range(1, len(panels) + 1))


def _mark(count: int) -> str:
    return {0: "", 1: "\N{BLACK CIRCLE}"}.get(count, str(count))


def _width_em(texts: Sequence[str]) -> float:
    """Wide enough for most. A few long names are set smaller, and a very long one is cut short."""
    widths = sorted(_text_em(text[:_LONGEST_NAME]) for text in texts)
    return 1 + max(widths[4 * len(widths) // 5], _MOST_SHRINKING * widths[-1])


def _shrinking(text: str, width_em: float) -> float:
    if len(text) <= 4:
        return 1
    return round(min(1, max(_MOST_SHRINKING, (width_em - 1) / _text_em(text))), 2)


def _text_em(text: str) -> float:
    """Generous for the usual typefaces."""
    return sum(0.56 if c.islower() or c == " " else 0.72 if c.isascii() else 1.0 for c in text)
