"""Work outlives the server, and neither two servers nor two tabs overwrite each other."""

import os
import subprocess
import sys
import threading

import pytest

import emscore
from emscore.io.files import File
from emscore.methods.registry import METHODS
from emscore.storage.archive import unpack
from emscore.storage.folder import StudyFolder
from emscore.ui.what_if.edits import edits_of
from emscore.workspace.runs import Run
from emscore.workspace.studies import Basemap
from emscore.workspace.tasks import Task
from tests.files import BASES, csv_file, incidents
from tests.storage.archives import members_of
from tests.storage.small_study import FIXTURES, PRIVATE, SCENARIOS
from tests.ui.tab import Tab

PLAN = emscore.Plan.from_units({"008": 3})
FIXTURE = FIXTURES / "format-1-matrix.emscore"


def edit(workspace, changes, *files):
    workspace.edit(changes, files)
    workspace.reading.wait()


def with_own_study(studies):
    studies.start_new()
    log, bases = csv_file(incidents().assign(**PRIVATE)), csv_file(BASES, "bases.csv")
    edit(
        studies.own, {"incidents": {"files": log.name}, "places": {"bases": bases.name}}, log, bases
    )
    return studies


def stored_scenarios(studies):
    studies = [emscore.load_study(entry.path) for entry in studies.folder.entries()]
    return sorted([each.name for each in study.scenarios] for study in studies)


def test_a_restart_finds_the_data_the_scenarios_and_a_run_that_ended_unwatched(start_server):
    before = with_own_study(start_server()).own
    before.save("Old", PLAN)
    edit(before, {"name": "Renamed", "standards": [{"minutes": 7}]})
    before.save("New", PLAN, conditions=emscore.Conditions(demand_factor=1.1))
    edits = edits_of(before, before.study.current)
    edits.make("Growth", lambda draft: draft.under(demand_factor=1.3))
    solution, go = emscore.solve(before.study, "mexclp"), threading.Event()
    run = Run(METHODS["mexclp"], solution, before.version)
    before.runs["allocation"] = Task("Run", lambda progress: go.wait() and run)
    threads = set(threading.enumerate())
    before.keep()
    (follower,) = set(threading.enumerate()) - threads
    go.set()
    follower.join()

    studies = start_server()

    after = studies.workspace
    assert (after.study.name, after.study.standards[0].minutes) == ("Renamed", 7)
    assert emscore.simulate(after.study).calls.equals(emscore.simulate(before.study).calls)
    assert [(s.scenario, s.colour, s.version == after.version) for s in after.saved.values()] == [
        (s.scenario, s.colour, s.scenario.name == "New") for s in before.saved.values()
    ]
    assert edits_of(after, after.study.current).changes == edits.changes != []
    restored = after.runs["allocation"].result
    assert (restored.solution.plan, restored.version) == (solution.plan, after.version)
    (entry,) = studies.folder.entries()
    assert entry == before.autosave.entry
    assert b"Zebulon" not in b"".join(members_of(entry.path).values())


def test_half_a_study_is_stored_but_not_a_log_that_could_not_be_read(start_server):
    studies = start_server()
    studies.start_new()
    edit(studies.own, {"places": {"bases": "bases.csv"}}, csv_file(BASES, "bases.csv"))
    doubtful = csv_file(incidents(40).assign(**PRIVATE), date_format="%d/%m/%Y %H:%M:%S")
    edit(studies.own, {"incidents": {"files": doubtful.name}}, doubtful)

    own = start_server().workspace

    assert list(own.sources.files) == ["bases.csv"]
    edit(own, {"incidents": {"files": "calls.csv"}}, csv_file(incidents()))
    assert own.study.current.plan.units == {"007": 2, "008": 1}


def test_two_servers_keep_a_version_each_and_say_so(start_server):
    first = with_own_study(start_server())
    second = start_server()
    for studies, name in ((first, "First"), (second, "Second")):
        studies.own.save(name, PLAN)
        studies.own.keep()

    assert stored_scenarios(second) == [["First"], ["Second"]]
    assert "Another emscore" in Tab().go("data").messages


