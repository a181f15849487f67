import io
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from emscore import InputError
from emscore.io.files import File
from emscore.io.matrix import read_matrix
from emscore.io.places.reading import read_places
from tests.files import BASES, csv_file

TABLE = pd.read_csv(io.StringIO(BASES), dtype={"id": str})
LAYER = gpd.GeoDataFrame(
    TABLE.drop(columns=["lat", "lon"]),
    geometry=gpd.points_from_xy(TABLE["lon"], TABLE["lat"]),
    crs=4326,
)


@pytest.mark.parametrize("name", ["b.csv", "b.xlsx", "b.geojson", "b.gpkg", "b.zip"])
def test_bases_read_alike_from_every_format(tmp_path, name):
    path = tmp_path / name
    if path.suffix == ".zip":
        LAYER.to_crs(27700).to_file(tmp_path / "b.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for part in set(tmp_path.iterdir()) - {path}:
                archive.write(part, f"folder/{part.name}")
    elif path.suffix in (".csv", ".xlsx"):
        (TABLE.to_csv if path.suffix == ".csv" else TABLE.to_excel)(path, index=False)
    else:
        LAYER.to_crs(4326 if path.suffix == ".geojson" else 3857).to_file(path)

    rows = read_places(File.at(path), "base", None).rows

    assert rows[["id", "name", "units"]].to_numpy().tolist() == [
        ["007", "North", 2],
        ["008", "Süd", 1],
    ]
    np.testing.assert_allclose(rows[["lat", "lon"]], TABLE[["lat", "lon"]], atol=1e-6)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (csv_file(BASES.replace("008", "007")), "row 3: the id '007' is used twice"),
        (csv_file(BASES.replace(",2,3", ",two,3")), "row 2, column 'units'"),
        (csv_file(BASES.replace(",2,3", ",1.5,3")), "whole number"),
        (csv_file("id,lat,lon,status\n1,52,1,maybe"), "existing, required or candidate"),
        (File("b.shp", b""), "Zip it together"),
        (File("b.geojson", b"<html>"), "cannot be read as a map layer"),
    ],
)
def test_a_bad_base_is_named(file, message):
    with pytest.raises(InputError, match=message):
        read_places(file, "base", None)


@pytest.mark.parametrize(
    "text",
    [
        "id,01.10,02\n01.10,0,3\n02,4.5,0",
        "from;to;minutes\n01.10;01.10;0\n01.10;02;3\n02;01.10;4,5\n02;02;0",
        "origin,destination,seconds\n01.10,01.10,0\n01.10,02,180\n02,01.10,270\n02,02,0",
    ],
)
def test_a_matrix_may_be_wide_or_long(text):
    matrix = read_matrix(csv_file(text))
    assert (matrix.ids, matrix.minutes.tolist()) == (("01.10", "02"), [[0, 3], [4.5, 0]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,a,b\na,0,-3\nb,4,0", "row 2, column 'b'"),
        ("from,to,minutes\na,b,3\na,b,4", "two different times"),
    ],
)
def test_a_bad_matrix_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(csv_file(text))


@pytest.mark.parametrize(
    "text",
    [
        "id;lat;lon;weight\na;52,1234;4,5;1.200\nb;52,2;4,6;35",
        'id,lat,lon,weight\na,52.1234,4.5,"1,200"\nb,52.2,4.6,35',
        "id,weight\na,1200\nb,\uff13\uff15\nTotal,1235",
    ],
)
def test_weights_keep_their_size_however_they_are_written(text):
    assert list(read_places(csv_file(text), "zone", None).rows["weight"]) == [1200, 35]


def test_a_comma_that_could_mean_two_things_is_not_guessed():
    with pytest.raises(InputError, match="decimals or thousands"):
        read_places(csv_file('id,weight\na,"1,200"\nb,35'), "zone", None)


def test_a_stray_byte_or_another_spelling_of_an_accent_leaves_the_names_alike():
    data = "id,name\n1,Su\u0308d-Öst\n2,Hôtel\u00a0Région\n3,A".encode() + b"\xe9"
    names = read_places(File("a.csv", data), "zone", None).rows["name"]
    assert list(names) == ["Süd-Öst", "Hôtel Région", "Aé"]


def test_a_code_page_that_had_to_be_guessed_is_named():
    text = BASES.replace("North", "Северная подстанция").replace("Süd", "Южная подстанция")
    assert (
        "save it as UTF-8"
        in read_places(csv_file(text, encoding="cp1251"), "base", None).warnings[0]
    )
    assert not read_places(csv_file(BASES, encoding="cp1252"), "base", None).warnings
