"""Exports, read back by other libraries than those that wrote them."""

import io
import zipfile
from dataclasses import replace

import geopandas
import openpyxl
import pandas as pd
import pytest

import emscore
from emscore import Conditions, Period, Scenario, Site
from emscore.io.exports import csv_bytes, xlsx_bytes
from emscore.report import exports
from tests.builders import make_region, make_study, plan_of
from tests.files import BASES, incidents, write_study
from tests.report.reading import HOSTILE, Report, two_towns, with_hostile_names


def test_the_tables_hold_the_engines_numbers_and_no_formula():
    study, scenario = with_hostile_names(two_towns()), Scenario("=A1", plan_of(2, 1))
    comparison = emscore.compare(study, [study.current, scenario], expected=True)
    findings = Report(study, scenario).findings

    files = zipfile.ZipFile(io.BytesIO(exports.archive(findings)))

    book = io.BytesIO(files.read("tables.xlsx"))
    sheets = pd.read_excel(book, sheet_name=None, engine="openpyxl")
    for plans in (sheets["plans"], pd.read_csv(files.open("plans.csv"))):
        assert list(plans["on_time"]) == pytest.approx(
            [each.on_time.value for each in comparison.simulations]
        )
        assert plans["calls_a_year_gained_low"][1] == pytest.approx(
            comparison.differences[0].on_time_per_year.low
        )
    assert list(sheets["plans"]["plan"]) == ["Today's plan", "=A1"]
    assert set(sheets["districts"]["district"]) == set(HOSTILE[:2])
    cells = [cell for sheet in openpyxl.load_workbook(book) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    for name, sheet in sheets.items():
        table = pd.read_csv(files.open(f"{name}.csv"), dtype=str, keep_default_na=False)
        assert table.shape == sheet.shape
        assert not table.map(lambda cell: cell.startswith("=")).any(axis=None)
    assert "calls.csv" not in files.namelist()

    calls = pd.read_csv(io.BytesIO(csv_bytes(exports.calls(findings))))
    assert list(calls.groupby("plan", sort=False)["on_time"].mean()) == pytest.approx(
        list(plans["on_time"])
    )


def test_headers_links_and_array_formulas_stay_text():
    texts = ["{=SUM(A1)}", "https://x.invalid", "007", "@A"]
    table = pd.DataFrame({"=Plan": texts, "minutes": [1.5, float("inf"), None, -2]})

    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes({"table": table}))).active

    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["A"]] == [
        (text, "s", None) for text in ["=Plan", *texts]
    ]
    assert [cell.value for cell in sheet["B"]] == ["minutes", 1.5, None, None, -2]
    assert csv_bytes(table).startswith(b"'=Plan,minutes\n")


def test_plans_and_coverage_open_as_map_layers():
    study = with_hostile_names(two_towns())
    weekend = Period(120, emscore.Plan.from_units({"B0": 1, "N": 2}).postings)
    plan = replace(emscore.Plan.from_units({"B0": 2, "N": 1}), periods=(weekend,))
    site = Conditions(new_sites=(Site("N", "New Road", 0.05, 0.17),))
    slow = Scenario("Slow", study.current.plan, Conditions(speed_factor=0.2))
    scenarios = [study.current, Scenario("New", plan, site), slow]

    plans, coverage = (
        geopandas.read_file(io.BytesIO(layer(study, scenarios)))
        for layer in (exports.plans_geojson, exports.coverage_geojson)
    )

    assert plans.query("plan == 'New'")[["period", "name", "units"]].to_numpy().tolist() == [
        ["Mon 00:00", HOSTILE[0], 2],
        ["Mon 00:00", "New Road", 1],
        ["Sat 00:00", HOSTILE[0], 1],
        ["Sat 00:00", "New Road", 2],
    ]
    assert plans.query("base == 'N'").geometry.iloc[0].coords[0] == (0.17, 0.05)
    assert list(coverage["units_in_reach"]) == [3, 0, 1, 1, 0, 0]


def test_places_without_positions_are_exported_without_geometry():
    study = make_study(make_region([[1, 9], [9, 1]], [0]))
    layer = geopandas.read_file(io.BytesIO(exports.coverage_geojson(study, [study.current])))
    assert list(layer["units_in_reach"]) == [1, 0]
    assert layer.geometry.isna().all()


@pytest.fixture
def study_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "even.csv").write_text("base,units\n007,3\n008,3\n")
    return write_study(tmp_path, calls=incidents(300), bases=BASES)


def test_the_command_writes_the_report_and_its_exports(command, study_file, tmp_path):
    study = emscore.load_study(study_file)
    expected = Report(
        study, Scenario("even", emscore.read_plan("even.csv", study)), days=30, seed=2
    )

    run = command(
        "report",
        study_file,
        "even.csv",
        "--out",
        "a.html",
        "--exports",
        "a.zip",
        "--days",
        30,
        "--seed",
        2,
    )

    assert (run.code, run.out) == (0, f"{expected.sentence}\n")
    assert (tmp_path / "a.html").read_text("utf-8") == expected.html
    assert {"tables.xlsx", "coverage.geojson"} < set(zipfile.ZipFile("a.zip").namelist())
    assert command("report", study_file, "--out", "b.html").out.startswith("Today's plan, with 3")


def test_with_no_plan_the_command_reports_on_the_saved_scenarios(command, study_file, tmp_path):
    plans = {"Alpha": {"007": 3, "008": 3}, "Beta": {"008": 1}}
    saved = [Scenario(name, emscore.Plan.from_units(units)) for name, units in plans.items()]
    emscore.save_study(study_file, "saved.emscore", scenarios=saved)

    def reported(*names):
        assert command("report", "saved.emscore", *names, "--out", "a.html").code == 0
        return [name for name in plans if name in (tmp_path / "a.html").read_text("utf-8")]

    assert (reported(), reported("Beta")) == (["Alpha", "Beta"], ["Beta"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--out report.pdf", "print it to PDF"),
        ("even.csv --out even.csv", "would be lost"),
        ("--out a.html --exports a.xlsx", "Name it a.zip"),
        ("missing.json --out a.html", "missing.json"),
    ],
)
def test_the_command_refuses_bad_input(command, study_file, arguments, words):
    run = command("report", study_file, *arguments.split())
    assert (run.code, run.out) == (2, "")
    assert words in run.err
