"""Move-up tables in the layouts that services print."""

import io
from dataclasses import replace

import numpy as np
import pytest
import xlsxwriter

from emscore import InputError, MoveUpTable, Plan
from emscore.io.files import File
from emscore.io.move_ups import move_ups_bytes, read_move_ups
from emscore.storage.plans import plan_for_study
from tests.builders import make_region, make_study, with_bases, with_today

NAMES = ["Eastgate", "Harbour", "5th & Main", "Mill Lane, North", "=Quay"]
STUDY = with_bases(
    make_study(make_region(np.ones((5, 5)), range(5))), name=NAMES, capacity=[2, 1, 9, 9, 9]
)
NUMBERED = with_bases(STUDY, id=list("12345")).region
DAY, NIGHT = ["B0", "B1", "B0", "B2"], ["B1", "B2"]
NESTED = MoveUpTable.from_orders({0: DAY})
BANDED = MoveUpTable.from_orders({420: DAY[:2], 1140: NIGHT})

ONE_BAND = {
    "posts across": "Level,Post 1,Post 2,Post 3,Post 4|1,B0,,,|2,B0,B1,,|3,B0,B1,B0,|4,B0,B1,B0,B2",
    "ragged, no header": "1,B0|2,B0,B1|3,B0,B1,B0|4,B0,B1,B0,B2",
    "one cell, from the top down": "Units available;Posts;Notes|4+;Eastgate x2, harbour, 5th & Main"
    ";if available|3;Eastgate (2) / Harbour;|2;Eastgate and Harbour;|1;Eastgate;|0;-;",
    "ids with spaces": "Free,Posts|1,B0|2,B0 B1|3,B0 B1 B0|4,B0 B1 B0 B2",
    "titles and remarks": "Posting plan 2023-2024|Issued 2024-05-01||SSM level,Stations to be "
    "covered|Level 1,B0|Level 2,B0+B1|Level 3,B0+B1+B0|Level 4,B0+B1+B0+B2|Call the duty officer",
    "sentences": "Level 1: B0|Level 2: B0, B1|Level 3: B0, B1, B0|Level 4: B0, B1, B0, B2",
    "marks by post": "Post,1,2,3,4|Eastgate,X,X,XX,2|Harbour,,x,\u2713,1|B2,,-,0,X|B3,,,,"
    "|Total,1,2,3,4",
    "marks, blank corner": ",Level 4,Level 3,Level 2,Level 1|B0,2,2,1,1|B1,1,1,1,|B2,1,,,",
    "id and name": "Id,Name,1,2,3,4|B0,Eastgate,1,1,2,2|B1,Harbour,,1,1,1|B2,5th & Main,,,,1",
    "marks by level": "Level,Eastgate,Harbour,B2,Total|1,X,,,1|2,X,X,,2|3,2,X,,3|4,2,X,X,4",
    "levels across": "Level 1,Level 2,Level 3,Level 4|B0,B0,B0,B0|,B1,B1,B1|,,B0,B0|,,,B2",
    "long": "level,post|1,B0|2,B0|2,B1|3,B0|3,B1|3,B0|4,B0|4,B1|4,B0|4,B2",
    "long with counts": "Post,Level,Units|B0,1,1|B0,2,1|B1,,1|B0,3,2|B1,,|B0,4,2|B1,,1|B2,,1",
    "what each level adds": "Free ambulances,Add|1,B0|2,B1|3,B0|4,B2",
    "ranks": "Priority,Post id,Post name|20,B1,Harbour|10,B0,Eastgate|30,B0,Eastgate"
    "|40,B2,5th & Main",
    "a list": "Post|Eastgate|Harbour|Eastgate|B2",
    "a bare list": "Eastgate|Harbour|Eastgate|B2",
    "a list in one row": "B0,B1,B0,B2",
    "a numbered list": "1. Eastgate|2. Harbour|3. Eastgate|4. B2",
    "another language": "Niveau,Posten|1,B0|2,B0/B1|3,B0/B1/B0|4,B0/B1/B0/B2",
    "a range": "Level,Posts|1-4,B0/B1/B0/B2",
}
TWO_BANDS = {
    "columns": "Level,Day 07:00-19:00,Night 19:00-07:00|1,B0,B1|2,B0/B1,B1/B2",
    "a column": "Time of day,Level,Posts|0700-1859,1,B0|,2,B0/B1|1900-0659,1,B1|,2,B1/B2",
    "from and to": "From,To,Level,Post|7:00,19:00,1,B0|7:00,19:00,2,B1|19:00,7:00,1,B1"
    "|19:00,7:00,2,B2",
    "starts only": "From,Level,Post|07:00,1,B0|07:00,2,B1|19:00,1,B1|19:00,2,B2",
    "headings": "Day (7am to 7pm)|Level,Posts|1,B0|2,B0/B1||Night (7pm to 7am)|1,B1|2,B1/B2",
    "two header rows": ",07-19,,19-07,|Level,1st,2nd,1st,2nd|1,B0,,B1,|2,B0,B1,B1,B2",
    "abreast": "07:00-19:00,,19:00-07:00,|Level,Posts,Level,Posts|1,B0,2,B1/B2|2,B0/B1,1,B1",
    "marks": ",07:00-19:00,,19:00-07:00,|Post,1,2,1,2|B0,X,X,,|B1,,X,X,X|B2,,,,X",
    "lists": "07:00-19:00,19:00-07:00|B0,B1|B1,B2",
    "ranks": "Post,07:00-19:00,19:00-07:00|B0,1,|B1,2,1|B2,-,2",
}


