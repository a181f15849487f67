"""Whatever a release stored opens whole, and the current formats store everything.

The first release wrote all of fixtures/release-1. Its expected.json has that release's plans, and
its response times on a replay with no random spread.
"""

import ast
import json
import shutil
from dataclasses import asdict, fields, is_dataclass, replace
from pathlib import Path
from typing import get_args, get_type_hints

import numpy as np
import pytest
from pydantic import BaseModel

import emscore
from emscore.io.log.mappings import mapping_for
from emscore.io.roster.rows import RosterRow
from emscore.io.settings import StudySettings
from emscore.model.draft import Draft
from emscore.storage import formats
from emscore.storage.formats import study_2, unfinished_2
from emscore.storage.manifest import Manifest
from emscore.storage.versions import PLAN, STUDY
from emscore.workspace.studies import Basemap, OpenStudies
from emscore.workspace.unfinished import Unfinished
from tests.files import incidents
from tests.storage.archives import members_of, with_manifest, zipped
from tests.storage.small_study import FIXTURES, NAMED, SCENARIOS, UNITS, figures, unfinished_work

RELEASE = FIXTURES / "release-1"
EXPECTED = json.loads((RELEASE / "expected.json").read_text())


def plain(value):
    return json.loads(json.dumps(asdict(value)))


def in_counts(plan):
    return plan | {"roster": []}


def assert_replays(study, plan, expected):
    calm = replace(study, operations=replace(study.operations, travel_spread=0.0))
    minutes = emscore.simulate(calm, plan, replay=True).calls["response_min"]
    np.testing.assert_allclose(minutes, np.array(expected["response_min"], float), atol=1e-5)


@pytest.fixture(scope="module")
def study():
    return emscore.load_study(RELEASE / "shifts.emscore")


@pytest.mark.parametrize("name", ["inferred.emscore", "shifts.emscore"])
def test_a_released_study_opens_whole_and_can_be_saved_again(name, tmp_path):
    emscore.save_study(RELEASE / name, tmp_path / name)
    for path in (RELEASE / name, tmp_path / name):
        opened = emscore.load_study(path)
        assert plain(opened.current.plan) == in_counts(EXPECTED[name]["plan"])
        assert list(opened.assumptions) == EXPECTED[name]["assumptions"]
        assert opened.current_is_inferred == (name == "inferred.emscore")
        assert not any("This release" in warning for warning in opened.warnings)
        assert_replays(opened, None, EXPECTED[name])


def test_todays_plan_is_kept_where_a_release_arrives_at_other_durations(tmp_path):
    def as_if_by_another_release(manifest):
        manifest["outcome"]["checks"]["durations"] += 1
        manifest["outcome"]["current"]["plan"] = {"postings": [{"base": "008", "units": 9}]}

    path = tmp_path / "other.emscore"
    path.write_bytes(zipped(with_manifest(RELEASE / "inferred.emscore", as_if_by_another_release)))
    assert emscore.load_study(path).current.plan == emscore.Plan.from_units({"008": 9})


@pytest.mark.parametrize("name", ["periods.json", "rules.json", "counts.csv"])
def test_a_released_plan_opens_whole(study, name):
    plan = emscore.read_plan(RELEASE / name, study)
    assert plain(plan) == in_counts(EXPECTED[name]["plan"])
    assert_replays(study, plan, EXPECTED[name])


@pytest.mark.parametrize("name", ["rules.json", "counts.csv"])
def test_a_plan_in_counts_is_written_as_the_release_wrote_it(study, name, tmp_path):
    plan = emscore.read_plan(RELEASE / name, study)
    if plan.periods:  # The release was given these two as whole numbers.
        periods = (plan.periods[0], replace(plan.periods[1], start_hour=120))
        plan = replace(plan, periods=periods, redeployment=replace(plan.redeployment, reach_min=6))
    emscore.write_plan(plan, tmp_path / name)
    assert (tmp_path / name).read_bytes() == (RELEASE / name).read_bytes()


