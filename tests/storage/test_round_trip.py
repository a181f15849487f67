"""A saved study is the same study, holds nothing private, and stays readable."""

import json
import shutil
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore.assembly.study import Sources
from emscore.io.files import File
from emscore.storage.archive import unpack
from emscore.storage.file_roles import files_by_role
from tests.files import csv_file, incidents, write_study
from tests.roads.networks import BANKS, INLET, places, write_road_study
from tests.storage.archives import members_of, with_manifest, zipped
from tests.storage.small_study import FIXTURES, PRIVATE, SCENARIOS, figures, write_sources


def assert_same(first, second, where="study"):
    """Field by field, so that a field added later is checked too."""
    if is_dataclass(first):
        for field in fields(first):
            name = field.name
            assert_same(getattr(first, name), getattr(second, name), f"{where}.{name}")
    elif isinstance(first, pd.DataFrame):
        pd.testing.assert_frame_equal(first, second, obj=where)
    else:
        np.testing.assert_equal(first, second, err_msg=where)


def saved_and_opened(source, folder, **options):
    emscore.save_study(source, folder / "saved.emscore", **options)
    return emscore.load_study(folder / "saved.emscore")


@pytest.mark.parametrize("with_matrix", [False, True])
def test_a_saved_study_opens_the_same_without_its_files(tmp_path, with_matrix):
    (home := tmp_path / "first machine").mkdir()
    source = write_sources(home, with_matrix=with_matrix)
    original = replace(emscore.load_study(source), scenarios=SCENARIOS)
    emscore.save_study(source, tmp_path / "a.emscore", scenarios=SCENARIOS)
    shutil.rmtree(home)

    opened = emscore.load_study(tmp_path / "a.emscore")

    assert_same(opened, original)
    for scenario in SCENARIOS:
        calls = [emscore.simulate(each, scenario, days=7).calls for each in (opened, original)]
        assert calls[0].equals(calls[1])
    assert_same(saved_and_opened(tmp_path / "a.emscore", tmp_path), original)


@pytest.mark.parametrize("path", ["san-francisco/study.toml", "utrecht/study.toml"])
def test_real_exports_open_the_same(reference, reference_study, tmp_path, path):
    opened, original = saved_and_opened(reference / path, tmp_path), reference_study(path)
    assert len(opened.warnings) == len(original.warnings)
    assert_same(replace(opened, warnings=()), replace(original, warnings=()))


def test_a_road_file_goes_with_the_study(tmp_path):
    source = write_road_study(tmp_path, INLET, zones=places("Z", BANKS))
    opened = saved_and_opened(source, tmp_path)
    assert opened.region.roads is not None
    np.testing.assert_equal(opened.region.minutes, emscore.load_study(source).region.minutes)


def test_one_file_may_fill_two_roles_and_no_folder_is_named(tmp_path):
    (tmp_path / "places.csv").write_text("id,lat,lon,weight\nA,52.5,-1.9,3\nB,52.4,-1.9,1")
    (source := tmp_path / "study.toml").write_text(
        f"[places]\nzones = '{tmp_path}/places.csv'\nbases = '{tmp_path}/places.csv'"
    )
    assert_same(saved_and_opened(source, tmp_path), emscore.load_study(source))
    assert tmp_path.name.encode() not in members_of(tmp_path / "saved.emscore")["study.json"]


def test_no_unmapped_column_is_stored_even_where_a_row_has_slipped(tmp_path):
    log = incidents(60)
    private = log[["id", "received"]].assign(**PRIVATE)
    lines = private.join(log.drop(columns=["id", "received"])).to_csv(index=False).splitlines()
    # Unquoted commas push the address and the notes under 'dispatched', and on to 'unit'.
    lines[5] = lines[5].replace("Zebulon Quirk", "Quirk,Zebulon")
    lines[6] = lines[6].replace("Zebulon Quirk", "Zebulon" + "," * 12 + "Quirk")
    lines[7] = ",".join(lines[7].split(",")[1:])
    source = write_study(
        tmp_path, calls="\n".join(lines), bases="id,lat,lon,Manager\nA,52.5,-1.9,Zebulon Quirk"
    )
    assert "yarrow" in " ".join(emscore.load_study(source).warnings)

    assert len(saved_and_opened(source, tmp_path).log.calls) == 57

    stored = b"".join(members_of(tmp_path / "saved.emscore").values())
    assert [word for word in (b"Zebulon", b"Quirk", b"Xanadu", b"yarrow") if word in stored] == []
    assert b"0004100" in stored


