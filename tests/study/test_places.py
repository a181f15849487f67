"""Places are checked against each other and against the log."""

import numpy as np
import pandas as pd
import pytest

from emscore import InputError
from emscore.io.places.columns import named_as_weights
from tests.study.towns import KM, calls, load, places, reopened, warned

ZONES = {"a": 0, "b": 6}
BASE = places({"P": 1}, units=1)
LOG = calls(list("bbba") * 12)


def zones_with(**columns):
    return {"zones": places(ZONES, **columns), "bases": BASE}


@pytest.mark.parametrize("header", ["Population", "P0010001"])
def test_a_count_of_people_is_the_demand_only_without_a_log(tmp_path, header):
    files = zones_with(AREA=[2.5, 7.25], **{header: [900, 100]})
    study = load(tmp_path, **files)
    assert (list(study.zone_demand), warned(study, header)) == ([0.9, 0.1], True)

    for study in (load(tmp_path, calls=LOG, **files), reopened(tmp_path)):
        assert (study.region.zones.weight, warned(study, header)) == (None, False)
        assert study.zone_demand[1] == pytest.approx(0.75, abs=0.03)


def test_a_census_total_is_told_from_its_other_columns():
    totals = ["POP2000", "TOTPOP", "POP100", "B01003_001E", "Einwohner", "aantal_inwoners"]
    others = ["POP00_SQMI", "P0010002", "POP_DENSITY", "HOUSEHOLDS", "Einwohner je km2"]
    assert set(named_as_weights(others + totals)) == set(totals)


def test_a_column_named_weight_wins_and_is_doubted_only_if_the_log_disagrees(tmp_path):
    study = load(tmp_path, calls=LOG, **zones_with(weight=[9, 1]))
    assert (list(study.zone_demand), warned(study, "the two disagree")) == ([0.9, 0.1], True)
    assert not load(tmp_path, calls=LOG, **zones_with(weight=[3, 7])).warnings
    study = load(tmp_path, calls=LOG, places='weight = ""', **zones_with(weight=[9, 1]))
    assert (study.region.zones.weight, study.warnings) == (None, ())


def test_any_column_can_be_made_the_demand(tmp_path):
    files = zones_with(Over75=[30, 10], Population=["n/k", 5])
    load(tmp_path, calls=LOG, places='weight = "over75"', **files)
    assert list(reopened(tmp_path).zone_demand) == [0.75, 0.25]
    assert load(tmp_path, calls=LOG, **files).region.zones.weight is None
    assert warned(load(tmp_path, **zones_with(Over75=[30, 10])), "'Over75'")
    with pytest.raises(InputError, match=r"no column 'Over65'.*'Over75'"):
        load(tmp_path, places='weight = "Over65"', **files)


@pytest.mark.parametrize(
    "columns",
    [
        {"Number": [14, 3]},
        {"ObjectID": [1, 2], "STN_NO": [14, 3]},
        {"Dept ID": [8, 8], "Phone Number": [555, 556], "Depot Code": [14, 3]},
        {"GeoID": ["", ""], "id": ["14.000000", "3.000000"]},
        {"Station ID": ["NULL", "NULL"], "Nr.": [14, 3]},
        {"Kaserne": [14, 3], "Built": [1990, 1971]},
    ],
)
def test_ids_come_from_a_column_that_works(tmp_path, columns):
    bases = pd.DataFrame(columns).join(places({"": 1, " ": 5})[["lat", "lon"]])
    assert list(load(tmp_path, zones=places(ZONES), bases=bases).region.base_index) == ["14", "3"]


def test_the_log_shows_which_column_holds_the_ids_and_the_planner_can_overrule_it(tmp_path):
    hospitals = places({"7001": 0, "7002": 6}, Abbr=["STM", "GEN"]).rename(
        columns={"id": "Site ID"}
    )
    files = zones_with() | {"hospitals": hospitals, "calls": LOG.assign(hospital="GEN")}
    for study in (load(tmp_path, **files), reopened(tmp_path)):
        assert (set(study.log.calls.hospital), warned(study, "from 'Abbr'")) == ({1}, True)
    study = load(tmp_path, places='hospital_id = "Site ID"', **files)
    assert [each.id for each in study.region.hospitals] == ["7001", "7002"]


