"""What if, the ranking and the Data page's editors, on a small study and with no browser."""

import threading

import numba
import pytest

import emscore
from emscore import Conditions, Plan, Scenario
from emscore.io.files import File
from emscore.model.presets import PRESETS
from emscore.simulation import warming
from emscore.simulation.kernel.loop import play
from emscore.storage.archive import unpack
from emscore.ui.what_if import clicks
from emscore.ui.what_if.edits import Edits, edits_of
from emscore.workspace.workspace import Workspace
from tests.builders import plan_of, random_study, with_bases
from tests.files import BASES, csv_file, incidents, write_study
from tests.ui.conftest import start_server  # noqa: F401
from tests.ui.tab import Tab


@pytest.fixture
def workspace(start_server):  # noqa: F811
    studies = start_server()
    studies.start_new()
    log, bases = csv_file(incidents()), csv_file(BASES, "bases.csv")
    studies.own.edit(
        {"incidents": {"files": log.name}, "places": {"bases": bases.name}}, [log, bases]
    )
    studies.own.reading.wait()
    return studies.own


def field(widgets, label):
    return next(each for each in widgets if each.label == label)


def heading(tab):
    return tab.app.main.subheader[0].value.replace("\\", "")


def test_clicks_add_move_and_close_and_a_refused_one_changes_nothing():
    study = with_bases(random_study(0), capacity=[1, None, None, None])
    edits, region = Edits(study, Scenario("Start", plan_of(1, 2))), study.region
    spots = region.lat_lon[region.base_nodes]
    for tool, spot, refusal in [
        (clicks.ADD, spots[0], "capacity is 1"),
        (clicks.ADD, (3, 3), "not within 5 km"),
        (clicks.CLOSE, spots[2], "no open base"),
        (clicks.MOVE, (0.05, 0.05), "no open base"),
    ]:
        clicks.click(edits, tool, *spot)
        assert refusal in edits.refusal
    assert edits.changes == []

    clicks.click(edits, clicks.ADD, *region.lat_lon[3] + 0.0004)
    clicks.click(edits, clicks.MOVE, *region.lat_lon[3])
    clicks.click(edits, clicks.MOVE, *spots[2])
    clicks.click(edits, clicks.CLOSE, *spots[0])

    assert [each.text for each in edits.changes] == [
        "Added an ambulance at New site 1, all week",
        "Moved New site 1 to Base 2",
        "Closed Base 0",
    ]
    scenario = edits.draft.scenario("")
    assert (scenario.plan.units, scenario.conditions) == (plan_of(0, 2, 1).units, Conditions())
    edits.undo()
    assert edits.draft.plan.units == plan_of(1, 2, 1).units


def test_a_saved_scenario_is_the_start_of_further_changes(workspace):
    study, site = workspace.study, emscore.Site("N", "<b>Hill</b>", 52.48, -1.9)
    plan = Plan.from_units({"007": 1, "N": 1})
    start = workspace.save("Hill", plan, conditions=Conditions(new_sites=(site,), speed_factor=0.9))
    tab = Tab().go("what_if")
    field(tab.app.selectbox, "Start from").select("Hill")
    assert field(tab.settle().app.number_input, "Road speed, change (%)").value == -10

    for minutes in (1.0, 3.0):
        field(tab.app.number_input, "Turnout, change (min)").set_value(minutes)
        tab.settle()
    slower = Conditions(new_sites=(site,), speed_factor=0.9, extra_turnout_min=3)
    comparison = emscore.compare(
        study, [start.scenario, Scenario("This scenario", plan, slower)], expected=True
    )
    assert heading(tab) == comparison.differences[0].sentence
    assert [each.text for each in edits_of(workspace, start.scenario).changes] == ["Turnout +3 min"]

    tab.press("Save")
    assert workspace.saved["My scenario"].scenario == Scenario("My scenario", plan, slower)
    tab.go("compare").press("Test the ranking")
    assert len(tab.app.table[-1].value) == 12
    assert not tab.app.main.error


def test_changes_that_new_data_cannot_carry_are_undone(workspace):
    start = workspace.save("North", Plan.from_units({"007": 1})).scenario
    edits = edits_of(workspace, start)
    edits.change_units("North", lambda draft: draft.add("007"))
    edits.change_units("South", lambda draft: draft.add("008"))
    workspace.edit({}, [csv_file(BASES.replace("008", "009"), "bases.csv")])
    workspace.reading.wait()

    assert [each.text for each in edits_of(workspace, start).changes] == ["North"]
    assert "no longer fit" in edits.refusal


