"""A matrix is checked against the places and the log."""

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore import InputError
from emscore.model.region import NO_ROUTE_MIN as NONE
from tests.storage.archives import with_manifest, zipped
from tests.study.towns import calls, load, places, reopened, warned

ZONES = {"a": 0, "b": 3, "c": 7, "d": 12, "e": 30}
BASES = {"P": 1, "Q": 29}
MINUTES = np.array([[2, 3, 8, 14, 36], [36, 32, 28, 22, 2.0]])
PLACED = {"zones": places(ZONES), "bases": places(BASES)}
BARE = {name: table[["id"]] for name, table in PLACED.items()}


def wide(values, rows=BASES, columns=ZONES):
    return pd.DataFrame(values, list(rows), list(columns)).rename_axis("from").reset_index()


def long(values, header="time", rows=BASES, columns=ZONES):
    return wide(values, rows, columns).melt("from", var_name="to", value_name=header)


def with_mark(mark, scale=1):
    """Q is on an island with zone e."""
    values = (MINUTES * scale).astype(object)
    values[0, 4] = values[1, :4] = mark
    return values


ISLAND = with_mark(NONE).astype(float)


@pytest.mark.parametrize(
    ("shape", "unit", "scale"),
    [(wide, "seconds", 60), (long, "hours", 1 / 60), (long, "milli", 60_000)],
)
def test_the_unit_is_found_from_the_speeds(tmp_path, shape, unit, scale):
    study = load(tmp_path, matrix=shape(MINUTES * scale), **PLACED)
    np.testing.assert_allclose(study.region.base_minutes, MINUTES)
    assert warned(study, f"read as {unit}")


def test_metres_are_driven_at_the_studys_speed(tmp_path):
    study = load(tmp_path, matrix=wide(MINUTES * 1100), **PLACED)
    # A kilometre a minute, and a minute and a half to gather and lose speed.
    np.testing.assert_allclose(study.region.base_minutes, MINUTES * 1.1 + 1.5)


def test_with_no_positions_the_log_shows_the_unit_and_without_it_nothing_is_changed(tmp_path):
    log = calls(list("abc") * 6)
    log["on_scene"] = log["received"] + pd.Timedelta(minutes=5)
    study = load(tmp_path, matrix=wide(MINUTES * 60), calls=log, **BARE)
    np.testing.assert_allclose(study.region.base_minutes, MINUTES)

    study = load(tmp_path, matrix=wide(MINUTES * 30), **BARE)
    assert study.region.base_minutes[0, 0] == 60
    assert warned(study, "Is it in seconds")


def test_a_stated_unit_holds(tmp_path):
    study = load(tmp_path, matrix=long(MINUTES * 30, "minutes"), **PLACED)
    assert (study.region.base_minutes[0, 0], warned(study, "Is it in seconds")) == (60, True)

    matrix = long(MINUTES, "seconds")
    study = load(tmp_path, matrix=matrix, travel='matrix_unit = "minutes"', **PLACED)
    assert (study.region.base_minutes.tolist(), study.warnings) == (MINUTES.tolist(), ())


@pytest.mark.parametrize("mark", [0, "0.0", 999, 99999, 1e6, 3.4e38, -1, "Inf", "no route"])
def test_marks_for_no_route_are_no_drives(tmp_path, mark):
    files = BARE if mark in (0, 999) else PLACED
    study = load(tmp_path, matrix=wide(with_mark(mark)), **files)
    assert study.region.base_minutes.tolist() == ISLAND.tolist()
    assert study.region.minutes[3, 4] == NONE


@pytest.mark.parametrize(("mark", "header"), [(9999, "seconds"), ("inf", "time")])
def test_marks_among_seconds_are_found_again_in_a_saved_study(tmp_path, mark, header):
    study = load(tmp_path, matrix=long(with_mark(mark, 60), header), **PLACED)
    again = reopened(tmp_path)
    np.testing.assert_allclose([study.region.base_minutes, again.region.base_minutes], [ISLAND] * 2)
    assert again.warnings == study.warnings