def test_a_row_counter_is_not_taken_for_the_logs_station_numbers(tmp_path):
    bases = places({"x": 1, "y": 5}, FID=[1, 2], name=["Port", "Quay"]).drop(columns="id")
    study = load(tmp_path, zones=places(ZONES), bases=bases, calls=LOG.assign(station=2))
    assert list(study.region.base_index) == ["Port", "Quay"]


def test_shifts_may_name_a_base_as_its_file_wrote_it(tmp_path):
    files = {"zones": places(ZONES), "bases": places({"12.000000": 1})}
    study = load(tmp_path, more='[[shifts]]\nbase = "12.000000"', **files)
    assert study.current.plan.units == {"12": 1}


def test_census_tracts_keep_their_decimals(tmp_path):
    tracts = {"101.10": 0, "101.1": 2, "102.00": 4}
    assert load(tmp_path, zones=places(tracts), bases=BASE).region.zones.ids == tuple(tracts)


def test_one_district_may_be_spelt_in_several_ways(tmp_path):
    names = ["ST MARYS", "St. Mary's", "St. Mary's", "Süd-Ost", "sud ost", "1-1", "11", "1.1"]
    zones = places(dict(zip("abcdefgh", range(8), strict=True)), district=names)
    region = load(tmp_path, zones=zones, bases=BASE).region
    found = [region.districts[each].name for each in region.zones.district]
    assert found == [*["St. Mary's"] * 3, *["Süd-Ost"] * 2, "1-1", "11", "1.1"]


@pytest.mark.parametrize(("km", "is_doubted"), [(25, False), (60, True), (300, True)])
def test_a_base_far_from_every_zone_is_named(tmp_path, km, is_doubted):
    study = load(tmp_path, zones=places(ZONES), bases=places({"P": 1, "Far": km}))
    assert warned(study, f"'Far' lies {km - 6} km") == is_doubted


def test_units_that_are_not_given_are_named_except_at_a_candidate_site(tmp_path):
    status = ["existing", "existing", "candidate", "existing"]
    bases = places({"P": 1, "Q": 2, "R": 3, "S": 4}, units=[2, "#N/A", "", 0], status=status)
    assert warned(load(tmp_path, zones=places(ZONES), bases=bases), "units of 'Q' are not given")


def test_far_hospitals_are_left_out_unless_the_log_names_them_or_all_are_far(tmp_path):
    files = zones_with() | {"hospitals": places({"Far": 700, "Near": 3})}
    assert [each.id for each in load(tmp_path, calls=LOG, **files).region.hospitals] == ["Near"]
    for faulty in ({"calls": LOG.assign(hospital="Far")}, {"hospitals": places({"Far": 700})}):
        with pytest.raises(InputError, match=r"'Far' is 69. km from the nearest zone"):
            load(tmp_path, **files | faulty)


@pytest.mark.parametrize(
    "parts", [[(179.99, 1, 180, 1.02), (-180, 1, -179.97, 1.02)], [(179.99, 1, -179.97, 1.02)]]
)
def test_a_zone_across_180_degrees_has_its_centre_there(tmp_path, parts):
    log = LOG.drop(columns="zone").assign(lat=1.01, lon=[179.995, -179.975] * 24)
    load(tmp_path, outlines=[({"id": "a"}, parts)], bases="id,lat,lon\nP,1,179.98", calls=log)
    study = reopened(tmp_path)
    np.testing.assert_allclose(study.region.lat_lon[0], [1.01, -179.99])
    assert len(study.log.calls) == len(log)


def test_a_zone_stands_on_the_part_with_its_calls_or_else_on_the_largest(tmp_path):
    small, large = (30, 1, 30.02, 1.02), (30 + 50 * KM, 1, 30.06 + 50 * KM, 1.06)
    files = {"outlines": [({"id": "a"}, [small, large])], "bases": BASE}
    log = LOG.drop(columns="zone").assign(lat=1.005, lon=np.linspace(30.001, 30.019, len(LOG)))

    np.testing.assert_allclose(load(tmp_path, **files).region.lat_lon[0], [1.03, 30.03 + 50 * KM])
    for study in (load(tmp_path, calls=log, **files), reopened(tmp_path)):
        np.testing.assert_allclose(study.region.lat_lon[0], [1.01, 30.01])
