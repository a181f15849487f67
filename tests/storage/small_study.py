"""A small study with every kind of content, and the script that saves it as the fixture.

`python -m tests.storage.small_study` writes the fixtures of the current formats. Once a format has
been released, its fixtures must never be written again: raise the version instead.
"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import emscore
from emscore import Conditions, Period, Plan, Posting, Scenario, Shift, Unit
from emscore.methods.registry import METHODS
from emscore.model.draft import Draft, Edit
from emscore.storage.versions import PLAN, UNFINISHED
from emscore.storage.versions import STUDY as STUDY_FORMAT
from emscore.workspace.runs import Run
from emscore.workspace.unfinished import Unfinished
from tests.files import BASES, incidents

FIXTURES = Path(__file__).parent / "fixtures"
PRIVATE = {"Patient": "Zebulon Quirk", "Address": "9 Xanadu Mews", "Notes": "allergic to yarrow"}
CODES = {1: "Red", 2: "Amber", 3: "Green"}
STUDY = """
name = "Two bases"
synthetic = true
timezone = "Europe/London"

[incidents]
files = ["logs/may.csv", "logs/june.csv"]
keep = { Kind = ["Ambulance"] }

[places]
bases = "bases.csv"
hospitals = "hospitals.csv"
districts = "districts.geojson"
"""
STANDARDS = "\n[[standards]]\npriority = 1\nminutes = 9\n[[standards]]\nminutes = 12\nshare = 0.8\n"
_TWO_AND_TWO = (Posting("007", 2, reserved=1), Posting("008", 2))
SCENARIOS = (
    Scenario("Roster", Plan(_TWO_AND_TWO, periods=(Period(120.5, (Posting("008", 3),)),))),
    Scenario(
        "Rules",
        Plan(
            _TWO_AND_TWO,
            dispatch=emscore.GuardedDispatch(bases=("007", None), drive_min=(8.5, None)),
            redeployment=emscore.CoverageRedeployment(
                bases=("008", "007"), reach_min=6, busy_fraction=0.3, extra_moves="on-call"
            ),
        ),
    ),
    Scenario(
        "Growth",
        Plan.from_units({"007": 1, "new": 2}),
        Conditions(
            demand_factor=1.2,
            extra_handover_min=5,
            closed_hospitals=("H2",),
            district_factors=(("East", 1.5),),
            speed_factor=0.9,
            new_sites=(emscore.Site("new", "New site", 52.48, -1.9),),
        ),
    ),
)
ROSTER = """Call sign,Station,Crew,Days,From,To,Type,Reserved
007,North,Zebulon Quirk,Every day,07:00,07:00,ALS,
M2,süd,Zebulon Quirk,Mon-Fri,08:00,20:00,BLS,yes
,North,Zebulon Quirk,Sun,22:00,06:00,,
Drawn up by Zebulon Quirk,,,,,,,
"""
UNITS = (
    Unit("007", (Shift("007", start_min=420),), "ALS"),
    Unit(
        "M2", (Shift("008", (0, 1, 2, 3, 4), 480, 720, True), Shift("007", (6,), 1320, 480)), "BLS"
    ),
)
NAMED = Scenario("Named", SCENARIOS[1].plan.with_roster([UNITS[0].moved("007", "008"), UNITS[1]]))


def _district(name, west, east):
    ring = [[west, 52.3], [east, 52.3], [east, 52.7], [west, 52.7], [west, 52.3]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def write_sources(folder, *, with_matrix=False, with_roster=False):
    """160 calls in two files that overlap by 10, and 4 rows of a fire engine."""
    log = incidents(164).assign(**PRIVATE)
    log["priority"] = log["priority"].map(CODES)
    log["Kind"] = np.where(log.index % 41 == 5, "Engine", "Ambulance")
    (folder / "logs").mkdir()
    log[:100].to_csv(folder / "logs/may.csv", index=False)
    log[90:].to_csv(folder / "logs/june.csv", index=False)
    (folder / "bases.csv").write_text(BASES, encoding="utf-8")
    (folder / "hospitals.csv").write_text("id,name,lat,lon\nH1,Royal,52.5,-1.9\nH2,City,52.46,-1.9")
    features = [_district("West", -2.2, -1.9), _district("East", -1.9, -1.6)]
    layer = {"type": "FeatureCollection", "features": features}
    (folder / "districts.geojson").write_text(json.dumps(layer))
    more = ""
    if with_matrix:
        (folder / "zones.csv").write_text("id,lat,lon\nN,52.52,-1.9\nM,52.48,-1.89\nS,52.44,-1.91")
        minutes = [[1, 5, 9.5], [5.25, 1, 4], [9, 4, 1]]
        pd.DataFrame(minutes, [*"NMS"], [*"NMS"]).to_csv(folder / "minutes.csv", index_label="from")
        more = 'zones = "zones.csv"\n[travel]\nmatrix = "minutes.csv"\n'
    if with_roster:
        (folder / "roster.csv").write_text(ROSTER, encoding="utf-8")
        more += '[fleet]\nroster = "roster.csv"\n'
    (folder / "study.toml").write_text(STUDY + more + STANDARDS)
    return folder / "study.toml"


def figures(study):
    """Replayed with no random spread, so that they rest on no generator's stream."""
    calm = replace(study, operations=replace(study.operations, travel_spread=0.0))
    plans = [study.current, *(each for each in study.scenarios if each.conditions == Conditions())]
    return {
        each.name: float(emscore.simulate(calm, each, replay=True).calls["response_min"].mean())
        for each in plans
    }


def write_fixtures():
    path = FIXTURES / f"format-{STUDY_FORMAT.number}-roster.emscore"
    scenarios = (*SCENARIOS, NAMED)
    with tempfile.TemporaryDirectory() as folder:
        source = write_sources(Path(folder), with_matrix=True, with_roster=True)
        emscore.save_study(source, path, scenarios=scenarios)
        # From the files themselves, not from what was saved.
        expected = figures(replace(emscore.load_study(source), scenarios=scenarios))
    path.with_suffix(".json").write_text(json.dumps(expected, indent=2) + "\n")
    emscore.write_plan(NAMED.plan, FIXTURES / f"plan-{PLAN.number}.json")
    (FIXTURES / f"unfinished-{UNFINISHED.number}.json").write_bytes(unfinished_work().to_json(1))


def unfinished_work():
    solution = emscore.Solution(
        plan=NAMED.plan,
        status="time-limit",
        objective=0.9,
        objective_name="On time",
        bound=float("inf"),
        trace=({"step": 1, "base": "008"},),
        notes=("Stopped early.",),
    )
    edits = [Edit(each.name, Draft.of(each)) for each in (SCENARIOS[2], NAMED)]
    return Unfinished({"allocation": Run(METHODS["mexclp"], solution, 1)}, {NAMED: edits})


if __name__ == "__main__":
    write_fixtures()