def test_a_blank_is_no_route_only_if_the_planner_says_so(tmp_path):
    with pytest.raises(InputError, match="times from the bases 'Q'"):
        load(tmp_path, matrix=wide(MINUTES, "PX"), travel='no_route = ["blank"]', **PLACED)
    with pytest.raises(InputError, match="lacks 5 of the times"):
        load(tmp_path, matrix=wide(with_mark("")), **PLACED)
    study = load(tmp_path, matrix=wide(with_mark("")), travel='no_route = ["blank"]', **PLACED)
    assert (study.region.base_minutes.tolist(), study.warnings) == (ISLAND.tolist(), ())


@pytest.mark.parametrize("files", [PLACED, BARE], ids=["placed", "bare"])
def test_true_zeros_and_long_drives_raise_no_alarm(tmp_path, files):
    values = [[0, 3, 8, 14, 99], [99, 96, 91, 85, 0]]
    study = load(tmp_path, matrix=wide(values), **files)
    assert (study.region.base_minutes.tolist(), study.warnings) == (values, ())


def test_a_table_in_bands_of_five_minutes_has_true_zeros_between_neighbours(tmp_path):
    km = 3 * np.arange(12)
    zones, banded = numbered(km), np.abs(km[:, None] - km) // 5 * 5
    study = load(
        tmp_path, matrix=wide(banded, zones, zones), zones=places(zones), bases=places(zones)
    )
    assert (study.region.minutes.tolist(), study.warnings) == (banded.tolist(), ())


def test_zeros_in_one_half_take_the_way_back(tmp_path):
    km = np.array(list(ZONES.values()))
    whole = 1.5 * np.abs(km[:, None] - km)
    matrix = wide(np.triu(whole), ZONES)
    study = load(tmp_path, matrix=matrix, zones=PLACED["zones"], bases="id,zone\nP,d")
    assert study.region.minutes.tolist() == whole.tolist()


def test_no_patient_is_taken_where_there_is_no_route(tmp_path):
    hospitals = places({"H": 7})
    region = load(tmp_path, matrix=wide(ISLAND), hospitals=hospitals, **PLACED).region
    assert list(region.hospital_nodes(np.array([0, 4]), np.array([0, 0]))) == [2, 4]


def test_a_zone_that_no_base_reaches_is_named_and_does_not_swell_the_default_fleet(tmp_path):
    files = {"zones": PLACED["zones"], "bases": PLACED["bases"][:1], "calls": calls(list("ae") * 9)}
    study = load(tmp_path, matrix=wide(ISLAND[:1], "P"), **files)
    assert (warned(study, "route to the zones 'e'"), study.current.plan.fleet_size) == (True, 1)


def test_a_covering_model_reaches_every_zone_or_names_those_that_it_cannot(tmp_path):
    study = load(tmp_path, matrix=wide(ISLAND), **PLACED)
    one, two = (emscore.solve(study, "p-median", bases=count) for count in (1, 2))
    assert "no route to the zones 'e'" in one.notes[-1]
    assert (two.objective, two.notes) == (pytest.approx((2 + 3 + 8 + 14 + 2) / 5), ())


def numbered(km):
    return {str(number): each for number, each in enumerate(km, 1)}


@pytest.mark.parametrize(
    ("layout", "km"),
    [
        ("rows", [29, 1]),
        ("rows", [12, 29, 1, 6, 4]),
        ("columns", [12, 29, 1, 6, 4]),
        ("long", [8, 29, 1, 6, 4, 13, 20]),
        ("no positions", [12, 29, 1, 6, 4]),
    ],
)
def test_bases_that_count_from_one_keep_their_own_times(tmp_path, km, layout):
    bases, zones = numbered(km), numbered(ZONES.values())
    minutes = 1 + 1.25 * np.abs(np.array(km)[:, None] - list(zones.values()))
    matrix = wide(minutes.T, zones, bases) if layout == "columns" else wide(minutes, bases, zones)
    if layout == "long":
        matrix = long(minutes, "minutes", bases, zones)
    kept = ["id"] if layout == "no positions" else ["id", "lat", "lon"]

    study = load(tmp_path, matrix=matrix, zones=places(zones)[kept], bases=places(bases)[kept])

    assert study.region.base_minutes.tolist() == minutes.tolist()
    assert warned(study, "share ids")


