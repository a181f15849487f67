"""Logs small enough to work out on paper. Zones A to E lie on a line, 10 minutes apart."""

import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore import InputError, Plan, Shift, Standard, Unit
from emscore.model.presets import PRESETS
from emscore.model.unit_types import UnitType
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.kernel.tally import FIRST_STANDARD, ON_TIME
from emscore.simulation.responses import by_precedence
from emscore.simulation.trials import drawn_trial
from emscore.wording.costs import crew_cost

ZONES = "ABCDE"
TYPES = """
[[unit_types]]
name = "Basic"
codes = ["BLS"]
[[unit_types]]
name = "Advanced"
codes = ["ALS"]
[[unit_types]]
name = "Engine"
codes = ["ENG"]
transports = false
"""
STANDARDS = """
[[standards]]
minutes = 25
[[standards]]
minutes = 5
stops_at = "any"
[[standards]]
minutes = 45
stops_at = "advanced"
"""
ROSTER = "unit,base,type\nB1,A,Basic\nA1,E,ALS\nE1,C,Engine\n"


def row(call, minute, zone, kind, priority=1, after=0):
    """Dispatched `after` the call, with no turnout, a drive of 3 minutes and 20 on scene."""
    times = [minute, minute + after, minute + after, minute + after + 3, minute + after + 23]
    stamps = [datetime(2025, 1, 6) + timedelta(minutes=each) for each in times]
    return [call, zone, priority, f"{kind}-1", kind, *stamps]


def write_study(folder, rows, settings=TYPES + STANDARDS, roster=ROSTER):
    columns = ["id", "zone", "priority", "unit", "Unit Type", "received", "dispatched"]
    columns += ["en_route", "on_scene", "cleared"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "calls.csv", index=False)
    steps = np.arange(len(ZONES))
    matrix = pd.DataFrame(10 * abs(steps[:, None] - steps), list(ZONES), list(ZONES))
    matrix.to_csv(folder / "minutes.csv", index_label="id")
    for name in ("zones", "bases"):
        (folder / f"{name}.csv").write_text("id\n" + "\n".join(ZONES))
    (folder / "roster.csv").write_text(roster)
    (folder / "study.toml").write_text(
        '[incidents]\nfiles = ["calls.csv"]\n[places]\nzones = "zones.csv"\nbases = "bases.csv"\n'
        '[travel]\nmatrix = "minutes.csv"\n[fleet]\nroster = "roster.csv"\n' + settings
    )
    return folder / "study.toml"


def load(folder, *arguments, **options):
    return emscore.load_study(write_study(folder, *arguments, **options))


FOUR_CALLS = [
    row(1, 60, "C", "BLS"),
    row(1, 60, "C", "ENG"),
    row(2, 400, "B", "ALS"),
    row(3, 800, "D", "ENG"),
    row(4, 1200, "D", "BLS", after=2),
    row(4, 1200, "D", "ALS", after=7),
]


def test_a_call_gets_the_types_that_its_log_shows_each_on_its_own_time(tmp_path):
    result = emscore.simulate(load(tmp_path, FOUR_CALLS), replay=True)

    calls = result.calls
    assert calls["response_min"].tolist() == pytest.approx([20, 30, np.nan, 17], nan_ok=True)
    assert calls["first_min"].tolist() == pytest.approx([0, 30, 10, 17])
    assert calls["received"].astype(str).tolist()[0] == "2025-01-06 01:00:00"
    assert result.lost == 0
    load_of = result.workload().set_index("call_sign")["calls"]
    assert load_of.to_dict() == {"B1": 2, "A1": 2, "E1": 2}


def test_a_standard_covers_the_calls_that_need_a_unit_that_stops_it(tmp_path):
    result = emscore.simulate(load(tmp_path, FOUR_CALLS), replay=True)

    found = [(each.calls, each.achieved.value) for each in result.standards]
    assert found == [(3, pytest.approx(2 / 3)), (4, 1 / 4), (2, 1)]
    assert result.calls["on_time"].tolist() == [1, 0, 0, 0]
    assert result.standards[2].standard.stops_at == "Advanced"


