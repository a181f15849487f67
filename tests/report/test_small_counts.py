import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import emscore
from emscore import Scenario, Standard
from emscore.model.region import District
from emscore.report import exports
from emscore.report.disclosure import map_areas, to_pool, without_small_counts
from tests.builders import plan_of, random_study
from tests.files import BASES, incidents, write_study
from tests.report.reading import Report, two_towns

CALLS = 48 * 60


@given(st.lists(st.integers(0, 30), min_size=1, max_size=8))
def test_neither_a_row_nor_what_the_rows_leave_of_the_total_is_small(counts):
    counts = np.array(counts)
    shown = counts[~to_pool(counts[None])]
    assert (shown >= 10).all()
    if counts.sum() >= 10:
        assert not 0 < counts.sum() - shown.sum() < 10


@pytest.mark.parametrize("days", [None, 400], ids=["recorded calls", "many drawn calls"])
def test_a_quiet_district_and_a_rare_priority_are_hidden(days):
    district, priority = (np.arange(CALLS) % 3 == 0).astype(int), np.ones(CALLS, dtype=int)
    district[[5, 6, 7, -1, -2]], priority[[8, 9, 10, -5, -6]] = 2, 2
    standards = [Standard(minutes=8), Standard(minutes=9, priority=2)]
    study = two_towns(district=district, priority=priority, standards=standards)
    districts = (*study.region.districts, District("Hamlet"))
    study = replace(study, region=replace(study.region, districts=districts))

    report = Report(study, Scenario("Split", plan_of(2, 1)), days=days)

    tables = exports.tables(report.findings)
    assert "Hamlet" not in report.html + "".join(each.to_csv() for each in tables.values())
    assert sorted(row[0] for row in report.rows("districts")[1:]) == ["East*", "West"]
    calls = report.findings.sides[1].calls
    assert tables["districts"].set_index("district").loc["East*", "on_time"] == pytest.approx(
        calls[calls["district"] != "West"]["on_time"].mean()
    )
    assert report.rows("standards")[-1] == ["Not shown: it covers too few calls."]
    assert tables["standards"].query("standard.str.contains('Priority 2')")["achieved"].isna().all()


def test_a_base_with_few_calls_cannot_be_worked_out_from_the_others():
    zone = np.zeros(CALLS, dtype=int)
    zone[-3:] = 1
    report = Report(two_towns(today=(9, 1), zone=zone))
    assert [row[2] for row in report.rows("workload")[3:]] == ["\N{EN DASH}"] * 2
    assert list(exports.tables(report.findings)["workload"]["base"]) == [""]


def test_a_lone_incident_leaves_no_trace_on_a_map(tmp_path):
    calls = incidents(600)
    calls.loc[300, ["lat", "lon"]] = 52.9, -1.2
    study = emscore.load_study(write_study(tmp_path, calls=calls, bases=BASES))

    areas, html = map_areas(study), Report(study).html

    counts = pd.Series(study.log.calls.zone).value_counts()
    assert min(counts[area.zones].sum() for area in areas) >= 10
    assert any(len(area.zones) > 1 for area in areas)
    layer = json.loads(exports.coverage_geojson(study, [study.current]))["features"]
    drawn = [shapely.geometry.shape(each["geometry"]) for each in layer]
    assert shapely.distance(drawn, shapely.Point(-1.2, 52.9)).min() > 0.3
    assert not [each for each in calls["id"] if each in html]


def test_small_counts_leave_the_engines_notes():
    assert without_small_counts(
        "Nobody reached 1 call, 12 calls or 1,003 rows; priority 1 calls wait."
    ) == ("Nobody reached fewer than 10 calls, 12 calls or 1,003 rows; priority 1 calls wait.")
    study = replace(two_towns(), warnings=("No arrival is recorded for 2 incidents.",))
    assert "recorded for fewer than 10 incidents" in Report(study).text("assumptions")


def test_a_handful_of_calls_has_no_report():
    with pytest.raises(emscore.InputError, match="single patients"):
        Report(random_study(0, calls=9), days=100)