def csv_file(text):
    return File("table.csv", text.replace("|", "\n").encode())


def book_of(sheets):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(text.split("|")):
                cells = [int(cell) if cell.isdigit() else cell for cell in row.split(",")]
                sheet.write_row(number, 0, cells)
    return File("table.xlsx", data.getvalue())


def rows_of(table):
    return table.starts_min, [list(map(sorted, levels)) for levels in table.bands]


@pytest.mark.parametrize(
    ("text", "expected"),
    [pytest.param(text, NESTED, id=name) for name, text in ONE_BAND.items()]
    + [pytest.param(text, BANDED, id=f"bands: {name}") for name, text in TWO_BANDS.items()],
)
def test_each_layout_gives_the_same_table(text, expected):
    for file in [csv_file(text)] + [book_of({"Sheet1": text})] * (";" not in text):
        assert rows_of(read_move_ups(file, STUDY.region).table) == rows_of(expected)


@pytest.mark.parametrize(
    "text",
    [
        "Level,1,2,3|1,2,,|2,2,1,|3,2,1,3",
        "Level,1,2,3|1,,1,|2,1,1,|3,1,1,1",
        "Post,1,2,3|1,,1,1|2,1,1,1|3,,,1",
        'Level,Posts|1,2|2,"2,1"|3,"2,1,3"',
        "Post|2|1|3",
    ],
)
def test_ids_that_are_numbers_are_told_from_levels_and_marks(text):
    table = read_move_ups(csv_file(text), NUMBERED).table
    assert rows_of(table) == rows_of(MoveUpTable.from_orders({0: "213"}))


def test_sheets_are_bands_and_a_list_of_stations_is_not():
    sheets = {
        "Stations": "Id,Name|B2,5th & Main|B0,Eastgate",
        "Day 0700-1900": "Level,Posts|1,B0|2,B0/B1",
        "19-07": "Post|B1|B2",
    }
    read = read_move_ups(book_of(sheets), STUDY.region)
    assert read.table == BANDED
    assert "not 'Stations'" in read.warnings[0]


