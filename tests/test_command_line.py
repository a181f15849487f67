import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import emscore
from tests.files import BASES, incidents, write_study
from tests.storage.small_study import FIXTURES, UNITS, write_sources


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_study(tmp_path, calls=incidents(300), bases=BASES).name


def test_import_writes_the_incidents_and_the_rows_set_aside(command, study):
    run = command(
        "import",
        "calls.csv",
        "--keep",
        "unit=M1,M2",
        "--priority",
        "3",
        "--priority",
        "1,2",
        "--timezone",
        "Europe/London",
        "--out",
        "clean.csv",
        "--set-aside",
        "aside.csv",
        "--json",
    )

    kept = incidents(300).query("unit != 'M3'")
    clean = pd.read_csv("clean.csv", dtype={"id": str})
    assert list(clean.columns[:6]) == ["id", "received", "lat", "lon", "priority", "response_min"]
    assert list(clean["id"]) == list(kept["id"])
    assert list(clean["priority"] == 1) == list(kept["priority"] == 3)
    assert clean["received"].str.endswith("+01:00").all()
    assert (run.json["incidents"], len(pd.read_csv("aside.csv"))) == (len(kept), 300 - len(kept))


def test_solve_then_simulate_then_compare(command, study):
    solved = command(
        "solve", study, "--method", "mexclp", "--set", "units=5", "--out", "new.json", "--json"
    ).json
    assert (solved["status"], sum(solved["units"].values()), solved["reserved"]) == (
        "optimal",
        5,
        {},
    )
    assert solved["bound"] == pytest.approx(solved["objective"])

    simulated = command(
        "simulate", study, "--plan", "new.json", "--replay", "--out", "out.csv", "--json"
    ).json
    calls = pd.read_csv("out.csv")
    assert list(calls.columns[:4]) == ["id", "priority", "unit", "response_min"]
    assert simulated["calls"] == len(calls) == 300
    assert simulated["on_time"]["value"] == pytest.approx((calls["response_min"] <= 10).mean())

    compared = command("compare", study, "current", "new.json", "--replay", "--json").json
    before, after = (plan["on_time"]["value"] for plan in compared["plans"])
    assert after == simulated["on_time"]["value"]
    assert compared["differences"][0]["on_time"]["value"] == pytest.approx(after - before)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("import calls.csv", "300 incidents from 300 of 300 rows"),
        ("methods", "one-per-base"),
        ("methods mexclp", "busy_fraction"),
        ("solve study.toml --method one-per-base", "Süd"),
        ("simulate study.toml --days 14 --seed 3", "14 days of new calls"),
        ("compare study.toml current current", "the same number of calls"),
    ],
)
def test_each_command_explains_its_result(command, study, arguments, words):
    run = command(*arguments.split())
    assert run.code == 0
    assert words in run.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("import missing.csv", "Cannot read missing.csv"),
        ("import calls.csv --column received", "--column FIELD=HEADER"),
        ("import calls.csv --out calls.csv", "would be lost"),
        ("solve study.toml --method best", "Choose from"),
        ("solve study.toml --method mexclp --set unit=3", "Its options are"),
        ("solve study.toml --method mexclp --set busy_fraction=30", "less than 1"),
        ("solve study.toml --method mexclp --set units=7", "total capacity of 6"),
        ("solve study.toml --method mexclp --out nowhere/plan.json", "no such folder"),
        ("simulate calls.csv", "not a valid study file"),
        ("compare study.toml current", "two plans or more"),
    ],
)
def test_bad_input_exits_2_with_the_cause(command, study, arguments, words):
    run = command(*arguments.split())
    assert (run.code, run.out) == (2, "")
    assert words in run.err


def test_an_impossible_request_has_a_status_in_json(command, study):
    run = command("solve", study, "--method", "mexclp", "--set", "units=7", "--json")
    assert (run.code, run.json["status"]) == (2, "infeasible")


@pytest.fixture
def rostered(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_sources(tmp_path, with_roster=True).name


def test_todays_roster_is_written_and_is_a_plan_again(command, rostered):
    assert command("roster", rostered, "--out", "today.csv").code == 0
    assert command("roster", rostered, "--out", "today.xlsx").code == 0

    assert Path("today.csv").read_text().splitlines() == [
        "unit,base,days,start,end,type,reserved",
        "007,007,Every day,07:00,07:00,ALS,",
        "M2,008,Mon-Fri,08:00,20:00,BLS,yes",
        "M2,007,Sun,22:00,06:00,BLS,",
    ]
    assert emscore.read_plan("today.xlsx", emscore.load_study(rostered)).roster == UNITS
    compared = command("compare", rostered, "current", "today.csv", "--replay", "--json").json
    assert compared["differences"][0]["mean_min"]["value"] == 0
    assert "M2 008 Mon-Fri 08:00 20:00" in " ".join(command("roster", rostered).out.split())


def test_a_plan_in_counts_takes_todays_call_signs(command, rostered):
    Path("counts.csv").write_text("base,units\n007,2\n008,1")
    command("roster", rostered, "--plan", "counts.csv", "--out", "named.csv")
    named = pd.read_csv("named.csv", dtype=str)
    assert sorted(named["unit"]) == ["007", "M2", "New 1"]
    assert sorted(named["base"]) == ["007", "007", "008"]
    assert named.set_index("unit")["base"]["007"] == "007"


@pytest.mark.parametrize(
    ("plan", "warning"),
    [("Growth", "new sites that only this scenario has: 'new'"), ("Rules", "cannot hold")],
)
def test_a_roster_says_what_it_leaves_behind(command, plan, warning):
    run = command("roster", FIXTURES / "format-1-matrix.emscore", "--plan", plan)
    assert run.code == 0
    assert warning in run.err


@pytest.mark.parametrize(
    "arguments", ["roster --out roster.csv", "solve --method mexclp --out logs/../bases.csv"]
)
def test_the_studys_own_files_are_never_written_over(command, rostered, arguments):
    before = Path(arguments.split()[-1]).read_bytes()
    run = command(*arguments.split(), rostered)
    assert (run.code, Path(arguments.split()[-1]).read_bytes()) == (2, before)
    assert "would be lost" in run.err


def test_help_does_not_load_the_engine():
    script = """
import sys, emscore
from emscore.cli.commands import app
for command in ([], *([each.name] for each in app.registered_commands)):
    app([*command, "--help"], standalone_mode=False)
assert set(emscore.__all__) <= set(dir(emscore))
print("Loaded:", *sorted({"pandas", "numpy", "numba"} & sys.modules.keys()))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.count("Usage:") > 8
    assert run.stdout.splitlines()[-1] == "Loaded:"


def test_every_public_name_can_be_imported_and_no_other():
    names = {}
    exec("from emscore import *", names)
    assert all(names[name].__name__ == name for name in emscore.__all__)
    assert not hasattr(emscore, "Plans")
