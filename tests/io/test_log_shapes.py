"""One made-up log in the shapes that agencies export. Each must give the same incidents."""

import io
import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest

import emscore
from emscore import InputError
from emscore.io.files import File
from tests.files import STAGES, csv_file, incidents, read_log, workbook, zip_file

CALLS = incidents(60)
RESPONSE = CALLS["on_scene"] - CALLS["received"]
RESPONSE_S = RESPONSE.dt.seconds
PLACED = CALLS[["id", "received", "lat", "lon"]]
SECOND = CALLS[::4].assign(
    unit="R1", **{stage: CALLS[stage] + pd.Timedelta("3min") for stage in STAGES[1:]}
)
JOBS = pd.concat([CALLS, SECOND]).sort_index(kind="stable").reset_index(drop=True)
UNITS = JOBS[["id", "unit", *STAGES[1:]]]
NAMES = ["Received", "Dispatched", "En Route", "On Scene", "Transporting", "At Hospital", "Clear"]


def assert_are_the_calls(log, units=None, calls=CALLS, minutes=1e-6, degrees=1e-6):
    found, calls = log.incidents, calls.sort_values("received")
    response_min = (calls["on_scene"] - calls["received"]).dt.total_seconds() / 60
    np.testing.assert_allclose(found["response_min"], response_min, atol=minutes)
    np.testing.assert_allclose(found[["lat", "lon"]], calls[["lat", "lon"]], atol=degrees, rtol=0)
    assert found["units"].sum() == (units or len(calls))


def changes(jobs=JOBS, names=NAMES):
    rows = jobs.melt(["id", "unit", "lat", "lon"], STAGES, "Status", "Timestamp")
    rows.loc[rows["Status"] == "received", "unit"] = ""
    rows["Status"] = rows["Status"].map(dict(zip(STAGES, names, strict=True)))
    return rows.drop_duplicates().sort_values("Timestamp", kind="stable")


def moving(rows):
    """Each change is logged where the unit was."""
    is_away = ~rows["Status"].isin(["Received", "On Scene"])
    return rows.assign(lat=rows["lat"] + 0.05 * is_away)


STATUS_LOGS = {
    "plain": changes,
    "newest first": lambda: changes()[::-1],
    "short codes": lambda: changes(names=["NEW", "DP", "ER", "OS", "TR", "AH", "AV"]),
    "another header": lambda: changes().rename(columns={"Status": "What", "id": "Ticket"}),
    "the unit's position": lambda: moving(changes()),
    "date and clock": lambda: (
        changes()
        .assign(Date=lambda t: t["Timestamp"].dt.date, Time=lambda t: t["Timestamp"].dt.time)
        .drop(columns="Timestamp")
    ),
    "the call's time in every row": lambda: (
        changes().query("Status != 'Received'").merge(CALLS[["id", "received"]])
    ),
    "numbers that restart": lambda: changes(JOBS.assign(id=JOBS["id"].astype(int) % 20)),
}


@pytest.mark.parametrize("shape", STATUS_LOGS)
def test_a_row_for_each_change_of_status(shape):
    log = read_log(STATUS_LOGS[shape]())
    assert_are_the_calls(log, units=75)
    assert log.used["cleared"].notna().all()


def test_statuses_that_are_only_numbers_become_columns_to_choose_from():
    rows = changes(names=list("0134782"))
    assert "'Status 4'" in read_log(rows).questions[0].answers
    assert_are_the_calls(read_log(rows, columns={"on_scene": "Status 4"}), units=75)


def test_a_units_final_status_is_no_change_of_status():
    log = read_log(JOBS.assign(Status=["Cleared", "On Scene", "Available"] * 25))
    assert_are_the_calls(log, units=75)
    assert not log.warnings


def numbered(table):
    return table.reset_index(drop=True).rename_axis("OBJECTID").reset_index()


