"""A move-up table in words, and as tables to read."""

from collections import Counter
from typing import NamedTuple

import pandas as pd

from emscore.model.errors import counted
from emscore.model.move_ups import MoveUpTable
from emscore.model.plan import Plan, table_of
from emscore.model.region import Region
from emscore.model.unit import clock_text

FREE = "Free"
_MOST_SKIPPED_NAMED = 6


class Listing(NamedTuple):
    """A part of a table, with a row for each level."""

    title: str
    rows: pd.DataFrame


def table_text(table: MoveUpTable) -> list[str]:
    """What it asks of dispatchers, also where it is silent."""
    *earlier, last = map(clock_text, table.starts_min)
    tops = sorted({len(levels) for levels in table.bands if levels})
    top = f"{tops[0]} free" if len(tops) == 1 else "the last level"
    lines = [
        f"Free ambulances follow a move-up table of {counted(len(table.bases), 'post')}"
        + (f", which changes at {', '.join(earlier)} and {last}." if earlier else ".")
        + (
            " Each change of level moves one ambulance at most."
            if table.is_nested
            else " A change of level may move several ambulances."
        ),
        f"Above {top}, the same posts stay filled. An ambulance with no post waits at its own "
        "base, and the nearest such fills a post that falls empty.",
    ]
    skipped = sorted({n for levels in table.bands for n, row in enumerate(levels, 1) if not row})
    if skipped:
        named = ", ".join(map(str, skipped[:_MOST_SKIPPED_NAMED]))
        lines.append(
            f"A level with no row ({named}{' and others' if skipped[_MOST_SKIPPED_NAMED:] else ''})"
            " uses the nearest row below it, or else the first posts of the lowest row."
        )
    return lines


def how_to_read(table: MoveUpTable) -> str:
    if table.is_nested:
        return "Count the free ambulances. Fill the post in that row, and every post above it."
    return "Count the free ambulances, and fill the posts of that level."


def table_change_text(before: Plan, after: Plan) -> str | None:
    """None where neither has a table."""
    was, will_be = table_of(before), table_of(after)
    if will_be and was:
        return f"The move-up table {'stays as it is' if was == will_be else 'changes'}."
    if will_be:
        return "A move-up table is brought in."
    if was and after.redeployment == "home":
        return "The move-up table is given up: every ambulance returns to its own base."
    return "Another rule takes the place of the move-up table." if was else None


def band_title(table: MoveUpTable, band: int) -> str:
    return table.hours_text(band).replace("-", " to ") if table.bands[1:] else "All day"


def listings(region: Region, table: MoveUpTable) -> list[Listing]:
    """A nested table is one list for each band, side by side. Any other gives each level whole."""
    labels, bands = region.base_labels, range(len(table.bands))
    if table.is_nested:
        columns = {band_title(table, band): _numbered(region, table.order(band)) for band in bands}
        rows = pd.DataFrame(
            {title: pd.Series(posts, dtype="str") for title, posts in columns.items()}
        )
        rows.insert(0, FREE, rows.index + 1)
        return [Listing("", rows.fillna(""))]

    def posts(band: int, free: int) -> str:
        counts = Counter(table.posts(band, free))
        named = [labels[post] + (f" \u00d7{n}" if n > 1 else "") for post, n in counts.items()]
        spare = free - counts.total()
        return "; ".join(named + ([f"{spare} at own base"] if spare else []))

    return [
        Listing(
            band_title(table, band) if table.bands[1:] else "",
            pd.DataFrame(
                [(free, posts(band, free)) for free in range(1, max(len(levels), 1) + 1)],
                columns=[FREE, "Posts"],
            ),
        )
        for band, levels in enumerate(table.bands)
    ]


def _numbered(region: Region, order: tuple[str, ...]) -> list[str]:
    seen, names = Counter[str](), []
    for post in order:
        seen[post] += 1
        ordinal = {1: "", 2: " (2nd)", 3: " (3rd)"}.get(seen[post], f" ({seen[post]}th)")
        names.append(region.base_labels[post] + ordinal)
    return names
