"""A log's file as a table, whether it is one or is a layer of points."""

from dataclasses import replace

import pandas as pd
import shapely

from emscore.io.files import File
from emscore.io.tables.layers import is_layer, read_layer
from emscore.io.tables.reading import Table, distinct_headers, read_table

# Servers and spreadsheets stop at these numbers of rows, and need not say so.
_USUAL_PAGES, _FULL_SHEETS = (1000, 2000), (65_535, 1_048_575)


def open_log(file: File) -> Table:
    if not is_layer(file):
        return _doubted_at(read_table(file), _FULL_SHEETS)
    table, shapes = read_layer(file, None, "call")
    table = _doubted_at(table, _USUAL_PAGES)
    points, rows = shapely.get_coordinates(shapely.centroid(shapes.to_numpy()), return_index=True)
    if not len(points):
        return table
    fields = ("lon", "lat") if shapes.crs else ("x", "y")
    headers = distinct_headers([*table.headers, *(f"Point {field}" for field in fields)])[-2:]
    axes = pd.DataFrame(points, table.cells.index[rows], headers).astype("str")
    cells = table.cells.join(axes.reindex(table.cells.index, fill_value=""))
    return replace(table, cells=cells, known=dict(zip(fields, headers, strict=True)))


def _doubted_at(table: Table, limits: tuple[int, ...]) -> Table:
    if len(table.cells) not in limits or any("part of" in note for note in table.notes):
        return table
    note = (
        f"{table.name} has exactly {len(table.cells):,} rows, where a server or a spreadsheet "
        "often stops. It may be only part of the log: check its first and last days."
    )
    return replace(table, notes=(*table.notes, note))