JOINED_LOGS = {
    "plain": lambda: [PLACED, UNITS],
    "units that repeat the time and place": lambda: [JOBS, PLACED],
    "units first": lambda: [UNITS, PLACED],
    "other names, and row numbers": lambda: [
        numbered(PLACED),
        numbered(UNITS.assign(Parent=UNITS["id"].astype(int)).drop(columns="id")),
    ],
    "numbers as a GIS writes them": lambda: [
        PLACED.assign(id=PLACED["id"].astype(int).map("{:.6f}".format)),
        UNITS,
    ],
    "sheets": lambda: [workbook(Units=UNITS, Notes=pd.DataFrame({"a": ["b"]}), Calls=PLACED)],
    "a zip": lambda: [zip_file({"a.csv": csv_file(PLACED).data, "b.csv": csv_file(UNITS).data})],
    "months that overlap": lambda: [PLACED[:40], UNITS[:50], PLACED[30:], UNITS[40:]],
    "the time of the call with the units": lambda: [
        PLACED.drop(columns="received"),
        JOBS.drop(columns=["lat", "lon"]),
    ],
    "clock times": lambda: [PLACED, UNITS.assign(**{s: UNITS[s].dt.time for s in STAGES[1:]})],
    "a history of statuses": lambda: [
        PLACED,
        changes().query("Status != 'Received'").drop(columns=["lat", "lon"]),
    ],
    "numbers that restart": lambda: [
        each.assign(id=each["id"].astype(int) % 20) for each in (PLACED, UNITS)
    ],
}


@pytest.mark.parametrize("shape", JOINED_LOGS)
def test_incidents_with_a_table_of_their_units(shape):
    assert_are_the_calls(read_log(*JOINED_LOGS[shape]()), units=75)


def test_a_join_loses_no_call_and_accounts_for_every_unit():
    log = read_log(PLACED[1:], UNITS[UNITS["id"] != CALLS["id"][9]])

    assert list(log.incidents["id"]) == list(CALLS["id"][1:])
    assert log.incidents["response_min"].isna().sum() == 1
    assert list(log.set_aside["row"]) == [2, 3]
    assert "No unit is listed for 1 incident" in " ".join(log.warnings)


def test_tables_that_share_only_their_row_numbers_are_not_joined():
    with pytest.raises(InputError, match="no column links a unit to a call"):
        read_log(numbered(PLACED), numbered(UNITS.drop(columns="id")))


def test_a_joined_log_is_saved_whole(tmp_path):
    for name, table in {"a.csv": UNITS, "b.csv": PLACED}.items():
        table.to_csv(tmp_path / name, index=False)
    (tmp_path / "study.toml").write_text('[incidents]\nfiles = ["a.csv", "b.csv"]')

    emscore.save_study(tmp_path / "study.toml", tmp_path / "saved.emscore")

    log = emscore.load_study(tmp_path / "saved.emscore").log
    np.testing.assert_allclose(log.observed_min["received"], RESPONSE_S / 60)
    assert len(log.jobs) == 75


@pytest.mark.parametrize("files", [1, 2])
@pytest.mark.parametrize("with_units", [True, False])
def test_two_agencies_that_count_from_the_same_number(files, with_units):
    later = {stage: JOBS[stage] + pd.Timedelta("7min") for stage in STAGES}
    other = JOBS.assign(lat=JOBS["lat"] + np.where(JOBS["id"] == JOBS["id"][5], 0, 0.1), **later)
    jobs = [each if with_units else each[each["unit"] != "R1"] for each in (JOBS, other)]

    log = read_log(*(jobs if files == 2 else [pd.concat(jobs)]))

    assert_are_the_calls(log, sum(map(len, jobs)), pd.concat(jobs).query("unit != 'R1'"))


@pytest.mark.parametrize(
    "columns",
    [
        {"AttendanceTimeSeconds": RESPONSE_S},
        {"FirstPumpArriving_AttendanceTime": RESPONSE_S, "SecondPumpArriving_AttendanceTime": 1},
        {"Response Target": 480, "Response time (min)": RESPONSE_S / 60},
        {"Response": RESPONSE_S / 60},
        {"RESPONSETIMESECONDS": RESPONSE_S},
        {"Response Time": (pd.Timestamp(0) + RESPONSE).dt.time},
        {"Response Time": (pd.Timestamp(0) + RESPONSE).dt.strftime("%M:%S")},
        {"Response Time": (pd.Timestamp(0) + RESPONSE).dt.strftime("%-Mm %Ss")},
        {"Response Time": RESPONSE},
        {"Response Time": RESPONSE_S / 86_400},
        {
            "Enroute": CALLS["en_route"],
            "Travel": (CALLS["on_scene"] - CALLS["en_route"]).dt.seconds,
        },
        {
            "DISPATCH_RESPONSE_SECONDS": (CALLS["dispatched"] - CALLS["received"]).dt.seconds,
            "INCIDENT_RESPONSE_SECONDS": RESPONSE_S,
        },
        {
            "Dispatched": CALLS["dispatched"],
            "Turnout": (CALLS["en_route"] - CALLS["dispatched"]).dt.seconds,
            "Travel": (CALLS["on_scene"] - CALLS["en_route"]).dt.seconds,
            "Attendance": (CALLS["on_scene"] - CALLS["dispatched"]).dt.seconds,
        },
    ],
    ids=lambda columns: list(columns)[-1],
)
def test_a_response_given_as_a_duration(columns):
    log = read_log(PLACED.assign(**columns))
    assert_are_the_calls(log)
    assert "worked out from" in " ".join(log.warnings)


