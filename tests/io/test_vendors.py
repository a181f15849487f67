"""Headers, times and positions as other dispatch systems write them."""

import numpy as np
import pandas as pd
import pyproj
import pytest

from emscore import InputError
from emscore.io.log.priorities import guess_priorities
from emscore.io.positions import read_positions
from emscore.io.tables.reading import read_table
from emscore.io.tables.values import numbers
from emscore.io.times.timestamps import parse_stamps
from tests.files import STAGES, csv_file, incidents, read_log

TABLE = incidents()
RESPONSE_MIN = (TABLE["on_scene"] - TABLE["received"]).dt.total_seconds() / 60
BARE = TABLE[["id", "lat", "lon"]]


def seconds(times):
    return (times - pd.Timestamp(0)).dt.total_seconds()


@pytest.mark.parametrize(
    "headers",
    [
        "Master_Incident_Number,Time_PhonePickUp,Time_Assigned,Time_Enroute,Time_ArrivedAtScene,"
        "Time_Depart_Scene,Time_Arrive_Destination,Time_Call_Cleared,Latitude,Longitude,"
        "Priority_Number,Radio_Name",
        "CAD_INCIDENT_ID,INCIDENT_DATETIME,FIRST_ASSIGNMENT_DATETIME,FIRST_ACTIVATION_DATETIME,"
        "FIRST_ON_SCENE_DATETIME,FIRST_TO_HOSP_DATETIME,FIRST_HOSP_ARRIVAL_DATETIME,"
        "INCIDENT_CLOSE_DATETIME,LATITUDE_X,LONGITUDE_X,FINAL_SEVERITY_LEVEL_CODE,UNIT_ID",
        "INCIDENTNUMBER,CALLTIME,DISPATCHTIME,ENROUTETIME,ONSCENETIME,TRANSPORTTIME,ATHOSPITALTIME,"
        "CLEARTIME,LAT,LONG,PRIORITY,UNITID",
        "Run #  No,Rcvd,Disp,Enrt,Arrv,Trans,At Dest,Avail,GPS Lat,GPS Lng,Pri,Veh",
        "Incident Number,PSAP Call Date/Time,Unit Notified by Dispatch Date/Time,"
        "Unit En Route Date/Time,Unit Arrived on Scene Date/Time,Unit Left Scene Date/Time,"
        "Patient Arrived at Destination Date/Time,Unit Back in Service Date/Time,Scene Latitude,"
        "Scene Longitude,Dispatch Priority (Patient Acuity),EMS Unit Call Sign",
        "eresponse_03,etimes_01,ETIMES03,eTimes.05 - En Route,eTimes_06,eTimes.09,eTimes.11,"
        "eTimes.13,lat,lon,eDispatch_05,eResponse.14",
        "Ritnummer,Tijd melding,Opdracht,Vertrek,Ter plaatse,Vertrek patiënt,Aankomst ziekenhuis,"
        "Vrij,Breedtegraad,Lengtegraad,Urgentie,Roepnummer",
    ],
    ids=lambda headers: headers[:12],
)
def test_columns_are_found_among_others_that_resemble_them(headers):
    few = TABLE[:12]
    lures = {
        "Station Latitude": few["lat"] + 0.1,
        "Destination Longitude": few["lon"] + 0.1,
        "Unit Cancelled Time": few["cleared"],
        "Arrived at Patient": few["left_scene"],
        "Dispatch Acknowledged": few["en_route"],
        "Callback Phone": 1_715_226_501 + few.index,
        "Date of Birth": "1980-01-01",
    }
    named = few.set_axis(headers.split(","), axis=1)

    log = read_log(pd.DataFrame(lures).join(named))

    assert log.columns["1.csv"] == dict(
        zip(TABLE, (" ".join(each.split()) for each in named), strict=True)
    )
    assert not log.warnings


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2024-05-19T15:08:21.250", "15:08:21.25"),
        ("2024/5/19 3:08 pm", "15:08"),
        ("5/19/2024 12:08:21 a.m.", "00:08:21"),
        ("5/19/24, 3:08\u202fPM", "15:08"),
        ("19.05.2024 15.08", "15:08"),
        ("19-MAY-24 03.08.21.000000000 PM", "15:08:21"),
        ("May 19 2024  3:08:21:000PM", "15:08:21"),
        ("Sunday, May 19th, 2024 at 3:08 PM", "15:08"),
        ("Sun May 19 15:08:21 2024", "15:08:21"),
        ("Sun May 19 2024 16:08:21 GMT+0100 (British Summer Time)", "15:08:21"),
        ("2024-05-19 11:08:21 EDT", "15:08:21"),
        ("2024-05-19 20:38:21+05:30", "15:08:21"),
        ("19. Mai 2024 15:08 Uhr", "15:08"),
        ("19 mai 2024 15h08", "15:08"),
        ("15:08:21 19/05/2024", "15:08:21"),
        ("19/05/2024 1508", "15:08"),
        ("20240519T150821Z", "15:08:21"),
        ("20240519 15:08:21", "15:08:21"),
        ("202405191508", "15:08"),
        ("1716131301", "15:08:21"),
        ("1716131301000000000", "15:08:21"),
        ("45431,630798611", "15:08:21"),
    ],
)
def test_spellings_of_one_moment(cell, expected):
    column = pd.Series([cell, "", "NULL", "1900-01-01 00:00:00", "2024-02-31 10:00"], dtype="str")
    stamps = parse_stamps({"received": column}, None, "a.csv")[0]["received"]

    moment_s = stamps.clock_s - np.nan_to_num(stamps.offset_s)
    assert moment_s[0] == pytest.approx(
        pd.Timestamp(f"2024-05-19 {expected}").timestamp(), abs=1e-3
    )
    assert np.isnan(moment_s[1:]).all()
    assert list(stamps.unreadable) == [False] * 4 + [True]


