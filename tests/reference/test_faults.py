"""Each small input in the reference data's faults/, run by the command that its README gives."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import emscore
from tests.conftest import REFERENCE_DATA, Run

README = REFERENCE_DATA / "faults" / "README.md"
ROWS = r"(?m)^\| `([\w-]+)` \| `(.*?)` \|"
COMMANDS = dict(re.findall(ROWS, README.read_text() if README.exists() else ""))
CHECKS = {}


def right_answer(*cases):
    def register(check):
        CHECKS.update(dict.fromkeys(cases, check))
        return check

    return register


@pytest.fixture
def run_case(reference, command, tmp_path, monkeypatch):
    def run(case):
        folder = shutil.copytree(
            reference / "faults" / case, tmp_path / case, copy_function=shutil.copyfile
        )
        folder.chmod(0o755)
        monkeypatch.chdir(folder)
        if COMMANDS[case].startswith("emscore"):
            return command(*shlex.split(COMMANDS[case])[1:])
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        ended = subprocess.run(
            ["bash", "-c", COMMANDS[case]], env=os.environ | {"PATH": path}, capture_output=True
        )
        return Run(ended.returncode, ended.stdout.decode(), ended.stderr.decode(errors="replace"))

    return run


@pytest.mark.parametrize("case", COMMANDS)
def test_right_answer(run_case, case):
    CHECKS[case](run_case(case))


def clean():
    return pd.read_csv("clean.csv", dtype={"id": str})


def calls():
    return pd.read_csv("out.csv")


def warned(run, pattern):
    return any(re.search(pattern, warning) for warning in run.json["warnings"])


def is_untouched(name):
    return Path(name).read_bytes() == (README.parent / Path.cwd().name / name).read_bytes()


@right_answer("casualties-as-degrees", "dwellings-rounded-only")
def sixty_in_place(run):
    assert len(clean()) == 60
    np.testing.assert_allclose(clean()[["lat", "lon"]].mean(), [52.48, -1.89], atol=0.02)


@right_answer("attendance-seconds", "incidents-and-units", "row-per-status", "stray-cell-xlsx")
@right_answer("log-as-shapefile", "log-as-geojson", "log-as-esri-json")
def sixty_with_their_responses(run):
    sixty_in_place(run)
    assert clean()["response_min"].median() == pytest.approx(9.7, abs=0.05)


def counts_by_priority(*expected):
    def check(run):
        assert list(clean()["priority"].value_counts().sort_index()) == list(expected)

    return check


def incidents_from_rows(incidents, rows):
    def check(run):
        assert (run.json["incidents"], run.json["rows_used"]) == (incidents, rows)

    return check


def in_order(*codes):
    def check(run):
        assert sorted(run.json["priorities"], key=run.json["priorities"].get) == list(codes)

    return check


def warning_of(pattern):
    def check(run):
        assert warned(run, pattern)

    return check


def refusal(pattern, kept=None):
    def check(run):
        assert run.code == 2
        assert re.search(pattern, run.err)
        assert kept is None or is_untouched(kept)

    return check


def best_base(low_min, high_min=None, base=None):
    def check(run):
        assert low_min - 0.06 <= run.json["objective"] <= (high_min or low_min) + 0.06
        assert base is None or [each for each, units in run.json["units"].items() if units] == [
            base
        ]

    return check


def longest_drive(minutes):
    def check(run):
        assert calls()["drive_min"].max() <= minutes

    return check


CHECKS |= {
    "every-call-at-midnight": refusal("time of day of each call is missing"),
    "mission-id": incidents_from_rows(100, 120),
    "two-agencies-same-numbers": incidents_from_rows(120, 240),
    "property-category": counts_by_priority(60),
    "priority-inside-text": counts_by_priority(16, 31, 13),
    "dutch-urgency-codes": in_order("A0", "A1", "A2", "B1", "B2", "C1", "C2"),
    "nemsis-response-mode": in_order("2223001", "2223007", "2223003", "2223005"),
    "default-point": warning_of(r"16 of the 200 calls \(8%\)"),
    "on-scene-pressed-late": warning_of(r"20 of the 120 .* \(17%\)"),
    "arcgis-reply-cut-short": warning_of("50 .* only part"),
    "base-300-km-away": warning_of("Newport"),
    "units-not-available": warning_of("Market"),
    "matrix-ids-from-one": best_base(4, base="2"),
    "matrix-in-seconds": best_base(2.5, base="East"),
    "matrix-zero-for-no-route": best_base(7, base="Town"),
    "matrix-remarks-column": best_base(4, base="East"),
    "population-beside-a-log": best_base(0, 60, base="Beach"),
    **dict.fromkeys(("bases-as-kml", "bases-as-kmz", "bases-as-esri-json"), best_base(4.6)),
    "roads-tunnel-under-base": best_base(2.1, 2.3),
    "roads-implicit-limit": best_base(6),
    "roads-reversible": best_base(8),
    "roads-emergency-cycleway": best_base(2, 3),
    "roads-from-osmnx": best_base(21.2, 26),
    "roads-bz2": best_base(2),
    "meridian-road": best_base(3),
    "meridian-zone": best_base(4.5, 5.7),
    "zone-with-far-island": longest_drive(7),
    "base-ids-in-number": longest_drive(5),
    "out-is-the-log": refusal("calls.csv", kept="calls.csv"),
    "out-is-the-bases": refusal("bases.csv", kept="bases.csv"),
    "two-outputs-one-name": refusal("a.csv"),
    "very-many-days": refusal(r"between 1 and \d"),
}


@right_answer("unit-ids-with-missing-times")
def eight_ambulances(run):
    assert 7 <= len(run.json["by_unit"]) <= 9


@right_answer("whole-minutes")
def graded_on_figures(run):
    assert run.json["grade"] in ("good", "fair")
    assert not re.search(r"\bnan\b", run.out)


@right_answer("matrix-99999-for-no-route")
def one_call_waits(run):
    assert calls()["drive_min"].max() < 100
    assert (len(calls()), calls()["on_time"].sum()) == (61, 60)


@right_answer("hospitals-blank-geoid")
def the_second_call_waits(run):
    assert calls()["wait_min"][1] > 20


@right_answer("hospitals-statewide")
def all_are_played(run):
    assert run.json["calls"] == 36


@right_answer("district-in-two-spellings")
def two_districts(run):
    assert calls()["district"].value_counts().to_dict() == {"Centre": 24, "Harbour": 12}


@right_answer("private-output")
def stays_private(run):
    assert run.code == 0
    assert Path("clean.csv").stat().st_mode & 0o777 == 0o600


@right_answer("out-named-xlsx")
def is_a_workbook(run):
    assert len(pd.read_excel("clean.xlsx", engine="openpyxl")) == 150


@right_answer("windows-output-base-names")
def lists_every_base(run):
    names = pd.read_csv("bases.csv")["name"]
    assert run.code == 0
    assert all(name in Path("result.txt").read_text(encoding="utf-8-sig") for name in names)


@right_answer("time-of-each-call")
def has_each_time(run):
    received = pd.read_csv("simulated.csv")["received"]
    assert (received.count(), received[0]) == (150, "2025-03-03T00:56:21")


@right_answer("fleet-size-from-dispatch")
def keeps_up(run):
    study = emscore.load_study("study.toml")
    result = emscore.simulate(study, emscore.read_plan("enough.json", study), days=56)
    assert result.mean_min.value < 30


@right_answer("reserving-with-one-standard")
def spares_the_other_calls(run):
    study = emscore.load_study("study.toml")
    before, after = (
        emscore.simulate(study, plan, days=56).calls.query("priority == 2")["response_min"]
        for plan in (study.current, emscore.read_plan("plan.json", study))
    )
    assert after.quantile(0.9) <= 1.25 * before.quantile(0.9)