def test_a_matrix_of_zones_stays_one_beside_bases_that_count_from_one(tmp_path):
    zones, km = numbered(ZONES.values()), np.array(list(ZONES.values()))
    minutes = 1 + 1.25 * np.abs(km[:, None] - km)
    files = {"zones": places(zones), "bases": places(numbered([29, 7]))}
    study = load(tmp_path, matrix=wide(minutes, zones, zones), **files)
    assert (study.region.base_minutes.tolist(), study.warnings) == (minutes[[4, 2]].tolist(), ())

    study = load(
        tmp_path, matrix=wide(minutes, zones, zones), travel='matrix_bases="rows"', **files
    )
    assert study.region.base_minutes.tolist() == minutes[:2].tolist()


def test_a_hospital_does_not_take_the_row_of_the_base_with_its_number(tmp_path):
    files = PLACED | {"bases": places(numbered([1, 29])), "hospitals": places(numbered([12]))}
    assert load(tmp_path, matrix=wide(MINUTES, "12"), **files).region.hospitals[0].node == 3


def test_hospitals_beyond_the_area_of_the_matrix_are_left_out(tmp_path):
    study = load(tmp_path, matrix=wide(MINUTES), hospitals=places({"Far": 200, "H": 7}), **PLACED)
    assert [(each.id, each.node) for each in study.region.hospitals] == [("H", 2)]


def test_a_matrix_may_know_the_bases_by_name_and_have_columns_of_text(tmp_path):
    matrix = wide(MINUTES, ["Port", "Quay"]).assign(Checked=["by Jo", ""], Notes=[2019, "new"])
    bases = places(BASES, name=["Port", "Quay"])
    study = load(tmp_path, matrix=matrix, zones=PLACED["zones"], bases=bases)
    assert list(study.region.base_index) == ["P", "Q"]
    assert study.region.base_minutes.tolist() == MINUTES.tolist()


def test_ids_that_a_gis_wrote_with_decimals_are_whole(tmp_path):
    zones = {f"{number}.000000": km for number, km in enumerate(ZONES.values(), 101)}
    files = PLACED | {"zones": places(zones)}
    region = load(tmp_path, matrix=wide(MINUTES, columns=zones), **files).region
    assert region.zones.ids == ("101", "102", "103", "104", "105")
    assert region.base_minutes.tolist() == MINUTES.tolist()


def test_a_study_in_format_1_keeps_the_reading_that_it_had(tmp_path):
    def as_format_1(manifest):
        settings, first = manifest["settings"], emscore.storage.formats.study_1
        manifest |= {"version": 1, "outcome": None}
        manifest["settings"] = {
            table: {key: settings[table][key] for key in keys}
            for table, keys in [
                ("incidents", ["files"]),
                ("places", ["zones", "bases"]),
                ("travel", ["matrix"]),
            ]
        }
        for name, notes in manifest["files"].items():
            kept = first.FileNotes.model_fields.keys() - ({"columns"} if "zones" in name else set())
            manifest["files"][name] = {key: notes[key] for key in kept}

    written = with_mark(0, 60).astype(float)
    files = PLACED | {"zones": places(ZONES, Population=[4, 1, 1, 1, 1])}
    load(tmp_path, matrix=wide(written), calls=calls(["b"] * 9), **files)
    reopened(tmp_path)
    path = tmp_path / "saved.emscore"
    path.write_bytes(zipped(with_manifest(path, as_format_1)))
    emscore.save_study(path, path)

    study = emscore.load_study(path)
    assert (study.region.base_minutes.tolist(), study.zone_demand[0]) == (written.tolist(), 0.5)
    assert warned(study, "Is it in seconds")