def test_the_cost_to_crews_is_told_for_each_type_whose_work_changes(tmp_path):
    study = load(tmp_path, FOUR_CALLS)
    basic, advanced, engine = study.current.plan.roster
    spare = Unit("B2", (Shift("A"),), type="Basic")
    rosters = [basic, advanced, engine.moved("C", "A")], [basic, spare, advanced, engine]

    moved, doubled = emscore.compare(
        study, [study.current, *map(Plan.from_roster, rosters)], replay=True
    ).differences

    assert re.findall(r"For (\w+) crews", crew_cost(moved)) == ["Basic", "Engine"]
    assert re.findall(r"For (\w+) crews", crew_cost(doubled)) == ["Basic"]
    was = doubled.baseline.workload().set_index("call_sign")["busy_share"]["B1"]
    assert f"Time on task goes from {was:.0%} to {was / 2:.0%}" in crew_cost(doubled)


def test_the_observed_arrivals_are_kept_by_type(tmp_path):
    observed = load(tmp_path, FOUR_CALLS).log.observed_min

    assert observed["received"] == pytest.approx([3, 3, np.nan, 5], nan_ok=True)
    assert observed["received to any"] == pytest.approx([3, 3, 3, 5])
    assert observed["received to Advanced"] == pytest.approx([np.nan, 3, np.nan, 10], nan_ok=True)


def test_a_call_that_waits_for_one_type_does_not_hold_up_another(tmp_path):
    rows = [row(1, 60, "E", "ALS"), row(2, 61, "E", "ALS"), row(3, 62, "A", "BLS", priority=2)]

    calls = emscore.simulate(load(tmp_path, rows), replay=True).calls

    assert calls["response_min"].tolist() == pytest.approx([0, 19, 0])


def test_two_types_with_no_call_signs_and_the_same_times_are_two_units(tmp_path):
    rows = [[*each[:3], "", *each[4:]] for each in FOUR_CALLS]

    observed = load(tmp_path, rows).log.observed_min

    assert (observed["received to Basic"][0], observed["received to Engine"][0]) == (3, 3)


def test_a_code_that_no_type_lists_is_warned_of(tmp_path):
    study = load(tmp_path, [*FOUR_CALLS, row(5, 1300, "A", "BSL"), row(6, 1400, "A", "BSL")])

    assert len(study.log.calls) == 4
    assert "No type of unit lists 'BSL', which sets aside 2 rows." in " ".join(study.warnings)


def test_a_type_is_sent_only_to_its_priorities(tmp_path):
    rows = [row(1, 60, "C", "BLS", 2), row(1, 60, "C", "ENG", 2), row(2, 400, "C", "BLS")]
    rows += [row(2, 400, "C", "ENG"), row(3, 800, "C", "ENG", 2)]

    study = load(tmp_path, rows, TYPES + "priorities = [1]\n" + STANDARDS)

    assert emscore.simulate(study, replay=True).calls["first_min"].tolist() == [20, 0]


def busy_rows(kinds, calls=1500):
    rng = np.random.default_rng(0)
    minutes, zones = np.cumsum(rng.exponential(45, calls)).round(), rng.choice(list("ABBEE"), calls)
    return [
        row(call, minute, zone, kind, priority)
        for call, (minute, zone) in enumerate(zip(minutes, zones, strict=True))
        for priority in [int(rng.integers(1, 3))]
        for kind in kinds[rng.integers(len(kinds))]
    ]


def test_a_type_for_priority_1_that_the_log_lacks_is_a_reserved_ambulance(tmp_path):
    types = '[[unit_types]]\nname = "Usual"\n'
    types += '[[unit_types]]\nname = "Rapid"\npriorities = [1]\n'
    study = load(tmp_path, busy_rows([["BLS"]]), types, "unit,base,type\nU,B,\nV,E,\nR,B,Rapid\n")
    reserving = Plan.from_roster(
        [*study.current.plan.roster[:2], Unit("R", (Shift("B", reserved=True),))]
    )

    typed, reserved = (emscore.simulate(study, each).calls for each in (None, reserving))

    assert typed.equals(reserved)
    assert set(typed.loc[typed["call_sign"] == "R", "priority"]) == {1}


def test_a_first_responder_that_the_log_lacks_goes_to_every_call_of_its_priorities(tmp_path):
    rows = [row(1, 60, "C", "BLS"), row(2, 400, "C", "BLS", 2)]

    study = load(tmp_path, rows, TYPES + "priorities = [1]\n")

    assert emscore.simulate(study, replay=True).calls["first_min"].tolist() == [0, 20]


MIXED = [["BLS", "ENG"], ["ALS", "ENG"], ["BLS"], ["ENG"], ["ALS", "BLS"]]