def split(date, clock):
    return BARE.assign(Date=date(TABLE["received"]), **{s: clock(TABLE[s]) for s in STAGES})


def spelt(pattern):
    return lambda times: times.dt.strftime(pattern)


def day_number(times):
    return (times - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")


LAYOUTS = {
    "year first, two digits": lambda: csv_file(TABLE, date_format="%y-%m-%d %H:%M:%S"),
    "date as its midnight": lambda: split(spelt("%Y-%m-%d 00:00:00"), spelt("%H:%M:%S")),
    "clocks on a stand-in date": lambda: split(spelt("%Y%m%d"), spelt("1899-12-30 %H:%M:%S")),
    "clocks as digits": lambda: split(spelt("%d/%m/%Y"), lambda t: spelt("%H%M%S")(t).astype(int)),
    "spreadsheet numbers": lambda: split(lambda t: day_number(t) // 1, lambda t: day_number(t) % 1),
    "a column for each part": lambda: BARE.assign(
        **{
            part.title(): getattr(TABLE["received"].dt, part)
            for part in ("year", "month", "day", "hour", "minute", "second")
        },
        Arrived=TABLE["on_scene"].dt.time,
    ),
    "a date beside each clock": lambda: BARE.assign(
        **{
            f"{name} {part}": getattr(TABLE[stage].dt, part)
            for name, stage in (("Arrival", "on_scene"), ("Call", "received"))
            for part in ("date", "time")
        }
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_dates_and_times_in_other_layouts(layout):
    found = read_log(LAYOUTS[layout]()).incidents
    np.testing.assert_allclose(found["received"], seconds(TABLE["received"]), rtol=0)
    np.testing.assert_allclose(found["response_min"], RESPONSE_MIN)


def test_a_duration_is_not_taken_for_a_time_of_day():
    def duration(start, end):
        return (pd.Timestamp(0) + (TABLE[end] - TABLE[start])).dt.time

    lures = {
        "Response Time": duration("received", "on_scene"),
        "Time On Scene": duration("on_scene", "left_scene"),
        "Dispatch Time": (TABLE["dispatched"] - TABLE["received"]).dt.seconds,
    }
    log = read_log(BARE.assign(**lures, Received=TABLE["received"], Arrived=TABLE["on_scene"]))

    assert set(log.columns["1.csv"].values()) == {"id", "lat", "lon", "Received", "Arrived"}


def test_midnight_is_crossed_once_and_a_zero_clock_is_no_arrival():
    log = read_log(
        "date,received,on_scene,cleared,lat,lon\n"
        "2024-05-19,23:58:00,00:06:00,00:40:00,52.1,-1.2\n"
        "2024-05-20,15:00:00,00:00:00,15:04:00,52.1,-1.2\n",
        "received,on_scene,lat,lon\n2024-05-21 23:58,2024-05-21 00:07,52.1,-1.2",
    ).incidents
    np.testing.assert_array_equal(log["response_min"], [8, np.nan, 9])
    np.testing.assert_array_equal(log["busy_min"], [42, 4, np.nan])


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    rows = ["2024-09-05 10:00", "2024-10-05 10:00", "13/05/2024 10:00"]
    with pytest.raises(InputError, match="day and month are swapped"):
        read_log(pd.DataFrame({"received": rows, "lat": 52.1, "lon": -1.2}))


def test_unnamed_times_give_the_earliest_as_the_call_and_say_so():
    log = read_log(csv_file(TABLE[["on_scene", "received", "lat", "lon"]], header=False))
    assert log.columns["calls.csv"]["received"] == "column 2"
    assert any("If it is among 'column 1'" in warning for warning in log.warnings)


@pytest.mark.parametrize(
    "cells",
    [
        {"lat": "52.5", "lon": "(1.875)"},
        {"lat": "+52,5", "lon": "1,875-"},
        {"lat": "52.5 N", "lon": "W1.875°"},
        {"lat": "52°30'00\"N", "lon": "1° 52.5' W"},
        {"location": "52,50; -1,875"},
        {"location": "1 High St\nTown\n(52.5, -1.875)"},
        {"location": "SRID=4326;POINT Z (-1.875 52.5 0)"},
        {"location": "{'type': 'Point', 'coordinates': [-1.875, 52.5]}"},
        {"location": '{"latitude": "52.5", "longitude": "-1.875"}'},
        {"location": "52°30'0\"N 1°52'30\"W"},
        {"x": "-1.875", "y": "52.5"},
    ],
    ids=str,
)
def test_spellings_of_one_position(cells):
    table = read_table(csv_file(pd.DataFrame([{"id": "a", **cells}])))
    found = read_positions(table, {field: field for field in cells}, "EPSG:27700")
    np.testing.assert_allclose(found.lat_lon, [[52.5, -1.875]])


def test_a_grid_in_feet_is_read_and_a_wrong_grid_is_refused():
    lat, lon = TABLE["lat"] - 11.78, TABLE["lon"] - 72
    x, y = pyproj.Transformer.from_crs(4326, 2263).transform(lat, lon)
    x[:70], y[:70] = 0, 0
    table = TABLE[["received"]].assign(X_COORD=x, Y_COORD=y)

    log = read_log(table, crs="EPSG:2263")

    np.testing.assert_allclose(log.incidents[["lat", "lon"]], np.c_[lat, lon][70:], atol=1e-7)
    with pytest.raises(InputError, match="outside the area"):
        read_log(table, crs="EPSG:32118")  # The same grid in metres.


def test_bad_positions_are_mended_or_set_aside():
    table = TABLE.astype({"lat": object, "lon": object})
    table.loc[0, ["lat", "lon"]] = TABLE.loc[0, ["lon", "lat"]].to_numpy()
    table.loc[1, "lat"] *= -1
    faults = [
        ("REDACTED", "REDACTED"),
        (999, 999),
        (52.48, 0),
        (-1, -1),
        (48.85, 2.35),
        (54.9, -1.6),
    ]
    table.loc[2:7, ["lat", "lon"]] = np.array(faults, dtype=object)

    log = read_log(table)

    np.testing.assert_allclose(
        log.incidents[["lat", "lon"]], TABLE.drop(range(2, 8))[["lat", "lon"]]
    )
    assert [reason[:3] for reason in log.set_aside["reason"]] == ["No "] * 4 + ["Far"] * 2
    assert "In 2 rows latitude and longitude were swapped" in log.warnings[0]


@pytest.mark.parametrize(
    "ordered",
    [
        ["2305001", "2305003", "2305005", "2305007"],
        ["Priority 1 (Critical)", "Priority 2 (Emergent)", "Priority 3 (Lower Acuity)"],
        ["09E01", "6-D-2", "10C03", "17A02"],
        ["Life-Threatening", "Emergency", "Urgent", "Non-Emergency", "Routine"],
        ["A1", "A2", "B"],
        ["A", "B", "C"],
        ["Red", "Amber", "Green"],
    ],
    ids=lambda codes: codes[0],
)
def test_usual_priority_codes_come_in_order_of_urgency(ordered):
    assert guess_priorities(sorted(ordered)) == {code: n for n, code in enumerate(ordered, 1)}


def test_spellings_of_numbers():
    spelt = {"1 234,5": 1234.5, "1.234,5": 1234.5, "1,234.5": 1234.5, "1'234": 1234, "1E+03": 1000}
    spelt |= {"(1.5)": -1.5, "1.5-": -1.5, "\u22121,5": -1.5, ".5": 0.5, "1.234.567": 1_234_567}
    spelt |= dict.fromkeys(["", "n/a", "7701003", "inf", "1e999", "1-2", "(1"], np.nan)
    np.testing.assert_array_equal(
        numbers(pd.Series(list(spelt), dtype="str")), list(spelt.values())
    )
