"""Shapefiles and GeoPackages, through GDAL.

GDAL picks its driver by content, and some of its drivers open other files and URLs. So it is handed
only what is certainly a shapefile or a plain GeoPackage, and never text.
"""

import io
import re
import sqlite3
import zipfile
from contextlib import closing

import pandas as pd
import pyogrio
import shapely

from emscore.io.files import File
from emscore.io.tables.archives import members, suffix_of
from emscore.io.tables.layers.features import (
    Features,
    check_count,
    choose_layer,
    refuse_outside_definitions,
    unreadable,
)
from emscore.model.errors import InputError

_SHAPEFILE_PARTS = {".shp", ".shx", ".dbf", ".prj", ".cpg"}
_SHAPEFILE_MARK, SQLITE_MARK = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"


def read_shapefile(archive: File, shp: str) -> Features:
    return _through_gdal(archive, _lone_shapefile(archive, shp), None)


def read_geopackage(file: File, role: str) -> Features:
    return _through_gdal(file, file.data, choose_layer(file, _packaged(file), role))


def _through_gdal(file: File, data: bytes, layer: str | None) -> Features:
    about = pyogrio.read_info(io.BytesIO(data), layer=layer, force_feature_count=True)
    check_count(file, about["features"])
    # As text, each time keeps its own offset from UTC, or its lack of one.
    about, _, wkb, columns = pyogrio.raw.read(
        io.BytesIO(data), layer=layer, force_2d=True, datetime_as_string=True
    )
    shapes = shapely.from_wkb(wkb, on_invalid="fix")
    attributes = dict(zip(about["fields"], columns, strict=True))
    return Features(pd.DataFrame(attributes, index=range(len(shapes))), shapes, about["crs"])


def _lone_shapefile(file: File, shp: str) -> bytes:
    """A zip of this one shapefile's parts, under names of our own."""
    parts = {
        suffix_of(part.name): part.data
        for part in members(
            file, lambda name: name[:-4] == shp[:-4] and suffix_of(name) in _SHAPEFILE_PARTS
        )
    }
    if missing := sorted({".shx", ".dbf"} - parts.keys()):
        raise InputError(f"{file.name} lacks the shapefile's {missing[0]} file. Zip it again.")
    if not all(parts[suffix].startswith(_SHAPEFILE_MARK) for suffix in (".shp", ".shx")):
        raise unreadable(file)
    refuse_outside_definitions(file, [parts.get(".prj", b"").decode(errors="replace")])
    flat = io.BytesIO()
    with zipfile.ZipFile(flat, "w") as target:
        for suffix, data in parts.items():
            target.writestr(f"layer{suffix}", data)
    return flat.getvalue()


def _packaged(file: File) -> list[str]:
    """A GeoPackage's layers: its real tables, since a view or a virtual table runs code."""
    with closing(sqlite3.connect(":memory:")) as database:
        # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(file.data[:18] + b"\x01\x01" + file.data[20:])
        schema = database.execute("select name, type, rootpage, sql from sqlite_master").fetchall()
        tables = {name for name, kind, page, _ in schema if kind == "table" and page}
        spatial_index = r'CREATE VIRTUAL TABLE "?rtree_[^"]+"? USING rtree\([\w, ]+\)'
        for name, kind, page, sql in schema:
            is_virtual = (
                re.match(r"(?i)\W*create\W.*\bvirtual\b", sql or "", re.DOTALL) and not page
            )
            if (is_virtual and not re.fullmatch(spatial_index, sql)) or (
                kind == "view" and name.lower().startswith(("gpkg", "rtree"))
            ):
                raise InputError(
                    f"{file.name} holds a table that is drawn from elsewhere ({name[:60]!r}). "
                    "Export the layer alone, as a new GeoPackage or as GeoJSON."
                )
        systems = database.execute("select * from gpkg_spatial_ref_sys").fetchall()
        refuse_outside_definitions(file, [str(value) for row in systems for value in row])
        listed = database.execute("select table_name from gpkg_geometry_columns").fetchall()
    if file.data[68:70] != b"GP":
        raise unreadable(file)
    return [name for (name,) in listed if name in tables]
