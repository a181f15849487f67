"""A log's file as a table, whether it is one or is a layer of points."""

from dataclasses import replace

import pandas as pd
import shapely

from emscore.io.files import File
from emscore.io.tables.layers import is_layer, read_layer
from emscore.io.tables.reading import Table, distinct_headers, read_table


def open_log(file: File) -> Table:
    if not is_layer(file):
        return read_table(file)
    table, shapes = read_layer(file, None, "call")
    points, rows = shapely.get_coordinates(shapely.centroid(shapes.to_numpy()), return_index=True)
    if not len(points):
        return table
    east, north = distinct_headers([*table.headers, "Point longitude", "Point latitude"])[-2:]
    axes = pd.DataFrame(points, table.cells.index[rows], [east, north]).astype("str")
    cells = table.cells.join(axes.reindex(table.cells.index, fill_value=""))
    return replace(table, cells=cells, known={"lat": north, "lon": east})
