"""Map layers (GeoJSON, GeoPackage, zipped shapefile) as a table and its geometries."""

import io
import re
import sqlite3
import warnings
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio.errors
import pyproj
import shapely

from emscore.io.files import File
from emscore.io.positions import coordinate_system, unknown_grid
from emscore.io.tables.archives import is_zip, member_names, members
from emscore.io.tables.reading import Table, table_from_frame
from emscore.model.errors import InputError, some_of
from emscore.model.limits import MOST_ROWS, check_limit

_SHAPEFILE_PARTS = {".shp", ".shx", ".dbf", ".prj", ".cpg"}
_SHAPEFILE_MARK, _SQLITE_MARK = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
_SINGLE_FILES = (".geojson", ".json", ".gpkg")
_MOST_PROPERTIES = 2000
_FAULTS = (
    *(pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pyproj.exceptions.ProjError),
    *(shapely.errors.ShapelyError, sqlite3.Error, RecursionError, ArithmeticError),
    *(ValueError, TypeError, LookupError, AttributeError),
)


def is_layer(file: File) -> bool:
    if file.suffix == ".zip" and is_zip(file):
        return any(_suffix(name) in (".shp", ".geojson", ".gpkg") for name in member_names(file))
    return file.suffix in (*_SINGLE_FILES, ".shp")


def read_layer(file: File, crs: str | None, role: str) -> tuple[Table, gpd.GeoSeries]:
    """The attributes, and the geometries in degrees. `role` picks among a file's layers."""
    try:
        with warnings.catch_warnings():
            # GDAL remarks on the extension of a file that it is given in memory.
            warnings.simplefilter("ignore", RuntimeWarning)
            attributes, shapes = _features(file, role)
            if (shapes.isna() | shapes.is_empty).all():
                raise InputError(f"{file.name} holds no features with a position. Export it again.")
            table = table_from_frame(file.name, attributes)
            if file.suffix in (".geojson", ".json"):
                table = replace(table, notes=file.encoding_notes)
            return table, _in_degrees(shapes, crs, file.name)
    except _FAULTS as error:
        raise _unreadable(file) from error


def _features(file: File, role: str) -> tuple[pd.DataFrame, gpd.GeoSeries]:
    """GDAL picks its driver by content, and some of its drivers open other files and URLs.

    So it is handed only what is certainly a shapefile or a plain GeoPackage, and never text.
    """
    if file.suffix == ".shp":
        raise InputError(
            f"{file.name} is one part of a shapefile. Zip it together with its .shx, .dbf and "
            ".prj files, and give the zip."
        )
    if is_zip(file):
        layers = [name for name in member_names(file) if _suffix(name) == ".shp"]
        layers = layers or [name for name in member_names(file) if _suffix(name) in _SINGLE_FILES]
        chosen = _choose_layer(file.name, layers, role)
        if _suffix(chosen) == ".shp":
            return _through_gdal(file.name, _lone_shapefile(file, chosen), None)
        file = File(file.name, next(members(file, chosen.__eq__)).data)
    if file.data.startswith(_SQLITE_MARK):
        return _through_gdal(file.name, file.data, _choose_layer(file.name, _packaged(file), role))
    return _geojson(file)


def _through_gdal(name: str, data: bytes, layer: str | None) -> tuple[pd.DataFrame, gpd.GeoSeries]:
    count = pyogrio.read_info(io.BytesIO(data), layer=layer, force_feature_count=True)["features"]
    check_limit(name, count, MOST_ROWS, "features", "Export a smaller area")
    frame = gpd.read_file(io.BytesIO(data), layer=layer)
    return pd.DataFrame(frame.drop(columns=frame.geometry.name)), frame.geometry


