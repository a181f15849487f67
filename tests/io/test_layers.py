"""Map layers in each format, against positions and values that the tests write themselves."""

import gzip
import io
import json
import math
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from emscore.io.files import File
from emscore.io.tables.layers import is_layer, read_layer
from emscore.model.errors import InputError


def read(file, role="base", crs=None):
    assert is_layer(file)
    return read_layer(file, crs, role)


def reply(features, name="query.json", **more):
    return File(name, json.dumps({"features": features, **more}).encode())


def kml(body, name="map.kml"):
    text = f'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">{body}</kml>'
    return File(name, text.encode())


def pin(name, more="", at="5.1,52.2,0"):
    point = f"<Point><coordinates>{at}</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{more}{point}</Placemark>"


def ring(low, high):
    return [[low, low], [low, high], [high, high], [high, low], [low, low]]


def kml_ring(side, low, high):
    positions = " ".join(f"{x},{y}" for x, y in ring(low, high))
    return f"<{side}><LinearRing><coordinates>{positions}</coordinates></LinearRing></{side}>"


def zipped(name, members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for member, contents in members.items():
            archive.writestr(member, contents)
    return File(name, data.getvalue())


@pytest.mark.parametrize(
    "reference",
    [
        {"wkid": 102100},
        {"wkid": 102100, "latestWkid": 3857},
        {"wkt": gpd.GeoSeries(crs=3857).crs.to_wkt("WKT1_ESRI")},
    ],
)
def test_esri_points_dates_and_domains(reference):
    x, y = 6378137 * math.radians(5), 6378137 * math.asinh(math.tan(math.radians(52)))
    fields = [
        {"name": "at", "type": "esriFieldTypeDate"},
        {"name": "kind", "domain": {"codedValues": [{"code": 1, "name": "Urgent"}]}},
        {"name": "number", "type": "esriFieldTypeBigInteger"},
    ]
    features = [
        {"attributes": {"at": 86_401_000, "kind": 1}, "geometry": {"x": x, "y": y}},
        {"attributes": {"at": None, "kind": 7, "number": 2**60 + 1}},
        {"attributes": {"at": 1500, "kind": None}, "geometry": {"x": "NaN", "y": "NaN"}},
    ]

    table, shapes = read(reply(features, fields=fields, spatialReference=reference), "call")

    assert table.cells.to_dict("list") == {
        "at": ["1970-01-02T00:00:01Z", "", "1970-01-01T00:00:01.500Z"],
        "kind": ["Urgent", "7", ""],
        "number": ["", str(2**60 + 1), ""],
    }
    assert (shapes[0].x, shapes[0].y) == pytest.approx((5, 52))
    assert shapes.is_empty.tolist() == [False, True, True]
    assert table.notes == ()


def test_esri_lines_and_polygons_with_holes():
    geometries = [
        {"rings": [ring(0, 4), ring(1, 2)[::-1], ring(5, 6)]},
        {"paths": [[[0, 0, 9], [3, 4, 9]], [[5, 5], [5, 6]]]},
    ]
    _, shapes = read(reply([{"geometry": each} for each in geometries]))
    assert (shapes[0].area, shapes[1].length) == (16 - 1 + 1, 5 + 1)


def test_a_reply_with_attributes_only_keeps_its_columns():
    table, shapes = read(reply([{"attributes": {"lat": 52.5, "lon": 5.25}}], "query"))
    assert table.cells.to_numpy().tolist() == [["52.5", "5.25"]]
    assert shapes.is_empty.all()


@pytest.mark.parametrize(
    ("more", "is_cut"),
    [
        ({"exceededTransferLimit": True}, True),
        ({"exceededTransferLimit": False}, False),
        ({"type": "FeatureCollection", "exceededTransferLimit": True}, True),
        ({"type": "FeatureCollection", "properties": {"exceededTransferLimit": True}}, True),
        ({"type": "FeatureCollection", "numberMatched": 9, "numberReturned": 2}, True),
        ({"type": "FeatureCollection", "numberMatched": 2, "numberReturned": 2}, False),
        ({"type": "FeatureCollection", "numberMatched": "unknown"}, False),
    ],
)
def test_a_reply_cut_short_says_so(more, is_cut):
    table, _ = read(reply([{"attributes": {"a": 1}, "properties": {"a": 1}}] * 2, **more))
    assert ["2 features, it is only part" in note for note in table.notes] == [True] * is_cut


def test_a_log_keeps_its_rows_that_have_no_usable_point():
    points = [[5, 52], [5, 52], [185, -17], [None, None], [], [999, 999]]
    features = [{"geometry": {"type": "Point", "coordinates": each}} for each in points]
    file = reply([*features, {"geometry": None}], type="FeatureCollection")

    _, shapes = read(File("calls.geojson.gz", gzip.compress(file.data)), "call")

    assert shapes.is_empty.tolist() == [False] * 3 + [True] * 4
    assert shapes[2].x == -175
    with pytest.raises(InputError, match="not on the Earth"):
        read(file)


def test_a_geopackage_keeps_its_times_as_written(tmp_path):
    local = pd.to_datetime(["2024-03-01 00:00:00", None])
    columns = {"local": local, "aware": local.tz_localize("Asia/Tokyo")}
    layer = gpd.GeoDataFrame(columns, geometry=[shapely.Point(5, 52), None], crs=4326)
    layer.to_file(tmp_path / "a.gpkg", layer="incidents")
    layer.head(1).to_file(tmp_path / "a.gpkg", layer="stations")

    table, shapes = read(File.at(tmp_path / "a.gpkg"), "call")

    assert table.cells.to_numpy().tolist() == [
        ["2024-03-01T00:00:00", "2024-03-01T00:00:00+09:00"],
        ["", ""],
    ]
    assert shapes.is_empty.tolist() == [False, True]


@pytest.mark.parametrize(
    "attributes",
    [
        '<ExtendedData><Data name="Units"><value>2</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="Units">2</SimpleData></SchemaData>'
        "</ExtendedData>",
        "<description><![CDATA[<table><tr><td>Title</td></tr><tr><td><table><tr bgcolor='#D4E4F3'>"
        "\n<td>Units</td>\n<td>2</td></tr></table></td></tr></table>]]></description>",
    ],
)
def test_kml_attributes_in_each_style(attributes):
    file = kml(
        f'<Document xsi:schemaLocation="x">{pin("Zoë", attributes, " 5.1, 52.2 ")}</Document>'
    )
    for each in (file, zipped("map.kmz", {"doc.kml": file.data, "files/key.kml": b""})):
        table, shapes = read(each)
        assert table.cells.to_dict("records") == [{"name": "Zoë", "Units": "2"}]
        assert shapes[0] == shapely.Point(5.1, 52.2)


def test_one_kml_map_gives_each_role_its_own_placemarks():
    area = kml_ring("outerBoundaryIs", 0, 3) + kml_ring("innerBoundaryIs", 1, 2)
    file = kml(
        f"<Document><name>Stations and hospitals</name>"
        f"<Folder><name>Stations</name>{pin('East')}{pin('West')}</Folder>"
        f"<Folder><name>Hospitals</name>{pin('General')}</Folder>"
        f"<Placemark><name>County</name><Polygon>{area}</Polygon></Placemark></Document>"
    )
    names = {"base": ["East", "West"], "hospital": ["General"], "district": ["County"]}
    for role, expected in names.items():
        table, shapes = read(file, role)
        assert table.cells["name"].tolist() == expected
        assert "left out" in table.notes[0]
    assert shapes[0].area == 9 - 1


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (File("a.json", b'{"error": {"code": 499, "message": "Token Required"}}'), "Token Req"),
        (reply([]), "no features"),
        (reply([{"geometry": {"x": 4e5, "y": 3e5}}]), "EPSG code"),
        (kml("<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"), "not followed"),
        (File("a.kml", b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>'), "entities"),
        (File("a.kml", kml(pin("A")).data[:-9]), "line 2: not valid XML"),
        (zipped("a.kmz", {"pin.png": b""}), "cannot be read as a map layer"),
    ],
)
def test_what_is_no_layer_is_explained(file, message):
    with pytest.raises(InputError, match=message):
        read(file)
