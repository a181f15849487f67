"""A move-up table with a row for each band and level, and its posts across."""

from pathlib import Path

import pandas as pd

from emscore.io.base_names import BaseNames
from emscore.io.exports import table_bytes
from emscore.io.move_ups.cells import OWN_BASE
from emscore.model.move_ups import MoveUpTable
from emscore.model.region import Region

MOVE_UP_FORMATS = (".csv", ".xlsx", ".tsv")


def move_ups_bytes(table: MoveUpTable, region: Region, name: str | Path) -> bytes:
    """In the format that the file's name asks for. A post is named, unless that is ambiguous."""
    names, rows = BaseNames(region), []
    labels = {
        base: label if names.means(label, base) else base
        for base, label in region.base_labels.items()
    }
    for band, levels in enumerate(table.bands):
        listed = [(free, posts) for free, posts in enumerate(levels, 1) if posts] or [(1, ())]
        for free, posts in listed:
            cells = [*map(labels.__getitem__, posts), *[OWN_BASE] * (free - len(posts))]
            row = {"Hours": table.hours_text(band), "Level": free}
            rows.append(row | {f"Post {place}": cell for place, cell in enumerate(cells, 1)})
    frame = pd.DataFrame(rows).fillna("")
    return table_bytes(frame if table.bands[1:] else frame.drop(columns="Hours"), name, "Move-ups")
