"""Roads from any layer of lines: a council's centre lines, or a network that OSMnx saved."""

import re

import numpy as np
import pandas as pd
import shapely

from emscore.io.files import File
from emscore.io.tables.layers import read_layer
from emscore.model.errors import InputError
from emscore.model.longitudes import middle, positions_near
from emscore.model.roads import Streets
from emscore.travel.roads.columns import Columns
from emscore.travel.roads.junctions import ids_by_position, joined
from emscore.travel.roads.tagged import TaggedColumns, has_osm_tags

_OSM_ID = re.compile(r"osm_?(way_?)?id|@id", re.IGNORECASE)


def read_line_layer(file: File, crs: str | None) -> Streets:
    table, shapes = read_layer(file, crs, "road")
    cells = table.cells.apply(_members)
    # Each edge of a graph names the nodes at its ends, so its junctions are all there.
    is_graph = {"u", "v"} <= {*cells} and bool((cells[["u", "v"]] != "").all(axis=None))
    if is_graph and _is_directed(cells):
        cells["oneway"] = "yes"
    is_tagged = has_osm_tags(cells)
    columns = TaggedColumns(file.name, cells) if is_tagged else Columns(file.name, cells)
    ways = columns.ways()
    lines, row = shapely.get_parts(shapes.to_numpy(), return_index=True)
    usable = (
        (shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING)
        & (shapely.length(lines) > 0)
        & ways[row, :2].any(axis=1)
    )
    if not usable.any():
        raise InputError(
            f"{file.name} holds no lines that can be driven. Give the roads' centre lines, or an "
            "OpenStreetMap extract."
        )
    lon_lat, line = shapely.get_coordinates(lines[usable], return_index=True)
    lat_lon, ways = positions_near(lon_lat[:, ::-1], middle(lon_lat[:, 0]), line), ways[row[usable]]
    streets = Streets(
        lat_lon=lat_lon,
        point_id=ids_by_position(lat_lon),
        line=line,
        speed_kph=ways[:, :2],
        rank=ways[:, 2].astype(np.int64),
        grade=ways[:, 3].astype(np.int64),
        from_osm=is_tagged or any(map(_OSM_ID.fullmatch, table.headers)),
        assumptions=tuple(columns.assumptions),
        warnings=(*table.notes, *columns.warnings),
    )
    return streets if is_graph else joined(streets)


def _members(cells: pd.Series) -> pd.Series:
    """A list in a cell, as Python, JSON or GDAL writes it, with semicolons between its members."""
    is_list = cells.str.match(r"\[|\(\d+:")
    inner = cells[is_list].str.replace(r"""^\(\d+:|[\[\])'"]""", "", regex=True)
    members = inner.str.replace(r"\s*,\s*", ";", regex=True)
    return cells.mask(is_list, members).replace("nan", "")


def _is_directed(edges: pd.DataFrame) -> bool:
    """Whether a two-way street is two edges. OSMnx saves it as one if it adds from and to."""
    edges = edges[edges["u"] != edges["v"]]
    has_twin = (edges["v"] + " " + edges["u"]).isin(edges["u"] + " " + edges["v"])
    if "oneway" not in edges:
        return bool(has_twin.mean() > 0.25)
    two_way = edges["oneway"].str.lower().isin(["false", "no", "0"])
    return bool(has_twin[two_way].mean() > 0.9) and "from" not in edges