def test_the_searches_count_calls_on_time_as_the_figures_do(tmp_path):
    study = load(tmp_path, busy_rows(MIXED))
    evaluator, standards = Evaluator(study, drawn_trial(study, 70, 0)), study.standards
    outcome = evaluator.run(study.current.plan)

    rota = evaluator.rota(outcome.week, 0)
    ((sums, counts),), _ = evaluator.tally(0, rota, outcome.rules, by_precedence(standards))

    on_time = outcome.responses.on_time(standards)
    assert (sums[ON_TIME], counts[ON_TIME]) == (np.nansum(on_time), np.isfinite(on_time).sum())
    for number, standard in enumerate(by_precedence(standards), FIRST_STANDARD):
        assert sums[number] == (outcome.responses.of(standard) <= standard.minutes + 1e-7).sum()


@pytest.mark.parametrize("method", ["best-allocation", "mexclp"])
def test_a_method_places_one_type_and_leaves_the_others(tmp_path, method):
    rows = [each for each in busy_rows(MIXED) if each[4] != "ENG" or each[1] == "E"]
    study = load(tmp_path, rows)

    plan = emscore.solve(study, method, unit_type="Engine", time_limit=3).plan

    places = [(unit.call_sign, unit.bases, unit.type) for unit in plan.roster]
    assert places == [("B1", ("A",), "Basic"), ("A1", ("E",), "ALS"), ("E1", ("E",), "Engine")]
    emscore.write_plan(plan, tmp_path / "plan.csv")
    assert emscore.read_plan(tmp_path / "plan.csv", study) == plan


def test_a_budget_in_money_covers_every_type_at_its_own_cost(tmp_path):
    study, year = load(tmp_path, busy_rows(MIXED)), 365.25 * 24
    options = {"cost_per_hour": "Basic:100, ALS:150, Engine:30", "vehicles": 2, "time_limit": 1}

    found = emscore.solve(study, "best-roster", money=(180 + 150) * year, **options)

    own = sum(unit.hours for unit in found.plan.roster if unit.type == "Basic")
    assert found.plan.roster[1:3] == study.current.plan.roster[1:]
    assert 168 < own <= 1.5 * 168
    assert found.trace[-1]["cost"] == pytest.approx((180 + 100 * own / 168) * year)
    with pytest.raises(InputError, match="no cost for the type 'Advanced'"):
        emscore.solve(study, "best-roster", cost_per_hour="Basic:100", time_limit=0.1)


def test_a_saved_study_keeps_its_types_and_ways_of_working(tmp_path):
    ways = "[operations]\nbreak_min = 30\ndivert = true\nhold = [{ priority = 2, free = 1 }]\n"
    path = write_study(tmp_path, busy_rows(MIXED, 300), ways + TYPES + STANDARDS)
    emscore.save_study(path, tmp_path / "saved.emscore")

    first, again = (emscore.load_study(each) for each in (path, tmp_path / "saved.emscore"))

    assert (again.unit_types, again.operations) == (first.unit_types, first.operations)
    assert emscore.simulate(again).calls.equals(emscore.simulate(first).calls)


def test_a_plan_without_a_type_that_calls_need_says_so(tmp_path):
    study = load(tmp_path, FOUR_CALLS, roster=ROSTER.replace("E1,C,Engine\n", ""))

    assert "type 'Engine', and today's plan has none" in " ".join(study.warnings)
    assert "'Engine' and never get one" in " ".join(emscore.simulate(study, replay=True).warnings)


@pytest.mark.parametrize(
    ("settings", "roster", "message"),
    [
        (TYPES, ROSTER.replace("ALS", "Boat"), "no type of unit 'Boat'"),
        (TYPES + STANDARDS.replace("advanced", "Boat"), ROSTER, "stops at 'Boat'"),
        (TYPES.replace("ALS", "BLS"), ROSTER, "Two types of unit go by 'bls'"),
        (
            '[[unit_types]]\nname = "Engine"\ntransports = false',
            ROSTER,
            "No type of unit transports",
        ),
    ],
)
def test_a_fault_in_the_types_is_named(tmp_path, settings, roster, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, FOUR_CALLS, settings, roster)


def test_the_nfpa_preset_stops_at_any_unit_and_at_the_advanced_one():
    types = (UnitType("Basic"), UnitType("Medic", ("ALS",)), UnitType("Engine", transports=False))
    preset = PRESETS["NFPA 1710 travel times"]

    assert preset.for_types(types).standards == (
        Standard(minutes=4, clock="en_route", stops_at="any"),
        Standard(minutes=8, clock="en_route", stops_at="Medic"),
    )
    assert preset.for_types(types[::2]).standards[1].stops_at is None