def test_a_released_data_folder_opens_whole_and_outlives_the_next_save(home, monkeypatch):
    monkeypatch.delenv("EMSCORE_TILES", raising=False)
    shutil.copytree(RELEASE / "home", home)
    expected = EXPECTED["home"]
    for name in ("First sitting", "Second sitting"):
        studies = OpenStudies(home)
        workspace = studies.workspace
        workspace.reading.wait()

        assert (studies.notices, workspace.study.name) == ([], "Autosaved")
        assert studies.basemap == Basemap(False, "https://tiles.example.org/{z}/{x}/{y}.png")
        assert_replays(workspace.study, None, expected)
        assert workspace.runs.keys() == expected["runs"].keys()
        for page, stored in expected["runs"].items():
            run, solution = workspace.runs[page].result, stored["solution"]
            assert run.method.name == stored["method"]
            assert (run.version == workspace.version) == stored["is_fresh"]
            assert plain(run.solution) == solution | {"plan": in_counts(solution["plan"])}
        for start, stored in expected["what_if"].items():
            edits = workspace.what_if[workspace.scenarios[start].scenario]
            assert [(e.text, plain(e.draft.plan), plain(e.draft.conditions)) for e in edits] == [
                (
                    each["text"],
                    in_counts(each["plan"]),
                    plain(emscore.Conditions()) | each["conditions"],
                )
                for each in stored
            ]
        workspace.save(name, NAMED.plan)
        workspace.keep()
    assert list(workspace.saved) == ["Rules", "First sitting", "Second sitting"]
    assert mapping_for([*incidents(1).columns, "Kind"]).changes == {
        "timezone": "Europe/London",
        "incidents": {
            "columns": {"priority": "priority"},
            "keep": {"Kind": ["Ambulance"]},
            "priorities": [["3"], ["1", "2"]],
            "day_first": True,
        },
    }


def test_version_2_opens_with_its_units_and_its_figures():
    opened = emscore.load_study(FIXTURES / "format-2-roster.emscore")
    assert (opened.current.plan.roster, opened.scenarios) == (UNITS, (*SCENARIOS, NAMED))
    expected = json.loads((FIXTURES / "format-2-roster.json").read_text())
    assert figures(opened) == pytest.approx(expected, rel=1e-9)
    assert emscore.read_plan(FIXTURES / "plan-2.json", opened) == NAMED.plan

    work = unfinished_work()
    for text in ((FIXTURES / "unfinished-2.json").read_bytes(), work.to_json(1)):
        restored = Unfinished.from_json(text, 1)
        assert restored.what_if == work.what_if
        assert vars(restored.runs["allocation"].solution) == vars(work.runs["allocation"].solution)


@pytest.mark.parametrize("text", [b"{", b"[1]", b'{"version": 3}', b'{"runs": 1, "what_if": []}'])
def test_damaged_unfinished_work_does_not_stop_a_study_from_opening(text):
    assert Unfinished.from_json(text, 1) == Unfinished()


def test_only_the_parsed_fields_of_a_roster_are_stored(saved_file):
    members = members_of(saved_file)
    assert b"M2" in members["roster.json"]
    assert b"Zebulon" not in b"".join(members.values())


def test_a_plan_with_a_roster_keeps_the_released_keys_and_they_must_agree(study, tmp_path):
    emscore.write_plan(NAMED.plan, path := tmp_path / "plan.json")
    document, released = (json.loads(each.read_text()) for each in (path, RELEASE / "rules.json"))
    assert (document["version"], list(document)) == (2, [*released, "roster"])

    document["roster"][0]["shifts"][0]["base"] = "North"
    path.write_text(json.dumps(document))
    with pytest.raises(emscore.InputError, match="not the counts of its roster"):
        emscore.read_plan(path, study)
    path.write_text(json.dumps(document | {"postings": [], "periods": []}))
    assert emscore.read_plan(path, study).roster == UNITS


def field_paths(kind, path=""):
    """The path to every field under a type, through tuples, lists and unions."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        inner = {name: field.annotation for name, field in kind.model_fields.items()}
    elif isinstance(kind, type) and (is_dataclass(kind) or hasattr(kind, "_fields")):
        inner = get_type_hints(kind)
    else:
        return {each for part in get_args(kind) for each in field_paths(part, path)}
    return {
        each
        for name, part in inner.items()
        for each in (f"{path}/{name}", *field_paths(part, f"{path}/{name}"))
    }


@pytest.mark.parametrize(
    ("live", "stored"),
    [
        (Manifest, STUDY.latest),
        (StudySettings, study_2.Settings),
        (emscore.Plan, PLAN.latest),
        (emscore.Solution, unfinished_2.Solution),
        (RosterRow, study_2.RosterRow),
    ],
)
def test_the_current_format_stores_every_field(live, stored):
    """If this fails, add a version of the format. A released one is never edited."""
    assert len(field_paths(live)) > 5
    assert field_paths(live) - field_paths(stored) == set()


def test_a_draft_is_no_more_than_its_plan_and_conditions():
    assert {each.name for each in fields(Draft)} == {"plan", "conditions"}


def test_the_formats_know_nothing_of_the_live_types():
    imported = {
        name
        for path in Path(formats.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in ([node.module] if hasattr(node, "module") else [n.name for n in node.names])
    }
    own = {name for name in imported if name.startswith(formats.__name__)}
    assert imported - own == {"datetime", "typing", "pydantic"}
