"""A designed roster on its page, in Compare, at the command line, in a workbook and the report."""

import io
import re
from pathlib import Path

import openpyxl
import pytest

import emscore
from emscore import Plan, Scenario, Shift, Unit
from emscore.analysis.outlook import outlook
from emscore.methods.rostering.steps import plans_of
from emscore.report.roster_book import roster_book
from emscore.wording.figures import yearly_gain_text
from tests.builders import with_bases, with_today
from tests.files import BASES, incidents, write_study
from tests.methods.rosters import EVERY_DAY, TODAY, daytime_study, minutes_on_duty
from tests.report.reading import HOSTILE, Report, two_towns
from tests.ui.tab import Tab
from tests.ui.test_fleet_page import opened

TWO_CREWS = Unit("=C", (Shift("B1", EVERY_DAY, 600, 480), Shift("B1", EVERY_DAY, 1080, 480)))
NEW = Scenario("Days", Plan.from_roster([*TODAY[:2], TWO_CREWS, TODAY[4]]))


@pytest.fixture(scope="module")
def study():
    return with_bases(daytime_study(break_min=30), name=HOSTILE)


def test_the_workbook_reads_back_in_also_after_an_edit(study, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(roster_book(study, NEW)))
    sheets = {sheet.title: list(sheet.values) for sheet in book}

    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert (HOSTILE[1], "=C", *["10:00-18:00, 18:00-02:00"] * 7, 112) in sheets["Week"]
    on_duty = minutes_on_duty(NEW.plan.roster).reshape(-1, 60).mean(axis=1)
    assert [row[3] for row in sheets["By hour"][1:]] == on_duty.tolist()
    assert any("10:00 to 02:00 (new crew at 18:00)" in row[0] for row in sheets["Changes"])
    book.save(tmp_path / "same.xlsx")
    assert emscore.read_plan(tmp_path / "same.xlsx", study) == NEW.plan
    book["Roster"]["F6"] = "15:30"
    book.save(tmp_path / "edited.xlsx")
    assert emscore.read_plan(tmp_path / "edited.xlsx", study).roster[-1].hours == 50


def test_the_report_has_a_section_on_shifts_only_where_they_change(study):
    moved = Scenario("Moved", Plan.from_roster([TODAY[0].moved("B0", "B3"), *TODAY[1:]]))

    report = Report(study, NEW, days=70)

    rows = {row[0]: row[1:] for row in report.rows("shifts")}
    on_task = report.findings.sides[1].workload()[["task_hours", "duty_hours"]].sum()
    assert rows["Crews"] == ["Today's plan", "Days"]
    assert rows["Time on task"][1] == f"{on_task['task_hours'] / on_task['duty_hours']:.0%}"
    assert "Breaks missed" in rows
    assert 'id="shifts"' not in Report(study, moved, days=14).html


def test_the_time_of_day_that_loses_is_named_beside_the_gain():
    def plan(start_hour):
        part_time = Unit("B", (Shift("B1", EVERY_DAY, 60 * start_hour, 720),))
        return Plan.from_roster([Unit("A", (Shift("B0"),)), part_time])

    report = Report(with_today(two_towns(), plan(20)), Scenario("Days", plan(8)), days=140)

    assert re.search(
        r"From 2[01]:00 to 0[89]:00 the share of calls on time", report.text("summary")
    )


def test_the_command_answers_where_the_next_hours_go(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_study(tmp_path, calls=incidents(300))
    options = [
        f"--set={each}" for each in ("hours=40", "lengths=8", "days=Mon-Fri", "time_limit=3")
    ]

    run = command("solve", path, "--method", "best-extra-hours", *options, "--out", "new.xlsx")

    study = emscore.load_study(path)
    assert "Add New 1, Mon-Fri" in run.out
    assert "Shifts that finish late" in run.out
    assert emscore.read_plan(Path("new.xlsx"), study).roster[-1].hours == 40


def test_a_search_that_was_cut_short_does_not_vouch_for_todays_roster(command, tmp_path):
    path = write_study(tmp_path, calls=incidents(300))

    run = command("solve", path, "--method", "best-roster", "--set", "time_limit=1e-9")

    assert "stopped before it had found a better roster" in run.out


def test_the_page_lets_a_planner_stop_after_the_first_step(start_server):
    workspace = opened(start_server, incidents(300), BASES)
    tab = Tab().go("shifts")
    boxes = {box.label: box for box in tab.app.number_input}
    boxes["Budget in unit-hours a week"].set_value(
        168 * workspace.study.current.plan.mean_units + 280
    )
    boxes["Time limit (seconds)"].set_value(6.0)

    tab.press("Run")

    study, plans = workspace.study, plans_of(workspace.runs["shifts"].result.solution)
    first = outlook(study).compare([study.current, Scenario("", plans[0])]).differences[0]
    assert len(plans) > 1
    assert tab.app.table[0].value.iloc[0, -1].replace("\\", "") == yearly_gain_text(first)
    tab.app.slider[0].set_value(1)
    assert "Showing the first 1 step" in tab.settle().messages
    tab.press("Save as scenario")
    assert workspace.saved["Shifts plan"].scenario.plan == plans[0]
    assert "What it does to crews" in [each.value for each in tab.go("compare").app.subheader]