def test_what_the_table_leaves_open_is_told():
    text = "Hours,Level,Posts,Crew room|08:00-20:00,2,B1/B0,yes|,4,B2/B3/B0,no"
    _, table, warnings = read_move_ups(csv_file(text), STUDY.region)
    assert table == MoveUpTable([[[], ["B1", "B0"], [], ["B2", "B3", "B0"]], []], (480, 1200))
    told = ["'Crew room' has no post", "level 4 has fewer posts", "from 20:00 to 08:00"]
    assert all(part in warning for part, warning in zip(told, warnings, strict=True))
    (warning,) = read_move_ups(csv_file("Eastgat|Harbour|B2"), STUDY.region).warnings
    assert "row 1 ('Eastgat') was taken for a title" in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Level,Posts|1,B0|2,B0/Harbor", "row 3: The study has no base 'Harbor'. Did you mean"),
        ("Level,Post 1,Post 2|1,B0,|2,B0,Nowhere", "row 3: The study has no base 'Nowhere'"),
        ("Post|Eastgat|Harbour", "row 2: The study has no base 'Eastgat'"),
        ("Level,Eastgate,Harbor|1,X,|2,X,X", "row 3: The study has no base 'Harbor'"),
        ("Post,1,2|B0,X,X|Harbor,,X", "row 3: The study has no base 'Harbor'"),
        ("Post,1,2|B0,X,X|B1,,maybe", "row 3: 'maybe' does not say whether"),
        ("Level,Posts|1,B0|two,B0/B1|3,B0/B1/B2", "row 3: 'two' is not a level"),
        ("Level,Posts|Red,B0|Amber,B0/B1", "row 2: 'Red' is not a level"),
        ("Post,one,2,3|B0,X,X,X|B1,,X,X", "row 1: 'one' is not a level"),
        ("Level,Posts|,B0|2,B0/B1", "row 2: The posts have no level"),
        ("Level,Posts|1,B0|2,B0/B1/B2", "row 3: Level 2 has 3 posts"),
        ("Level,Posts|1,B1|2,B1 x2", "row 3: Level 2 puts 2 ambulances at 'Harbour', whose"),
        ("Level,Posts|1-3,B0/B1/B2|2,B0/B1", "row 3: Level 2 is given twice"),
        ("Level,Posts|1,B0|9999,B0/B1", "row 3: Level 9,999 is beyond the limit"),
        ("Level,Day,Night|1,B0,B1", "row 1: 'Day' does not say between which hours"),
        ("Shift,Level,Posts|Night,1,B0", "row 2: 'Night' does not say between which hours"),
        ("Level,07:00-20:00,19:00-07:00|1,B0,B1", "row 2: The hours from 19:00 overlap"),
        ("Level,Mon-Fri 07:00-19:00|1,B0", "row 1: .* names days of the week"),
        ("Level,Posts", "names no post"),
        ("", "is empty"),
    ],
)
def test_a_fault_is_named_with_its_row(text, message):
    with pytest.raises(InputError, match=f"table.csv,? {message}"):
        read_move_ups(csv_file(text), STUDY.region)


def test_sheets_without_hours_are_not_guessed_at():
    table = "Level,Posts|1,B0"
    with pytest.raises(InputError, match="sheet 'Day': 'Day' does not say between which hours"):
        read_move_ups(book_of({"Day": table, "Night": table}), STUDY.region)
    with pytest.raises(InputError, match="several sheets"):
        read_move_ups(book_of({"Summer": table, "Winter": table}), STUDY.region)


@pytest.mark.parametrize("name", ["table.csv", "table.xlsx"])
@pytest.mark.parametrize(
    "table",
    [
        NESTED,
        BANDED,
        MoveUpTable([[["B3"], ["B4"], [], ["B2", "B3", "B3"]], [], [["B1"]]], (0, 61, 1439)),
    ],
)
def test_an_export_reads_back_as_a_plan_of_todays_units(table, name):
    file = File(name, move_ups_bytes(table, STUDY.region, name))
    assert plan_for_study(file, STUDY).plan == replace(STUDY.current.plan, redeployment=table)


def test_other_plan_files_keep_their_meaning_and_take_todays_table():
    counts = csv_file("Post,Units,Priority|B0,1,1|B2,2,2")
    assert plan_for_study(counts, STUDY).plan == Plan.from_units({"B0": 1, "B2": 2})
    long = csv_file(ONE_BAND["long"].replace("level", "Available units"))
    assert plan_for_study(long, STUDY).plan.redeployment == NESTED

    study = with_today(STUDY, replace(STUDY.current.plan, redeployment=NESTED))
    plan, notes = plan_for_study(csv_file("unit,base,priority|M1,B0,1|M2,B1,2"), study)
    assert (len(plan.roster), plan.redeployment) == (2, NESTED)
    assert "follow today's move-up table" in notes[0]
