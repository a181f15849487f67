"""GeoJSON."""

import re
from typing import Any

import shapely

from emscore.io.files import File
from emscore.io.tables.layers.features import Features, attributes_of, check_count, cut_short_notes


def read_geojson(file: File, document: dict[str, Any]) -> Features:
    features = [document] if document["type"] == "Feature" else document["features"]
    check_count(file, len(features))
    properties: list[dict[str, Any]] = [dict(each.get("properties") or {}) for each in features]
    for own, feature in zip(properties, features, strict=True):
        if isinstance(feature.get("id"), str):
            own.setdefault("id", feature["id"])
    # Older GeoJSON names its coordinate system, or links to it; a link is never followed.
    named = re.search(r"EPSG\W+(?:[\d.]+[:/])?(\d{4,6})\b", str(document.get("crs")), re.IGNORECASE)
    return Features(
        attributes_of(file, properties),
        [_shape(each.get("geometry")) for each in features],
        f"EPSG:{named[1]}" if named else None,
        () if document["type"] == "Feature" else cut_short_notes(file, document, len(features)),
    )


def _shape(geometry: dict[str, Any] | None) -> shapely.Geometry | None:
    if not geometry:
        return None
    # Portals write a point that is not known as [], [null, null] or ["", ""].
    if geometry["type"] == "Point" and {None, ""} & {*(geometry["coordinates"] or [None])[:2]}:
        return None
    return shapely.geometry.shape(geometry)
