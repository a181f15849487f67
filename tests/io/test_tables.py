"""From bytes to a table: rows and their numbers, titles, sheets and archives."""

import csv
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emscore import InputError
from emscore.io.files import File
from emscore.io.matrix import read_matrix
from emscore.io.places.reading import read_places
from emscore.io.questions import AmbiguityError
from emscore.io.tables.delimited import read_delimited
from emscore.io.tables.reading import read_table
from tests.files import BASES, csv_file, incidents, read_log, workbook, zip_file

TABLE = incidents(20)
STATIONS = pd.read_csv(io.StringIO(BASES), dtype="str")


@settings(max_examples=60)
@given(
    st.lists(st.lists(st.text('a1 ,"\né', max_size=4), max_size=4), max_size=6),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_rows_and_line_numbers_agree_with_the_csv_module(rows, ending, quoting):
    text, expected = io.StringIO(), {}
    for row in [list("wxyz"), *rows]:
        if any(cells := [cell.strip() for cell in row]):
            expected[text.getvalue().count("\n") + 1] = (cells + [""] * 4)[:4]
        csv.writer(text, lineterminator=ending, quoting=quoting).writerow(row)

    found = read_delimited(csv_file(text.getvalue())).cells.iloc[:, :4]

    assert dict(zip(found.index, found.to_numpy().tolist(), strict=True)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Report:,Bases,Printed:,today,by:\n" + BASES,
        "Bases\n,,Position,,Fleet,\n" + BASES,
        BASES + ",Total,,,3,6\nPrinted on 1 May\n",
        BASES.replace("\n008", "\nid,name,lat,lon,units,capacity\n008"),
        BASES.replace("North", ' "North" ').replace("\n", ",\r"),
        BASES.replace("\n007", "\n,,deg,deg,,\n007"),
        "sep=|\n" + BASES.replace(",", "|"),
    ],
)
def test_what_surrounds_a_table_is_left_out(text):
    rows = read_places(csv_file(text), "base", None).rows
    assert rows[["id", "name", "units"]].to_numpy().tolist() == [
        ["007", "North", 2],
        ["008", "Süd", 1],
    ]


def test_one_workbook_can_hold_a_whole_study():
    hospitals = STATIONS.assign(id=["H1", "H2"])
    book = workbook(
        Notes=pd.DataFrame({"Read me": ["text"] * 400}),
        April=TABLE[:12],
        May=TABLE[12:].iloc[:, ::-1],
        Stations=STATIONS,
        Hospitals=hospitals,
    )

    log = read_log(book)

    assert list(log.incidents["id"]) == list(TABLE["id"])
    assert "not 'Notes', 'Stations', 'Hospitals'" in log.warnings[0]
    assert list(read_places(book, "base", None).rows["id"]) == ["007", "008"]
    assert list(read_places(book, "hospital", None).rows["id"]) == ["H1", "H2"]
    with pytest.raises(InputError, match="several sheets that could be the bases"):
        read_places(workbook(One=STATIONS, Two=hospitals), "base", None)


def test_two_unlike_logs_in_a_workbook_are_a_question(command, tmp_path):
    book = workbook(Fire=TABLE.drop(columns="unit"), EMS=TABLE[:5])
    with pytest.raises(AmbiguityError, match="--sheet") as asked:
        read_log(book)
    assert asked.value.question.answers["EMS (5 rows)"] == {"incidents": {"sheet": "EMS"}}

    (tmp_path / book.name).write_bytes(book.data)
    assert (
        command("import", tmp_path / book.name, "--sheet", "EMS", "--json").json["incidents"] == 5
    )


def test_a_zip_of_monthly_files_is_one_log():
    parts = {"4.csv": TABLE[:12], "5.csv": TABLE[12:], "readme.txt": "Calls by month\nSee inside"}
    archive = zip_file({name: csv_file(part).data for name, part in parts.items()})
    assert list(read_log(archive).incidents["id"]) == list(TABLE["id"])


@pytest.mark.parametrize("text", ["<html><table><tr><td>1", '[{"id": 1, "lat": 2}]'])
def test_what_only_passes_for_a_table_is_named(text):
    with pytest.raises(InputError, match="HTML, XML or JSON"):
        read_table(File("report.xls", text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        ",Station 1,Zone 1\nStation 1,0,3\nZone 1,4.5,0",
        "Station 1,Zone 1,id\n0,3,Station 1\n4.5,0,Zone 1",
        "OriginID,DestinationID,Total_TravelTime\nStation 1,Station 1,0:00:00\n"
        "Station 1,Zone 1,0:03:00\nZone 1,Station 1,0:04:30\nZone 1,Zone 1,0:00:00",
        "from_lat,from_id,to_id,hours\n1,Station 1,Station 1,0\n1,Station 1,Zone 1,0.05\n"
        "2,Zone 1,Station 1,0.075\n2,Zone 1,Zone 1,0",
    ],
)
def test_matrices_from_other_tools(text):
    matrix = read_matrix(csv_file(text))
    assert (matrix.ids, matrix.minutes.tolist()) == (("Station 1", "Zone 1"), [[0, 3], [4.5, 0]])
