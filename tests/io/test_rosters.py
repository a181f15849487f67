"""Rosters as people keep them are read right, or refused with the row and the fix."""

import io
from datetime import time, timedelta

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emscore
from emscore import InputError, Plan, Shift, Unit
from emscore.io.files import File
from emscore.io.roster import parse_roster, read_roster, roster_csv, roster_table, roster_xlsx
from emscore.io.times.week import parse_hours
from emscore.storage.plans import plan_for_region, write_plan
from tests.builders import random_study, with_bases
from tests.files import BASES, csv_file, incidents, write_study

NAMES = ["Harbour", "Eastgate", "Mill", "Mill"]
REGION = with_bases(random_study(0, calls=5), name=NAMES).region
WEEKDAYS, LONG = (0, 1, 2, 3, 4), "unit,base,days,start,end\n"
WEEK = "Mon,Tue,Wed,Thu,Fri,Sat,Sun"
TURNS = (("Day", 420), ("Night", 1140))
UNITS = (
    Unit("007", (Shift("B0", WEEKDAYS, 420, 720), Shift("B0", (6,), 1140, 720))),
    Unit("M2", (Shift("B1"),)),
)
LAYOUTS = {
    "long": f"{LONG}007,B0,Mon-Fri,07:00,19:00\n007,B0,Sun,19:00,07:00\nM2,B1,Every day,0:00,0:00",
    "other words": "Station;Crew;Call sign;Days worked;From;To\nHARBOUR;Ann;007;Weekdays;700;1900\n"
    "harbour;Bo;007;Sundays;7 PM;7 a.m.\nEastgate;Cy;M2;24/7;0;2400",
    "one cell": "Vehicle,Base,Day,Shift,Hours\n007,B0,Mon to Fri,Day,0700-1900\n"
    "007,B0,Sat,,OFF\n007,B0,Sun,Night,19-7\nM2,B1,Daily,,24h",
    "days and hours together": "Unit,Base,Schedule\n007,B0,Mon-Fri 07:00-19:00\n,,Sun: 7pm-7am\n"
    "M2,B1,24/7",
    "bare numbers": f"{LONG}007,B0,Mon-Fri,700.0,1900.0\n007,B0,Sun,0.791667,0.291667\n"
    "M2,B1,All week,24h,",
    "a length": "Unit,Base,Days,Start,Hours\n007,B0,M/Tu/W/Th/F,07:00,12\n007,B0,Su,19:00,12h\n"
    "M2,B1,,00:00,24",
    "titles, blanks and totals": f"Spring roster,,Issue,2\n\n{LONG}Harbour side,,,,\n"
    f"007,Harbour,Mon-Fri,07:00,19:00\n,,Sun,19:00,07:00\nSubtotal,,,,\n{LONG}M2,Eastgate,,,\n"
    "Total units,2,,,\nPrinted on 3 May 2024",
    "weekdays": f"Unit,Station,{WEEK},Hours\n007,Harbour,0700-1900,07:00 - 19:00,7-19,7am-7pm,"
    f"07.00\u201319.00,OFF,1900-0700,72\nSpare,Harbour,-,-,,,,,,0\nM2,Eastgate{',24h' * 7},168",
    "ticks": "Unit,Base,Start,End,S,M,T,W,T,F,S\n007,B0,07:00,19:00,,x,X,\u2713,1,Y,0\n"
    f",,19:00,07:00,x,,,,,,\nM2,B1,00:00,24:00{',x' * 7}",
    "groups of days": "Unit,Base,Sun.,Mon-Fri,Saturday 8 June\n,,2 Jun,3 Jun,\n007,B0,19-7,7-19,\n"
    "M2,B1,24,24,24",
    "two header rows": "Unit,Base,Mon-Fri,,Sat,,Sun,\n,,Start,End,Start,End,Start,End\n"
    "007,B0,7:00,19:00,OFF,,19:00,7:00\nM2,B1,0,0,0,0,0,0",
}


def read(text):
    return read_roster(csv_file(text, "roster.csv"), REGION)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_units_and_is_a_plan(layout):
    assert read(LAYOUTS[layout]) == UNITS
    assert plan_for_region(csv_file(LAYOUTS[layout]), REGION).roster == UNITS


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("0600-1000 / 1500-1930", [(360, 240), (900, 270)]),
        ("06:00 - 10:00\n15:00 - 19:30", [(360, 240), (900, 270)]),
        ("6a-10a & 3p to 7:30p", [(360, 240), (900, 270)]),
        ("07:00-07:00 (+1)", [(420, 1440)]),
        ("noon-midnight", [(720, 720)]),
        ("12am-12pm", [(0, 720)]),
        ("12:00-2:00", [(720, 840)]),
        ("09:00-05:00", [(540, 1200)]),
        ("1630-30", [(990, 480)]),
        ("07h30-19h", [(450, 690)]),
    ],
)
def test_hours_in_one_cell(text, hours):
    assert parse_hours(text) == hours


