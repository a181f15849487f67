import shutil

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore.assembly.road_check import missing_link_warnings
from emscore.assembly.study import Sources, assemble
from emscore.io.files import File
from tests.builders import make_calls, make_study
from tests.files import incidents
from tests.roads.networks import BANKS, INLET, extract, places, write_road_study

ZONES = places("Z", BANKS)


@pytest.fixture
def inlet(tmp_path):
    return write_road_study(tmp_path, INLET, zones=ZONES, bases=places("B", [(0, 0)], units=1))


def test_a_study_file_names_its_roads(inlet):
    study = emscore.load_study(inlet)

    minutes = study.region.base_minutes[0]
    assert minutes[[20, 41, 21]] == pytest.approx([10, 11, 21], abs=0.05)
    assert 0 < minutes[0] < 0.5
    assert "quickest route on the roads" in " ".join(study.assumptions)
    assert not study.warnings


def test_the_roads_stay_among_the_files_through_an_edit(inlet):
    sources = Sources.at(inlet).edited({"name": "Renamed"})

    assert sources.files["roads.osm"] == INLET


def test_a_saved_study_has_the_same_times_without_the_file_or_the_cache(inlet, home, tmp_path):
    before = emscore.load_study(inlet)
    emscore.save_study(inlet, tmp_path / "saved.emscore")
    (tmp_path / "roads.osm").unlink()
    shutil.rmtree(home)

    after = emscore.load_study(tmp_path / "saved.emscore")

    assert (after.region.minutes == before.region.minutes).all()
    assert (after.assumptions, after.warnings) == (before.assumptions, before.warnings)


def test_sites_are_proposed_by_road(tmp_path):
    region = emscore.load_study(write_road_study(tmp_path, INLET, zones=ZONES)).region

    assert region.lat_lon[region.bases[0].node, 0] == ZONES["lat"].max()


def test_a_matrix_wins_over_roads_and_says_so(inlet):
    ids = [*ZONES["id"], "B0"]
    rows = "".join(f"{start},{end},7\n" for start in ids for end in ids)
    matrix = File("minutes.csv", f"from,to,minutes\n{rows}".encode())
    sources = Sources.at(inlet).edited({"travel": {"matrix": matrix.name}}, [matrix])

    study = assemble(sources, None).study

    assert (study.region.base_minutes == 7).all()
    assert "roads.osm is not used" in " ".join(study.warnings)


def test_doubtful_places_are_named_in_the_warnings(tmp_path):
    file = extract(([(0, 0), (0, 10)], {}), ([(2, 0), (2, 0.5)], {}))
    zones = places("Z", [(0, 0), (0, 1), (2, 0), (2, 0.5)], weight=[4, 4, 1, 1])
    bases = places("B", [(0, 0), (-3, 0)], name=["Town", "Moor"])

    cut_off, far = emscore.load_study(
        write_road_study(tmp_path, file, zones=zones, bases=bases)
    ).warnings

    assert "do not lead to and from the rest: 2 zones, with 20.0% of the demand" in cut_off
    assert "from any road: 1 base ('Moor')" in far
    assert "up to 3.0 km" in far


@pytest.mark.parametrize("driven_min", [3, 8, 13, 18])
def test_a_unit_driving_home_stays_on_its_side_of_the_water(inlet, driven_min):
    region = emscore.load_study(inlet).region
    # It clears at the mouth of the far bank at minute 31, and is called back there.
    calls = make_calls([0, 31 + driven_min], zone=21)

    result = emscore.simulate(make_study(region, calls, return_speed=1), replay=True)

    assert list(result.calls["response_min"]) == pytest.approx([21, driven_min], abs=0.1)


def test_roads_that_cover_only_part_of_the_region_are_a_warning(tmp_path):
    zones = places("Z", [(0, north) for north in range(10)], weight=1)
    study = write_road_study(tmp_path, extract(([(0, 0), (0, 4.5)], {})), zones=zones)

    assert "only part of the region: 30% of the demand" in emscore.load_study(study).warnings[0]


@pytest.mark.parametrize(("far_bank_min", "count"), [(2, 1), (20, 0)])
def test_drives_far_quicker_than_the_roads_allow_are_a_warning(tmp_path, far_bank_min, count):
    calls, spots = incidents(60), np.array([(0, 3), (0, 8), (1, 0)] * 20)
    calls[["lat", "lon"]] = places("C", spots)[["lat", "lon"]]
    minutes = pd.to_timedelta([3, 8, far_bank_min] * 20, "min")
    calls = calls[["id", "received", "en_route", "lat", "lon"]]
    calls = calls.assign(on_scene=calls["en_route"] + minutes)
    bases = places("B", [(0, 0)], units=2)
    study = emscore.load_study(
        write_road_study(tmp_path, INLET, calls=calls, zones=ZONES, bases=bases)
    )

    warnings = missing_link_warnings(study.region, study.log)

    said = "33% of its drives: ambulances get there in about 2 min, where the roads take 21"
    assert [said in each for each in warnings] == [True] * count