def test_a_tab_that_is_behind_is_told_and_does_not_act(start_server):
    studies = start_server()
    studies.start_from(unpack(File.at(FIXTURE)))
    first, second = Tab().go("data"), Tab().go("data")
    second.app.sidebar.radio[0].set_value("The sample")
    assert "another tab" not in second.settle().messages

    first.press("Start a new study")

    assert "changed in another tab" in first.messages
    assert studies.on_sample
    assert "another tab" not in first.press("Understood").press("Start a new study").messages
    assert not studies.on_sample


def test_stored_studies_are_reopened_and_deleted_on_the_data_page(start_server):
    studies = start_server()
    studies.start_from(unpack(File.at(FIXTURE)))
    tab = Tab().go("data").press("Start a new study")
    assert studies.workspace.assembled is None

    tab.press("Open")
    assert tuple(each.scenario for each in studies.workspace.saved.values()) == SCENARIOS

    deleted = studies.workspace
    tab.press("Delete for good")
    deleted.save("Late", PLAN)
    deleted.keep()
    assert list(studies.folder.path.iterdir()) == []
    assert start_server().on_sample


def test_a_damaged_stored_study_is_reported_and_left_alone(start_server):
    path = with_own_study(start_server()).own.autosave.entry.path
    path.write_bytes(damaged := path.read_bytes()[:-40])

    start_server()

    assert "could not be reopened" in Tab().go("data").messages
    assert path.read_bytes() == damaged


def test_a_folder_that_cannot_be_written_is_reported_and_tried_again(start_server, home):
    home.write_text("a file in the way")
    studies = with_own_study(start_server())
    tab = Tab().go("data")
    assert "Your latest work is not stored" in tab.messages

    home.unlink()

    assert "not stored" not in tab.settle().messages
    assert stored_scenarios(studies) == [[]]


def test_a_basemap_that_was_turned_off_stays_off(start_server, monkeypatch):
    monkeypatch.delenv("EMSCORE_TILES", raising=False)
    url = start_server().basemap.url
    tab = Tab().go("data")
    tab.app.toggle("basemap").set_value(False)
    tab.settle()
    assert start_server().basemap == Basemap(False, url)

    start_server().set_basemap(Basemap(True, url))
    monkeypatch.setenv("EMSCORE_TILES", "none")
    assert not start_server().basemap.shown


KILLED_SAVES = """
import os, pathlib, signal, sys
from emscore.storage.folder import StudyFolder

def save_and_die_in(owner, step):
    setattr(owner, step, lambda *arguments, **options: os.kill(os.getpid(), signal.SIGKILL))
    folder = StudyFolder(pathlib.Path(sys.argv[1], step))
    folder.store("key", pathlib.Path(sys.argv[2]).read_bytes(), folder.latest("key"))

for owner, step in [(os, "fsync"), (pathlib.Path, "replace"), (pathlib.Path, "unlink")]:
    if os.fork() == 0:
        save_and_die_in(owner, step)
    assert os.waitstatus_to_exitcode(os.wait()[1]) == -signal.SIGKILL
"""


@pytest.mark.skipif(os.name != "posix", reason="Needs fork and SIGKILL")
def test_a_kill_at_any_step_of_a_save_leaves_a_whole_study(tmp_path):
    old, new = FIXTURE.read_bytes(), FIXTURES / "format-1-distance.emscore"
    expected = {"fsync": {old}, "replace": {old}, "unlink": {old, new.read_bytes()}}
    for step in expected:
        StudyFolder(tmp_path / step).store("key", old, None)

    subprocess.run([sys.executable, "-c", KILLED_SAVES, tmp_path, new], check=True)

    for step, contents in expected.items():
        folder = StudyFolder(tmp_path / step)
        assert {entry.path.read_bytes() for entry in folder.entries()} == contents
        for entry in folder.entries():
            folder.delete(entry)
        assert list(folder.path.iterdir()) == []