def book_of(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, (rows, merged) in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(data)
    return File("roster.xlsx", data.getvalue())


def test_a_workbook_with_time_cells_merged_cells_and_other_sheets():
    times = [
        ["Unit", "Base", "Days", "Start", "End"],
        ["007", "Harbour", "Mon-Fri", time(7), 19 / 24],
        [None, None, "Sun", 1900, 700],
        ["M2", "Eastgate", "Every day", time(0), timedelta(days=1)],
    ]
    grid = [
        ["Spring roster"],
        ["Unit", "Base", *WEEK.split(",")],
        ["007", "Harbour", "0700-1900", *[None] * 5, "1900-0700"],
        ["M2", "Eastgate", "24h"],
    ]
    stations = ([["Station", "Units"], *([name, 1] for name in NAMES * 9)], [])
    for sheet in ((times, ["A2:A3", "B2:B3"]), (grid, ["A1:I1", "C3:G3", "C4:I4"])):
        assert plan_for_region(book_of(Stations=stations, Spring=sheet), REGION).roster == UNITS
    with pytest.raises(InputError, match=r"several sheets.*'Spring', 'Autumn'"):
        read_roster(book_of(Spring=(times, []), Autumn=(times, [])), REGION)
    counts = ([["base", "units"], ["B2", 3]], [])
    assert plan_for_region(book_of(Plan=counts, Roster=(times, [])), REGION).units == {"B2": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{LONG}M1,Harbor,,,", r"row 2: .* no base 'Harbor'. Did you mean 'Harbour' \(id B0\)"),
        (f"{LONG}M1,mill,,,", "row 2: 'mill' could be any .* 'B2', 'B3'. Write the id"),
        (f"{LONG}M1,B0,Sun,22,6\nM1,B1,Mon,5,13", "row 3: 'Mon 05:00-13:00' overlaps .* row 2"),
        (f"{LONG}M1,B0,Mon,9,5", "row 2: '9 to 5' could mean more than one shift"),
        (f"{LONG}M1,B0,Mon,1,9pm", "could mean more than one shift"),
        (f"{LONG}M1,B0,Mon,1600,15", "could mean more than one shift"),
        (f"{LONG}M1,B0,Mon,7.50,19", "'7.50' is not a time of day"),
        (f"{LONG}M1,B0,Mon,07:00,", "both a start and an end"),
        (f"{LONG}M1,B0,T,07:00,19:00", "'T' is not a list of days"),
        (f"{LONG}M1,B0,Mon,Tue,07:00,19:00", "row 2: more cells"),
        (f"{LONG},B0,Mon,07:00,19:00", "row 2: The shift has no call sign"),
        (f"{LONG}M1,B0,Mon,7,15\n,,,15,23", "row 3: The days are blank"),
        (f"{LONG}M1,B0,Mon,7,15\nM2,,,,", "row 3: 'M2' has no base and no hours"),
        (f"{LONG}M1,B0,Mon,7,15\nM2,B1,Mon,7,15\nM1,,Tue,7,15", "row 4: .* has no base"),
        (f"{LONG}M1,B0,Mon,7,15\n,,Sat,,", "row 3: The hours are blank"),
        ("unit,base,start,end\nWeekend,,,\nM1,B0,7,19", "row 2: 'Weekend' heads a group"),
        ("unit,base,works\nM1,B0,Nights", "seems to hold the times"),
        (LONG, "has no shifts"),
        ("unit,base,Mon\nM1,B0,7-7", "row 2: Under 'Mon': '7-7' could mean"),
        ("unit,base,Mon\nM1,B0,Early", "'Early' is not a shift's hours"),
        ("unit,base,Mon\nM1,B0,0700-1900 odd weeks", "is not a shift's hours"),
        ("unit,base,Mon\nM1,B0,x", "the row has no hours"),
        ("unit,base,Mon,Tue,Mon\nM1,B0,7-19,7-19,8-20", "there twice"),
        ("unit,base,start,end,Mon,Teu,Wed\nM1,B0,7,19,x,x,x", "'Teu': it is not clear which day"),
        ("unit,base,start,end,start 2,end 2\nM1,B0,6,10,15,19", "repeats 'start'"),
        ("unit,base,date,start,end\nM1,B0,2024-06-03,7,19", "seems to hold the days"),
        ("unit,base,Beginn,Ende\nM1,B0,07:00,19:00", "seems to hold the times"),
        ("unit,base,week,days\nM1,B0,A,Mon\nM1,B0,B,Tue", "one week that repeats"),
        ("unit,base,days,qty\nM1,B0,Mon,2", "cannot share a call sign"),
        ("unit,base,days,type\nM1,B0,Mon,ALS\nM1,B0,Tue,BLS", "row 3: 'M1' has the type 'BLS'"),
        ("unit,base,reserved\nM1,B0,maybe", "Write yes or no"),
        ("unit,base\n2,B0\n1,B1", "call signs or numbers of ambulances"),
        ("crew,base,days\nAnn,B0,Mon", "needs a column of call signs"),
    ],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(InputError, match=rf"^roster\.csv.*{message}"):
        read(text)


@st.composite
def units(draw):
    names = st.sampled_from(["007", "7", "=A1", "-1", "@x", "M, 1", 'A"B', "Süd", "NA", "Total"])
    return tuple(
        Unit(
            name,
            (
                Shift(
                    draw(st.sampled_from(["B0", "B2", "B3"])),
                    tuple(draw(st.sets(st.integers(0, 6), min_size=1))),
                    draw(st.integers(0, 1439)),
                    draw(st.integers(1, 1440)),
                    draw(st.booleans()),
                ),
            ),
            draw(st.sampled_from(["", "ALS", "+1"])),
        )
        for name in draw(st.lists(names, min_size=1, max_size=4, unique=True))
    )


@settings(max_examples=25)
@given(units())
def test_what_is_written_comes_back(roster):
    assert parse_roster(roster_table(roster), REGION) == roster
    assert read_roster(File("a.csv", roster_csv(roster)), REGION) == roster
    assert read_roster(File("a.xlsx", roster_xlsx(roster)), REGION) == roster
    assert b"\n=" not in roster_csv(roster)


def test_an_edited_table_names_its_rows_by_index():
    table = roster_table(UNITS).set_axis([1, 2, 3]).astype(object)
    table.loc[4] = None
    table.loc[5] = ["M3", "Mill (B3)", None, None, None, None, True]
    assert parse_roster(table, REGION) == (*UNITS, Unit("M3", (Shift("B3", reserved=True),)))
    table.loc[5, "unit"] = pd.NA
    with pytest.raises(InputError, match=r"^row 5: The shift has no call sign"):
        parse_roster(table, REGION)


@pytest.mark.parametrize(
    "text",
    [
        "base,units\nB0,2\nB1,1",
        "Station,Unit(s)\nHarbour,2\nEastgate,1",
        "Station,Ambulances,Hours\nHarbour,2,24h\nEastgate,1,7-19",
        "base,units,vehicle,shift\nB0,2,Van,24h\nB1,1,Car,24h",
        "base,units,call signs\nB0,2,M1 M2\nB1,1,M3",
    ],
)
def test_a_table_of_counts_stays_in_counts(text):
    assert plan_for_region(csv_file(text), REGION) == Plan.from_units({"B0": 2, "B1": 1})


def test_a_plan_is_written_as_counts_only_where_they_say_it_all(tmp_path):
    def plan_csv(plan):
        write_plan(plan, tmp_path / "plan.csv")
        return (tmp_path / "plan.csv").read_bytes()

    assert plan_csv(Plan.from_roster(UNITS[1:])) == b"base,units,reserved\nB1,1,0\n"
    relay = [Unit(name, (Shift("B0", start_min=at, length_min=720),)) for name, at in TURNS]
    assert plan_csv(Plan.from_roster(relay)).decode().splitlines() == [
        LONG.strip(),
        "Day,B0,Every day,07:00,19:00",
        "Night,B0,Every day,19:00,07:00",
    ]


def test_a_studys_roster_wins_over_its_shifts_and_its_bases_units(tmp_path):
    more = '[fleet]\nroster = "roster.csv"\n[[shifts]]\nbase = "007"'
    path = write_study(tmp_path, more, calls=incidents(), bases=BASES, roster=f"{LONG}M9,süd,,,")
    study = emscore.load_study(path)
    assert study.current.plan.roster == (Unit("M9", (Shift("008"),)),)
    assert "Today's plan is the roster, not the bases' units or the table of shifts." in (
        study.assumptions
    )
