"""The sample's own files, saved in the usual other ways, read as they did."""

import gzip

import pandas as pd
import pytest

from emscore.io.exports import clean_log
from emscore.io.files import File
from emscore.io.places.reading import read_places
from emscore.resources import SAMPLE_STUDY
from tests.files import STAGES, csv_file, read_log, workbook

FOLDER = SAMPLE_STUDY.parent
WAYS = {
    "Excel, German": lambda table: csv_file(
        table, encoding="cp1252", sep=";", decimal=",", date_format="%d.%m.%Y %H:%M:%S"
    ),
    "Excel, Unicode text": lambda table: csv_file(
        table,
        encoding="utf-16",
        sep="\t",
        lineterminator="\r\n",
        date_format="%m/%d/%Y %I:%M:%S %p",
    ),
    "all quoted, gzip": lambda table: File(
        "a.csv.gz", gzip.compress(csv_file(table, encoding="utf-8-sig", quoting=1).data)
    ),
    "xlsx": lambda table: workbook(Export=table),
    "Parquet": lambda table: File("a.parquet", table.to_parquet()),
}


@pytest.fixture(scope="module")
def calls():
    """One row in 200, from all through the log, and what they give."""
    table = pd.read_csv(FOLDER / "calls.csv", parse_dates=STAGES)[::200]
    return table, clean_log(read_log(table, timezone="Europe/London"))


@pytest.mark.parametrize("way", WAYS)
def test_calls_bases_and_hospitals(calls, way):
    table, expected = calls
    found = read_log(WAYS[way](table), timezone="Europe/London")
    pd.testing.assert_frame_equal(clean_log(found), expected)
    assert len(expected) == len(table)

    for role in ("base", "hospital"):
        path = FOLDER / f"{role}s.csv"
        resaved, original = (
            read_places(file, role, None).rows.reset_index(drop=True)
            for file in (WAYS[way](pd.read_csv(path)), File.at(path))
        )
        pd.testing.assert_frame_equal(resaved, original)
