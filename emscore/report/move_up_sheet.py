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
_WIDTH_MM, _HEIGHT_MM = 184, 196
_LARGEST_TYPE_MM = 5.0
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


def sheet_html(study: Study, table: MoveUpTable) -> str:
    region = study.region
    choices = _lists(region, table) if table.is_nested else _grids(region, table)
    type_mm, panels, columns = max(
        ((_type_mm(panels, columns), panels, columns) for panels, columns in choices),
        key=lambda each: each[0],
    )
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
        panels=panels,
        columns=columns,
        type_mm=type_mm,
        row_em=_ROW_EM,
        gap_em=_GAP_EM,
    )


def _type_mm(panels: Sequence[_Panel], columns: int) -> float:
    width_em = columns * (max(sum(each.widths_em) for each in panels) + _GAP_EM)
    height_em = math.ceil(len(panels) / columns) * (max(p.height_em for p in panels) + _GAP_EM)
    return min(_LARGEST_TYPE_MM, _WIDTH_MM / width_em, _HEIGHT_MM / height_em)


def _lists(region: Region, table: MoveUpTable) -> Iterator[tuple[list[_Panel], int]]:
    """The one list, cut into each number of columns."""
    (listing,) = listings(region, table)
    header, rows = list(listing.rows.columns), listing.rows.astype("str").to_numpy().tolist()
    widths = [_LEVEL_EM, *(_width_em([title, *listing.rows[title]]) for title in header[1:])]
    for columns in range(1, _MOST_COLUMNS + 1):
        length = math.ceil(len(rows) / columns)
        parts = (rows[start : start + length] for start in range(0, len(rows), length))
        yield [_Panel("", header, part, widths) for part in parts], columns


def _grids(region: Region, table: MoveUpTable) -> Iterator[tuple[list[_Panel], int]]:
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
    return ((panels, columns) for columns in range(1, len(panels) + 1))


def _mark(count: int) -> str:
    return {0: "", 1: "\N{BLACK CIRCLE}"}.get(count, str(count))


def _width_em(texts: Sequence[str]) -> float:
    """Generous for the widest of the usual typefaces. A very long name is cut short."""

    def em(letter: str) -> float:
        return 0.58 if letter.islower() or letter == " " else 0.74 if letter.isascii() else 1.0

    return 1 + max(sum(map(em, text[:_LONGEST_NAME])) for text in texts)
