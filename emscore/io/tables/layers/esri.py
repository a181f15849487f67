"""Esri JSON, as an ArcGIS server answers a query and as ArcGIS Pro exports features."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import reduce
from typing import Any

import pandas as pd
import pyproj
import shapely

from emscore.io.files import File
from emscore.io.tables.layers.features import (
    Features,
    attributes_of,
    check_count,
    choose_layer,
    cut_short_notes,
    refuse_outside_definitions,
)
from emscore.model.errors import InputError

Json = dict[str, Any]
_EPOCH = datetime(1970, 1, 1)
_WEB_MERCATOR = {102100, 102113, 900913}


def read_esri_json(file: File, reply: Json, role: str) -> Features:
    if error := reply.get("error"):
        said = error.get("message", "") if isinstance(error, dict) else error
        raise InputError(
            f"{file.name} holds a server's error message ({str(said)[:100]!r}), and no features. "
            "Sign in or correct the query, and download it again."
        )
    if "layers" in reply:
        reply = _one_layer(file, reply["layers"], role)
    if "transform" in reply:
        raise InputError(
            f"The positions in {file.name} are rounded for drawing. "
            "Download it again without quantizationParameters."
        )
    features = reply["features"]
    check_count(file, len(features))
    attributes = attributes_of(file, [each.get("attributes") or {} for each in features])
    for field in reply.get("fields") or []:
        if field["name"] in attributes:
            values = _decoded(attributes[field["name"]].tolist(), field)
            attributes[field["name"]] = pd.Series(values, dtype=object)
    geometries = [each.get("geometry") or {} for each in features]
    references = (each.get("spatialReference") for each in (reply, *geometries))
    return Features(
        attributes,
        [_shape(geometry) for geometry in geometries],
        _system(file, next(filter(None, references), {})),
        cut_short_notes(file, reply, len(features)),
    )


def _one_layer(file: File, layers: list[Json], role: str) -> Json:
    """Of a feature collection, or of a reply from a whole service."""
    flat = [each.get("layerDefinition", {}) | each.get("featureSet", each) for each in layers]
    named = {str(each.get("name", number)): each for number, each in enumerate(flat)}
    layer: Json = named[choose_layer(file, list(named), role)]
    return layer


def _decoded(values: list[Any], field: Json) -> list[Any]:
    """As ArcGIS shows them: dates as dates, and a domain's codes by their names."""
    if field.get("type") == "esriFieldTypeDate":
        return [_moment(value) for value in values]
    codes = (field.get("domain") or {}).get("codedValues", [])
    names = {each["code"]: each["name"] for each in codes}
    return [names.get(value, value) for value in values]


def _moment(milliseconds: Any) -> Any:
    try:
        moment = _EPOCH + timedelta(milliseconds=milliseconds)
    except (TypeError, ValueError, OverflowError):
        return milliseconds
    return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds") + "Z"


def _system(file: File, reference: Json) -> str | None:
    for code in filter(None, (reference.get("latestWkid"), reference.get("wkid"))):
        if int(code) in _WEB_MERCATOR:
            return "EPSG:3857"
        for authority in ("EPSG", "ESRI"):
            try:
                return pyproj.CRS.from_authority(authority, int(code)).to_string()
            except pyproj.exceptions.CRSError:
                continue
    if text := reference.get("wkt") or reference.get("wkt2"):
        refuse_outside_definitions(file, [text])
        return pyproj.CRS.from_wkt(text).to_wkt()
    return None


def _shape(geometry: Json) -> shapely.Geometry | None:
    if geometry.get("x") is not None and geometry.get("y") is not None:
        return shapely.Point(float(geometry["x"]), float(geometry["y"]))
    if points := geometry.get("points"):
        return shapely.MultiPoint(_vertices(points))
    if paths := geometry.get("paths") or geometry.get("curvePaths"):
        lines = [shapely.LineString(_vertices(path)) for path in paths if len(path) > 1]
        return lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)
    rings = map(_vertices, geometry.get("rings") or geometry.get("curveRings") or [])
    areas = [shapely.make_valid(shapely.Polygon(ring)) for ring in rings if len(ring) > 2]
    # Outer rings and holes come in one list: a point is inside if an odd number surround it.
    return reduce(shapely.symmetric_difference, areas) if areas else None


def _vertices(path: Sequence[Any]) -> list[Sequence[float]]:
    """A curve counts by its end, and a circular arc ("c") also by the point that it passes."""
    vertices = []
    for step in path:
        if isinstance(step, dict):
            ((kind, points),) = step.items()
            vertices += points[::-1] if kind == "c" else points[:1]
        else:
            vertices.append(step)
    return [vertex[:2] for vertex in vertices]