def _geojson(file: File) -> tuple[pd.DataFrame, gpd.GeoSeries]:
    if not file.text().lstrip().startswith("{"):
        raise _unreadable(file)
    document = file.json()
    features = [document] if document["type"] == "Feature" else document["features"]
    check_limit(file.name, len(features), MOST_ROWS, "features", "Export a smaller area")
    properties: list[dict[str, Any]] = [dict(each.get("properties") or {}) for each in features]
    for own, feature in zip(properties, features, strict=True):
        if isinstance(feature.get("id"), str):
            own.setdefault("id", feature["id"])
    names = {name for own in properties for name in own}
    check_limit(file.name, len(names), _MOST_PROPERTIES, "properties", "Export fewer of them")
    shapes = [
        each.get("geometry") and shapely.geometry.shape(each["geometry"]) for each in features
    ]
    # Older GeoJSON names its coordinate system, or links to it; a link is never followed.
    named = re.search(r"EPSG\W+(?:[\d.]+[:/])?(\d{4,6})\b", str(document.get("crs")), re.IGNORECASE)
    geometries = gpd.GeoSeries([shape or None for shape in shapes], crs=named and int(named[1]))
    return pd.DataFrame(properties, index=geometries.index, dtype=object), geometries


def _lone_shapefile(file: File, shp: str) -> bytes:
    """A zip of this one shapefile's parts, under names of our own."""
    parts = {
        _suffix(part.name): part.data
        for part in members(
            file, lambda name: name[:-4] == shp[:-4] and _suffix(name) in _SHAPEFILE_PARTS
        )
    }
    if missing := sorted({".shx", ".dbf"} - parts.keys()):
        raise InputError(f"{file.name} lacks the shapefile's {missing[0]} file. Zip it again.")
    if not all(parts[suffix].startswith(_SHAPEFILE_MARK) for suffix in (".shp", ".shx")):
        raise _unreadable(file)
    _refuse_outside_definitions(file, [parts.get(".prj", b"").decode(errors="replace")])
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
        _refuse_outside_definitions(file, [str(value) for row in systems for value in row])
        listed = database.execute("select table_name from gpkg_geometry_columns").fetchall()
    if file.data[68:70] != b"GP":
        raise _unreadable(file)
    return [name for (name,) in listed if name in tables]


def _refuse_outside_definitions(file: File, definitions: list[str]) -> None:
    """PROJ would open the files or URLs that a coordinate system names."""
    pattern = r"(?i)init\s*=(?!\s*epsg:\d+\b)|grids\s*=(?!@null\b)|file\W*[=\[(]|model\s*="
    if any(re.search(pattern, definition) for definition in definitions):
        raise InputError(
            f"The coordinate system of {file.name} is defined by another file. "
            "Export the layer in WGS 84 (EPSG:4326)."
        )


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _choose_layer(name: str, layers: list[str], role: str) -> str:
    fitting = [layer for layer in layers if len(layers) == 1 or role in layer.lower()]
    if len(fitting) != 1:
        raise InputError(
            f"{name} holds {len(layers)} layers ({some_of(layers)}). "
            f"Name the right one '{role}s', or export it alone."
        )
    return fitting[0]


def _in_degrees(shapes: gpd.GeoSeries, crs: str | None, name: str) -> gpd.GeoSeries:
    # GeoJSON claims degrees unless it says otherwise, whatever its numbers are.
    if shapes.crs is None or shapes.crs.is_geographic:
        if abs(shapes.total_bounds).max() > 180:
            if crs is None or not coordinate_system(crs).is_projected:
                raise unknown_grid(
                    f"{name} has grid coordinates, and no .prj file or other name for their "
                    "coordinate system."
                )
            shapes = shapes.set_crs(coordinate_system(crs), allow_override=True)
        elif shapes.crs is None:
            shapes = shapes.set_crs("EPSG:4326")
    shapes = shapes.to_crs("EPSG:4326")
    if not (np.abs(shapely.get_coordinates(shapes.to_numpy())) <= [180, 90]).all():
        raise InputError(
            f"{name} has positions that are not on the Earth. Are its latitudes and longitudes "
            "swapped? Export it again in WGS 84 (EPSG:4326)."
        )
    return shapes


def _unreadable(file: File) -> InputError:
    return InputError(
        f"{file.name} cannot be read as a map layer. "
        "Export it again as GeoJSON, GeoPackage or a zipped shapefile."
    )