def test_rows_that_borrow_a_time_and_doubts_about_priorities_are_kept(tmp_path):
    first = incidents(30).assign(priority=["Owl", "Lark"] * 15)
    second = first.assign(received=None, unit="M9", on_scene=first["en_route"])
    source = write_study(tmp_path, calls=pd.concat([first, second]).sort_index(kind="stable"))
    original = emscore.load_study(source)
    assert "alphabetical order" in " ".join(original.warnings)
    assert "More than one unit went to 30" in " ".join(original.assumptions)
    assert_same(saved_and_opened(source, tmp_path), original)


def test_opening_guesses_nothing_again(tmp_path, monkeypatch):
    source = write_sources(tmp_path)
    original = saved_and_opened(source, tmp_path)
    for guess in ("log.rows.choose_columns", "places.reading.match_columns"):
        monkeypatch.setattr(f"emscore.io.{guess}", None)
    monkeypatch.setattr(
        "emscore.io.log.levels.guess_priorities", lambda codes: dict.fromkeys(codes, 1)
    )
    monkeypatch.setattr("emscore.assembly.calibration.fit_speeds", None)
    assert original.calibration.speed != 1
    monkeypatch.setattr("emscore.demand.zoning._FINEST", 3)
    assert_same(emscore.load_study(tmp_path / "saved.emscore"), original)


def test_a_release_that_arrives_at_other_numbers_says_so(saved_file, tmp_path):
    def as_if_by_another_release(manifest):
        manifest["outcome"]["checks"]["driving times"] *= 1.001

    path = tmp_path / "other.emscore"
    path.write_bytes(zipped(with_manifest(saved_file, as_if_by_another_release)))
    assert "arrives at other driving times" in emscore.load_study(path).warnings[-1]


def test_a_saved_log_takes_a_further_file_but_no_other_time_zone(saved_file):
    sources = unpack(File.at(saved_file)).sources
    later = csv_file(incidents(20, start="2024-07-09").assign(Kind="Ambulance"), "july.csv")
    files = [*sources.settings.incidents.files, later.name]
    assert (
        len(sources.edited({"incidents": {"files": files}}, [later]).import_log().incidents) == 180
    )
    with pytest.raises(emscore.InputError, match=r"may\.csv was saved as it was read"):
        sources.edited({"timezone": "Europe/Paris"})


def test_every_file_that_settings_can_name_has_a_slot():
    settings = Sources.at("sample").settings
    for table, section in settings:
        for key, field in getattr(type(section), "model_fields", {}).items():
            if field.annotation == str | None:
                named = settings.model_copy(update={table: section.model_copy(update={key: "x"})})
                assert set(named.file_names) <= set(files_by_role(named).values())


def test_saving_refuses_what_would_not_work_when_opened(saved_file, tmp_path):
    stray = emscore.Scenario("Stray", emscore.Plan.from_units({"nowhere": 1}))
    for name, scenario, message in [
        ("a.emscore", stray, "bases that the study lacks"),
        ("a.emscore", SCENARIOS[0], "Two scenarios are named 'Roster'"),
        ("study.toml", stray, "ends in .emscore"),
    ]:
        with pytest.raises(emscore.InputError, match=message):
            emscore.save_study(saved_file, tmp_path / name, scenarios=[scenario])
    assert list(tmp_path.iterdir()) == []


def test_the_command_line_takes_a_saved_study_and_its_scenarios(saved_file, command):
    from_files = command("simulate", saved_file.parent / "study.toml", "--replay", "--json")
    assert command("simulate", saved_file, "--replay", "--json").json == from_files.json
    assert "Growth" in command("compare", saved_file, "current", "Growth").out
    assert "Roster" in command("simulate", saved_file, "--plan", "Roster").out


@pytest.mark.parametrize("kind", ["distance", "matrix"])
def test_format_1_opens_with_its_contents_and_its_figures(kind):
    study = emscore.load_study(FIXTURES / f"format-1-{kind}.emscore")

    assert (study.name, study.synthetic) == ("Two bases", True)
    assert [(base.id, base.name, base.capacity) for base in study.region.bases] == [
        ("007", "North", 3),
        ("008", "Süd", 3),
    ]
    assert [each.name for each in study.region.districts] == ["East", "West"]
    assert [each.id for each in study.region.hospitals] == ["H1", "H2"]
    assert [(each.priority, each.minutes) for each in study.standards] == [(1, 9), (None, 12)]
    assert (len(study.log.calls), study.log.calls.id[0]) == (160, "0004100")
    assert study.current.plan.units == {"007": 2, "008": 1}
    assert study.scenarios == SCENARIOS
    assert not any("This release" in warning for warning in study.warnings)
    expected = json.loads((FIXTURES / f"format-1-{kind}.json").read_text())
    assert figures(study) == pytest.approx(expected, rel=1e-9)