X, Y = (
    pd.Series(each)
    for each in pyproj.Transformer.from_crs(4326, 27700).transform(*PLACED.T[2:].to_numpy())
)
WITHHELD = CALLS.index % 5 < 3
ROUNDED_GRID = {"Easting_rounded": X // 100 * 100 + 50, "Northing_rounded": Y // 100 * 100 + 50}
EXACT = {name: CALLS[name].mask(WITHHELD) for name in ("lat", "lon")}


@pytest.mark.parametrize(
    ("columns", "crs"),
    [
        (ROUNDED_GRID | {"Easting": X.mask(WITHHELD), "Northing": Y.mask(WITHHELD)}, "EPSG:27700"),
        (EXACT | ROUNDED_GRID, "EPSG:27700"),
        (EXACT | ROUNDED_GRID, None),
        (
            {name: each.map("{:,.0f}".format) for name, each in ROUNDED_GRID.items()}
            | {
                name: each.map("{:,.2f}".format).mask(WITHHELD)
                for name, each in (("Easting", X), ("Northing", Y))
            },
            "EPSG:27700",
        ),
        ({"Lat 2": CALLS["lat"].round(3), "Lon 2": CALLS["lon"].round(3)} | EXACT, None),
        (EXACT | {f"approx {name}": CALLS[name].round(3).where(WITHHELD) for name in EXACT}, None),
    ],
)
def test_a_rounded_position_stands_in_only_where_the_exact_one_is_withheld(columns, crs):
    log = read_log(CALLS[["id", "received", "on_scene"]].assign(**columns), crs=crs)

    assert_are_the_calls(log, degrees=2e-3)
    error = np.abs(log.incidents["lat"].to_numpy() - CALLS["lat"])
    assert error[~WITHHELD].max() < 1e-6
    assert "withheld in 36 rows" in " ".join(log.warnings)


def test_a_position_that_is_seldom_given_still_fills_a_gap():
    lone = CALLS.index == 7
    gap = {name: CALLS[name].mask(lone) for name in ("lat", "lon")}
    table = CALLS.assign(**gap, Easting=X.where(lone), Northing=Y.where(lone))
    assert_are_the_calls(read_log(table, crs="EPSG:27700"))


def points(crs):
    table = CALLS[["id", "received", "on_scene"]].astype(str)
    shapes = gpd.points_from_xy(CALLS["lon"], CALLS["lat"], crs=4326)
    return gpd.GeoDataFrame(table, geometry=shapes).to_crs(crs)


def shapefile(folder, without=""):
    points(27700).to_file(folder / "calls.shp")
    return zip_file({p.name: p.read_bytes() for p in folder.glob("calls.*") if p.suffix != without})


def test_a_log_as_a_layer_of_points(tmp_path):
    package = io.BytesIO()
    points(3857).to_file(package, driver="GPKG", layer="anything")
    records = PLACED.assign(on_scene=CALLS["on_scene"]).astype(str).to_dict("records")
    for file in (
        shapefile(tmp_path),
        File("calls.gpkg", package.getvalue()),
        File("calls.geojson", points(4326).to_json().encode()),
        File("calls.json", json.dumps(records).encode()),
    ):
        assert_are_the_calls(read_log(file))


def test_a_layer_that_does_not_name_its_grid_takes_that_of_the_study(tmp_path):
    file = shapefile(tmp_path, without=".prj")
    assert_are_the_calls(read_log(file, crs="EPSG:27700"))
    with pytest.raises(InputError, match="--crs"):
        read_log(file)
