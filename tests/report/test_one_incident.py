"""Markers planted in a log, and a lone call, leave no trace in what stakeholders are given."""

import io
import json
import re
import zipfile
from dataclasses import replace

import h3
import numpy as np
import pytest

import emscore
from emscore import Conditions, Plan, Scenario, Site
from emscore.assembly.study import Sources, assemble
from emscore.demand.sites import busy_zones, propose_sites
from emscore.report import exports, maps
from emscore.report.redaction import redacted
from emscore.storage.archive import pack
from emscore.storage.saved import as_saved
from tests.builders import with_bases
from tests.files import BASES, incidents, write_study
from tests.report.reading import Report, two_towns

LONE = 52.62, -1.75


def everything_shared(report):
    with zipfile.ZipFile(io.BytesIO(exports.archive(report.findings))) as archive:
        texts = [archive.read(name) for name in archive.namelist() if name != "tables.xlsx"]
    return report.html + b"".join(texts).decode()


def test_no_cell_of_the_log_is_quoted(tmp_path):
    calls = incidents(400).astype(str).assign(hospital="General")
    markers = ["Zebedee O'Quux", 'said "xyzzy"', "14 Plugh Road", "chest pain at home"]
    for number, column in enumerate(calls):
        for row, marker in enumerate(markers, 330 + 4 * number):
            calls.loc[row, column] = marker
    calls.loc[275, "on_scene"] = "2024-05-01 03:47:19"
    hospitals = "name,lat,lon\nGeneral,52.48,-1.9"
    study = emscore.load_study(write_study(tmp_path, calls=calls, bases=BASES, hospitals=hospitals))

    shared = everything_shared(Report(study, days=2))

    traces = re.compile(r"Zebedee|Quux|xyzzy|Plugh|chest pain|row 277|03:47")
    assert len(set(traces.findall(" ".join(study.warnings)))) >= 4
    assert traces.findall(shared) == []
    assert "could not be read as a time" in shared


@pytest.mark.parametrize(
    ("note", "shown"),
    [
        ("Such as 'the call', \"it's\" or 'a\\'b \"c\"'.", "Such as […] or […]."),
        ("The roster lacks Zebedee Quux and Ølsen.", "The roster lacks […] and […]."),
        ("See row 1,204, rows 7 and 9, or line 3.", "See row […], rows […], or line […]."),
        ("From 2024-05-09T03:00:00+01:00 to 9/5/24 14:00.", "From […] to […]."),
        ("On 9 May 2024 at 14:00, or May 9, or at 03:47.", "On […], or […], or at […]."),
        ("They lie at 52.48123, -1.902, or 406123.5 286001.", "They lie at […], or […]."),
        ("Call F240091 is in 87194ad30ffffff.", "Call […] is in […]."),
        ("In 3 of the 200 calls.", "In fewer than 10 of the 200 calls."),
        ("Today's bases' 12,345 calls (8.5%) from 07:00 to 18:30, in EPSG:27700.", None),
        ("'St Quux' and Xyzzy (old) take the codes 'A1', '2'.", None),
    ],
)
def test_a_note_that_nobody_foresaw_loses_its_details_and_keeps_its_sense(note, shown):
    study = with_bases(two_towns(days=2), name=("St Quux", "Xyzzy (old)"))
    assert redacted(study, [note]) == [shown or note]


def test_sites_are_proposed_only_where_calls_are_many():
    calls = np.array([40, 12, 9, 1])
    minutes = np.abs(np.subtract.outer(*[np.array([0.0, 5, 20, 90])] * 2))
    allowed = busy_zones(np.repeat(range(4), calls), 4)

    assert sorted(propose_sites(minutes, calls, 4)) == [0, 1, 2, 3]
    assert sorted(propose_sites(minutes, calls, 4, allowed=allowed)) == [0, 1]
    assert list(busy_zones(np.repeat(range(4), [4, 3, 2, 1]), 4)) == [True, True, False, False]


@pytest.fixture
def with_a_lone_call():
    calls = incidents(600)
    calls.loc[100, ["lat", "lon"]] = LONE
    return calls


def test_a_site_in_a_quiet_hexagon_is_not_shown_there(with_a_lone_call, tmp_path):
    study = emscore.load_study(write_study(tmp_path, calls=with_a_lone_call, bases=BASES))
    region, calls = study.region, np.bincount(study.log.calls.zone)
    lone = region.zones.ids.index(h3.latlng_to_cell(*LONE, h3.get_resolution(region.zones.ids[0])))
    zones = [lone, np.where(calls < 10, calls, 0).argmax(), calls.argmax()]
    sites = [replace(region.bases[0], id=f"P{n}", node=int(zone)) for n, zone in enumerate(zones)]
    study = replace(study, region=replace(region, bases=(*region.bases, *sites)))
    plan = Plan.from_units(dict.fromkeys(["P0", "P1", "P2", "Mine"], 1))
    mine = Conditions(new_sites=(Site("Mine", "Mine", 52.63, -1.73),))

    layer = json.loads(exports.plans_geojson(study, [Scenario("Sites", plan, mine)]))

    shown = {
        each["properties"]["base"]: each["geometry"] and each["geometry"]["coordinates"][::-1]
        for each in layer["features"]
    }
    assert (shown["P0"], shown["Mine"]) == (None, [52.63, -1.73])
    assert shown["P2"] == pytest.approx(region.lat_lon[zones[2]], abs=1e-6)
    cell = region.zones.ids[zones[1]]
    larger = [h3.cell_to_parent(cell, h3.get_resolution(cell) - step) for step in (1, 2)]
    assert shown["P1"] in [pytest.approx(h3.cell_to_latlng(each), abs=1e-6) for each in larger]


def km_from_the_lone_call(study):
    spots = study.region.lat_lon[study.region.base_nodes]
    return np.array([h3.great_circle_distance(LONE, tuple(spot)) for spot in spots])


def test_no_site_is_proposed_on_a_lone_call_and_a_saved_one_stays_off_the_map(
    with_a_lone_call, tmp_path
):
    source = write_study(tmp_path, calls=with_a_lone_call)
    assert km_from_the_lone_call(emscore.load_study(source)).min() > 5
    sources = Sources.at(source)
    earlier = assemble(sources, imported := sources.import_log(), sites_anywhere=True).study
    (tmp_path / "earlier.emscore").write_bytes(pack(as_saved(sources, imported, earlier)))

    study = emscore.load_study(tmp_path / "earlier.emscore")

    assert (study.region.bases, study.warnings) == (earlier.region.bases, earlier.warnings)
    km = km_from_the_lone_call(study)
    assert km.min() < 1.5
    lone, other = (study.region.bases[index] for index in (km.argmin(), 0))
    study = replace(study, current=Scenario("Both", Plan.from_units({lone.id: 1, other.id: 3})))
    (drawn,) = maps.lateness_maps(Report(study, days=2).findings)
    assert [mark.tip for mark in drawn.bases] == [other.name]
