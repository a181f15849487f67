"""Today's move-up table from its file to the pages, the commands, a saved study and the report."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import emscore
from emscore import InputError, MoveUpTable, Plan
from emscore.analysis.check import check_model
from emscore.io.move_ups import read_move_ups
from emscore.methods.method import Solution
from emscore.methods.registry import METHODS
from emscore.storage.file_roles import parsed_move_ups
from emscore.storage.plans import write_advice
from emscore.ui.data.files import MOVE_UPS, add_files
from emscore.workspace.runs import Run
from emscore.workspace.tasks import Task
from tests.files import BASES, csv_file, incidents, write_study
from tests.ui.tab import Tab
from tests.ui.test_fleet_page import opened

HOSTILE = "<b>East</b> & =co"
NAMED = BASES.replace("North", HOSTILE)
TEXT = f"Level,07:00-19:00,19:00-07:00\n1,007,008\n3,{HOSTILE} x2,008\n"
TABLE = MoveUpTable([[["007"], [], ["007", "007"]], [["008"], [], ["008"]]], (420, 1140))


@pytest.fixture
def study_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("today.csv").write_text(TEXT)
    settings = '[fleet]\nmove_ups = "today.csv"\n[operations]\nmove_delay_min = 3\n'
    return write_study(tmp_path, settings, calls=incidents(300), bases=NAMED).name


def test_it_is_todays_rule_also_in_a_saved_study_and_a_saved_plan(study_file):
    emscore.save_study(study_file, "saved.emscore")
    for study in map(emscore.load_study, (study_file, "saved.emscore")):
        assert (study.current.plan.redeployment, study.operations.move_delay_min) == (TABLE, 3)
        assert "level 3 has fewer posts" in " ".join(study.warnings)
        assert "taken from the move-up table" in " ".join(check_model(study).findings)

    emscore.write_plan(plan := replace(Plan.from_units({"007": 1}), redeployment=TABLE), "a.json")
    assert json.loads(Path("a.json").read_text())["version"] == 2
    assert emscore.read_plan("a.json", study) == plan


def test_advice_as_a_table_holds_what_differs_from_today_and_reads_back(study_file):
    study, other = emscore.load_study(study_file), MoveUpTable([[["008"]]])
    moved = replace(Plan.from_units({"008": 1}), redeployment=TABLE)
    for plan in (moved, replace(study.current.plan, redeployment=other)):
        write_advice(study, plan, "advice.csv")
        assert emscore.read_plan("advice.csv", study) == plan
    for rule in (other, "home"):
        with pytest.raises(InputError, match=r"Save it as \.json"):
            write_advice(study, replace(moved, redeployment=rule), "advice.csv")


def test_the_commands_print_it_export_it_and_report_it(study_file, command):
    assert f"{HOSTILE} \u00d72; 1 at own base" in command("move-ups", study_file).out
    for name in ("page.html", "same.xlsx"):
        assert command("move-ups", study_file, "--out", name).code == 0
    same = command("compare", study_file, "current", "same.xlsx", "--json")
    assert same.json["differences"][0]["on_time"] == {"value": 0, "low": 0, "high": 0}

    Path("new.csv").write_text("Priority,Post\n1,008\n2,007\n")
    assert command("report", study_file, "new.csv", "--replay", "--out", "report.html").code == 0
    report = Path("report.html").read_text()
    assert (report.count("The move-up table of"), "move-up table changes" in report) == (2, True)
    for page in (report, Path("page.html").read_text()):
        assert (HOSTILE in page, "&lt;b&gt;East&lt;/b&gt;" in page) == (False, True)


def test_the_pages_show_it_and_it_outlasts_a_restart(start_server):
    workspace = opened(start_server, incidents(300), NAMED)
    file = csv_file(TEXT, "today.csv")
    add_files(workspace, MOVE_UPS, [parsed_move_ups(read_move_ups(file, workspace.study.region))])
    workspace.reading.wait()
    plan = replace(workspace.study.current.plan, redeployment=MoveUpTable([[["008"]]]))
    solution = Solution(plan=plan, status="heuristic", objective=1, objective_name="")
    run = Run(METHODS["best-move-up"], solution, workspace.version)
    workspace.runs["redeployment"] = Task("", lambda _: run)

    tab = Tab().go("redeployment")
    assert "The move-up table changes." in [each.value for each in tab.app.main.markdown]
    tab.go("what_if").app.checkbox("what-if-move-ups").uncheck()
    tab.settle()
    assert workspace.what_if[workspace.study.current][-1].draft.plan.redeployment == "home"
    assert "level 3 has fewer posts" in tab.go("fleet").messages

    workspace = start_server().own
    assert workspace.study.current.plan.redeployment == TABLE
    assert workspace.runs["redeployment"].result.solution.plan == plan
    Tab().go("fleet").press("Forget this table")
    assert workspace.study.current.plan.redeployment == "home"
