"""A layer of any format: which reader takes it, and its positions in degrees."""

import re
import sqlite3
import warnings
from dataclasses import replace

import geopandas as gpd
import pyogrio.errors
import pyproj
import shapely

from emscore.io.files import File
from emscore.io.positions import coordinate_system, unknown_grid
from emscore.io.tables.archives import decompressed, is_zip, member_names, members, suffix_of
from emscore.io.tables.layers.esri import read_esri_json
from emscore.io.tables.layers.features import (
    Features,
    attributes_of,
    check_count,
    choose_layer,
    unreadable,
)
from emscore.io.tables.layers.geojson import read_geojson
from emscore.io.tables.layers.gis import SQLITE_MARK, read_geopackage, read_shapefile
from emscore.io.tables.layers.graphml import read_graphml
from emscore.io.tables.layers.kml import read_kml
from emscore.io.tables.reading import Table, table_from_frame
from emscore.model.errors import InputError
from emscore.model.longitudes import near

# In a zip, the first of these kinds that it holds is the layer.
_SUFFIXES = (".shp", ".gpkg", ".geojson", ".graphml", ".kml", ".json")
_TABLES = {".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet"}
_FAULTS = (
    *(pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pyproj.exceptions.ProjError),
    *(shapely.errors.ShapelyError, sqlite3.Error, RecursionError, ArithmeticError),
    *(ValueError, TypeError, LookupError, AttributeError),
)


def is_layer(file: File) -> bool:
    if file.suffix == ".zip" and is_zip(file):
        held = set(map(suffix_of, member_names(file)))
        # Beside a table, KML or JSON is as a rule a preview or a description of it.
        return not held.isdisjoint(_SUFFIXES[:4] if held & _TABLES else _SUFFIXES)
    # A server's reply is often saved under any name.
    is_reply = re.match(
        rb'(\xef\xbb\xbf)?\s*(\{\s*"|(<\?.*\?>\s*)?<(kml|graphml)\b)', file.data[:1000]
    )
    return bool(is_reply) or suffix_of(file.name.removesuffix(".gz")) in (*_SUFFIXES, ".kmz")


def read_layer(file: File, crs: str | None, role: str) -> tuple[Table, gpd.GeoSeries]:
    """The attributes, and the geometries in degrees. `role` picks among a file's layers.

    A feature with no geometry has an empty one. So have all those of a reply with attributes only,
    whose positions may then be in its columns. The calls of a log may stay on a grid that the file
    does not name, with no `crs` on their geometries.
    """
    try:
        with warnings.catch_warnings():
            # GDAL remarks on the extension of a file that it is given in memory.
            warnings.simplefilter("ignore", RuntimeWarning)
            features = _features(file, role)
            shapes = _in_degrees(features, crs, file.name, is_log=role == "call")
            if features.attributes.empty and shapes.is_empty.all():
                raise InputError(f"{file.name} holds no features with a position. Export it again.")
            table = table_from_frame(file.name, features.attributes)
            return replace(table, notes=features.notes), shapes
    except _FAULTS as error:
        raise unreadable(file) from error


def _features(file: File, role: str) -> Features:
    if file.suffix == ".shp":
        raise InputError(
            f"{file.name} is one part of a shapefile. Zip it together with its .shx, .dbf and "
            ".prj files, and give the zip."
        )
    file = File(file.name, decompressed(file).data)
    if is_zip(file):
        names = member_names(file)
        # A KMZ's other documents are those that its main one links to.
        names = ["doc.kml"] if "doc.kml" in names else names
        kind = min({*map(suffix_of, names)} & {*_SUFFIXES}, key=_SUFFIXES.index)
        chosen = choose_layer(file, [name for name in names if suffix_of(name) == kind], role)
        if kind == ".shp":
            return read_shapefile(file, chosen)
        file = File(file.name, next(members(file, chosen.__eq__)).data)
    if file.data.startswith(SQLITE_MARK):
        return read_geopackage(file, role)
    features = _from_text(file, role)
    return replace(features, notes=(*features.notes, *file.encoding_notes))


def _from_text(file: File, role: str) -> Features:
    head = file.text().lstrip()[:5000]
    if head.startswith("<") and "<graphml" in head:
        return read_graphml(file)
    if head.startswith("<") and re.search(r"<(\w+:)?(kml|Document|Folder)\b", head):
        return read_kml(file, role)
    if not head.startswith(("{", "[")):
        raise unreadable(file)
    document = file.json()
    if isinstance(document, list):  # Plain records, as open-data portals give them.
        check_count(file, len(document))
        return Features(attributes_of(file, document), [None] * len(document), None)
    if document.get("type") in ("Feature", "FeatureCollection"):
        return read_geojson(file, document)
    return read_esri_json(file, document, role)


def _in_degrees(features: Features, crs: str | None, name: str, is_log: bool) -> gpd.GeoSeries:
    shapes = gpd.GeoSeries(shapely.force_2d(features.shapes), crs=features.crs)
    # A position that is not known is also written as NaN, or as the largest number there is.
    shapes[~(shapes.bounds.abs() < 1e12).all(axis=1)] = shapely.Point()
    # GeoJSON claims degrees unless it says otherwise, whatever its numbers are.
    if shapes.crs is None or shapes.crs.is_geographic:
        # A grid's files, too, may have most of their positions at 0, 0.
        sizes = shapes.bounds.abs().max(axis=1)
        if sizes[sizes > 1].median() > 360:
            if is_log:
                return shapes.set_crs(None, allow_override=True)
            if crs is None or not coordinate_system(crs).is_projected:
                raise unknown_grid(
                    f"{name} has grid coordinates, and no .prj file or other name for their "
                    "coordinate system."
                )
            shapes = shapes.set_crs(coordinate_system(crs), allow_override=True)
        elif shapes.crs is None:
            shapes = shapes.set_crs("EPSG:4326")
    shapes = shapes.to_crs("EPSG:4326")
    stray = (shapes.bounds.abs() > [360, 90, 360, 90]).any(axis=1)
    if stray.sum() > is_log * (~shapes.is_empty).sum() / 2:
        raise InputError(
            f"{name} has positions that are not on the Earth. Are its latitudes and longitudes "
            "swapped? Export it again in WGS 84 (EPSG:4326)."
        )
    shapes[stray] = shapely.Point()
    # Maps of the Pacific count longitudes on past 180.
    return shapes.transform(near)
