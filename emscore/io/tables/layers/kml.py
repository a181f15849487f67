"""KML's placemarks, as Google Earth, Google My Maps, QGIS and ArcGIS write them."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

import shapely

from emscore.io.files import File
from emscore.io.tables.layers.features import Features, attributes_of, check_count, roles_named
from emscore.io.tables.layers.markup import parse_xml
from emscore.model.errors import InputError, counted, some_of

_NOT_IN_USE = re.compile(r"(?i)propos|candidat|planned|future|closed")
_DIMENSION_OF = {"base": 0, "hospital": 0, "call": 0, "road": 1, "zone": 2, "district": 2}


class _Placemark(NamedTuple):
    folder: str
    values: dict[str, str]
    shape: shapely.Geometry | None


def read_kml(file: File, role: str) -> Features:
    root = parse_xml(file)
    found = list(_placemarks(root, ""))
    check_count(file, len(found))
    links = root.find(".//NetworkLink") is not None
    if links and not found:
        raise InputError(
            f"{file.name} only links to a map that is kept elsewhere, and links are not followed. "
            "Export the placemarks themselves: in Google My Maps, untick 'Keep data up to date'."
        )
    marks = _of_role(found, role)
    folders = list(dict.fromkeys(mark.folder for mark in marks))
    notes = [f"{file.name} also links to other maps, which were not read."] if links else []
    if len(marks) < len(found):
        kept = set(map(id, marks))
        names = [mark.values.get("name", "") for mark in found if id(mark) not in kept]
        named = f" ({some_of(names)})" if all(names) and role != "call" else ""
        notes.append(
            f"{file.name}: left out {counted(len(names), 'placemark')}{named} whose folder or "
            f"shape is not that of a {role}."
        )
    if len(folders) > 1 and any(map(_NOT_IN_USE.search, folders)):
        notes.append(
            f"{file.name}: the folders {some_of(folders)} are all read alike. Export only those "
            "that are in use, or give each placemark a status."
        )
    records = [
        {**mark.values, "folder": mark.folder} if len(folders) > 1 else mark.values
        for mark in marks
    ]
    shapes = [mark.shape for mark in marks]
    return Features(attributes_of(file, records), shapes, "EPSG:4326", tuple(notes))


def _placemarks(parent: Element, folder: str) -> Iterator[_Placemark]:
    for child in parent:
        if child.tag == "Placemark":
            yield _Placemark(folder, _values(child), _shape(child))
        elif child.tag in ("Folder", "Document"):
            # The outermost document's name is the title of the whole map.
            name = "" if parent.tag == "kml" else child.findtext("name", "").strip()
            yield from _placemarks(child, "/".join(filter(None, (folder, name))))


def _of_role(marks: list[_Placemark], role: str) -> list[_Placemark]:
    """One map often holds the stations, the hospitals and a boundary."""
    named = {folder: roles_named(folder) for folder in {mark.folder for mark in marks}}
    if any(role in roles for roles in named.values()):
        marks = [mark for mark in marks if role in (named[mark.folder] or {role})]
    dimensions = shapely.get_dimensions([mark.shape for mark in marks]).tolist()
    wanted = _DIMENSION_OF.get(role)
    # A zone may be a point among polygons, but a district's label is no district.
    if wanted not in dimensions or (role == "zone" and dimensions.count(2) < dimensions.count(0)):
        return marks
    return [mark for mark, own in zip(marks, dimensions, strict=True) if own in (wanted, -1)]


def _values(mark: Element) -> dict[str, str]:
    description = mark.findtext("description", "")
    values = _table_in(description)
    own = {
        "name": mark.findtext("name"),
        "description": None if values else _plain(description),
        "time": mark.findtext("TimeStamp/when") or mark.findtext("TimeSpan/begin"),
    }
    values |= {each.get("name", ""): each.findtext("value", "") for each in mark.iter("Data")}
    values |= {each.get("name", ""): each.text or "" for each in mark.iter("SimpleData")}
    taken = {name.lower() for name, value in values.items() if value}
    return {name: value for name, value in own.items() if value and name not in taken} | values


def _table_in(description: str) -> dict[str, str]:
    """ArcGIS writes a feature's attributes as an HTML table, with a name and a value to a row."""
    rows = (
        re.split(r"(?i)<t[dh]\b[^<>]*>", row)[1:] for row in re.split(r"(?i)<tr\b", description)
    )
    pairs = (map(_plain, cells) for cells in rows if len(cells) == 2)
    return {name.rstrip(":"): "" if value == "<Null>" else value for name, value in pairs if name}


def _plain(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", markup)).split())


def _shape(mark: Element) -> shapely.Geometry | None:
    """Of several geometries the areas count, or else the lines: a point beside them is a label."""
    areas = [
        shapely.Polygon(outer, [*map(_positions, each.findall("innerBoundaryIs/LinearRing"))])
        for each in mark.iter("Polygon")
        if len(outer := _positions(each.find("outerBoundaryIs/LinearRing"))) > 2
    ]
    lines = [line for line in map(_positions, mark.iter("LineString")) if len(line) > 1]
    points = [point for each in mark.iter("Point") for point in _positions(each)[:1]]
    for parts, kind in (
        (areas, shapely.MultiPolygon),
        (lines, shapely.MultiLineString),
        (points, shapely.MultiPoint),
    ):
        if parts:
            return kind(parts) if len(parts) > 1 else kind(parts).geoms[0]
    return None


def _positions(geometry: Element | None) -> list[tuple[float, float]]:
    text = "" if geometry is None else geometry.findtext("coordinates", "")
    tuples = (each.split(",") for each in re.sub(r" ?, ?", ",", " ".join(text.split())).split())
    return [(float(lon), float(lat)) for lon, lat, *_ in tuples if lon and lat]