def test_a_preset_is_saved_as_the_studys_standards(workspace):
    workspace.choices["data section"] = "Standards"
    tab = Tab().go("data")
    for name, rows in [("England's categories 1 to 4", 5), ("90% within 8:59", 1)]:
        field(tab.app.selectbox, "Start from").select(name)
        tab.settle().press("Save the standards")
        assert workspace.study.standards == PRESETS[name].standards[:rows]


def test_a_study_file_may_list_shifts(tmp_path):
    def load(base, days):
        shifts = (
            f"shifts = [{{base = '{base}', units = 2, days = '{days}', start = 8, end = '20:00'}}]"
        )
        return emscore.load_study(write_study(tmp_path, shifts, calls=incidents(), bases=BASES))

    assert load("007", "Mon-Fri").current.plan.mean_units == pytest.approx(2 * 5 * 12 / 168)
    assert load("7", "Mon").current.plan == load("007", "Mon").current.plan
    with pytest.raises(emscore.InputError, match=r"Today's shifts.*row 1: 'Mo-Di' is not a list"):
        load("007", "Mo-Di")
    with pytest.raises(
        emscore.InputError, match=r"Today's shifts.*bases that the study lacks: '9'"
    ):
        load("9", "Mon")


def test_one_call_one_base_and_no_log_can_still_be_edited(workspace):
    zones = csv_file("id,lat,lon\nA,52.52,-1.9\nB,52.44,-1.9", "zones.csv")
    one = [csv_file(incidents(1)), csv_file(BASES.rsplit("008")[0], "bases.csv")]
    tab = Tab()
    for changes, files, told in [
        ({}, one, "reach"),
        ({"incidents": None, "places": {"zones": zones.name}}, [zones], "no incident log"),
    ]:
        workspace.edit(changes, files)
        workspace.reading.wait()
        edits = edits_of(workspace, workspace.study.current)
        edits.start_again()
        clicks.click(edits, clicks.ADD, 52.52, -1.9)
        assert not tab.go("what_if").app.main.error, tab.messages
        assert told in (heading(tab) if workspace.study.log else tab.messages)


def test_the_kernel_is_warmed_as_the_server_starts(start_server, monkeypatch, sample):  # noqa: F811
    warmed = threading.Event()
    monkeypatch.setattr(warming, "warm_up", warmed.set)
    warming.warm_up_in_background.cache_clear()
    start_server()
    assert warmed.wait(60)

    for plan in (None, Plan.from_units({"B01": 4}), Plan((), periods=sample.current.plan.periods)):
        emscore.simulate(sample, plan, replay=True)
    assert len(play.signatures) == 1  # Or warming would compile one that is never used.


def test_a_wait_for_the_compiler_is_explained_once():
    told = []
    with warming.announced(told.append):
        emscore.simulate(random_study(0))
        assert told == []
        assert [numba.njit(lambda: 1)(), numba.njit(lambda: 2)()] == [1, 2]
    assert told == [warming.MESSAGE]


def test_each_way_of_working_is_a_lever(workspace):
    tab = Tab().go("what_if")

    field(tab.app.number_input, "Meal break (min)").set_value(240.0)
    tab.settle()
    field(tab.app.number_input, "Hold priority 2 while this many or fewer are free").set_value(1)
    tab.settle()
    field(tab.app.checkbox, "Divert units to priority 1").check()
    tab.settle()

    edits = edits_of(workspace, workspace.study.current)
    assert edits.draft.conditions == Conditions(break_min=240, hold=((2, 1),), divert=True)
    assert "fewer calls a year" in heading(tab)
    workspace.save("Stretched", edits.draft.plan, conditions=edits.draft.conditions)
    restored = Workspace.restored(unpack(File("saved.emscore", workspace.packed())))
    assert restored.saved["Stretched"].scenario.conditions == edits.draft.conditions


def test_the_ways_of_working_are_edited_on_the_data_page(workspace):
    workspace.choices["data section"] = "Ways of working"
    tab = Tab().go("data")

    field(tab.app.number_input, "Meal break (min)").set_value(30.0)
    field(tab.app.number_input, "Speed back to base, as a share of that with sirens").set_value(0.6)
    tab.press("Save the ways of working")
    tab.press("Save the types")

    operations = workspace.study.operations
    assert (operations.break_min, operations.return_speed, operations.hold) == (30, 0.6, ())
