"""Move-up tables: worked by hand, and against the SimPy model call for call."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import CoverageRedeployment, InputError, MoveUpTable, Plan, Shift, Unit
from emscore.analysis.results import crew_figures, outcome_of
from emscore.model.unit_types import UnitType
from emscore.simulation import evaluator
from emscore.simulation.kernel.state import TO_BASE
from tests.builders import make_calls, make_region, make_study, random_study, with_bases
from tests.simpy_move_ups import TableService
from tests.simulation.test_ways_of_working import BREAKS, HOLD, random_roster

SEATS = [f"B{base}" for base in range(7)] * 2
# Uneven minutes, as SimPy has another order for events at the very same moment.
WAYS = {
    "plain": {},
    "delay": {"move_delay_min": 6.13},
    "from base only": {"dispatch_en_route": False, "move_delay_min": 2.13} | BREAKS,
    "everything": {"move_delay_min": 4.13, "divert": True} | BREAKS | HOLD,
}


def random_bands(kind, rng, shift_start):
    def row(free):
        return rng.choice(SEATS, free, replace=False).tolist()

    if kind == "nested":
        order = row(9)
        return {0: {free: order[:free] for free in range(1, 10)}}
    if kind == "short":
        orders = {300: row(2), 1000: row(4)}
        return {at: {n + 1: each[: n + 1] for n in range(len(each))} for at, each in orders.items()}
    ragged = {2: row(2), 3: row(2), 5: row(5)}
    return {7: {free: row(free) for free in range(1, 8)}, shift_start: ragged, 1433: {}}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("ways", WAYS)
@pytest.mark.parametrize("kind", ["nested", "short", "any"])
def test_every_call_gets_the_same_unit_and_time(kind, ways, seed):
    study = random_study(seed, calls=600, gap_min=16.0, zones=30, bases=7, **WAYS[ways])
    roster = random_roster(seed)
    peak = Plan.from_roster(roster).peak_units
    if seed % 2:
        study = with_bases(study, capacity=[peak.get(f"B{base}", 1) for base in range(7)])
    shift_start = max(unit.shifts[0].start_min for unit in roster)
    bands = random_bands(kind, np.random.default_rng(seed), shift_start)
    rows = [[each.get(free, []) for free in range(1, 10)] for each in bands.values()]
    plan = replace(Plan.from_roster(roster), redeployment=MoveUpTable(rows, tuple(bands)))

    result = emscore.simulate(study, plan, replay=True)

    peer = TableService(study.region, study.operations, roster, study.log.calls, bands).run()
    assert peer.seen["moves"] > 100
    if ways == "everything":
        assert min(peer.seen[each] for each in ("breaks", "diversions", "holds")) > 5
    np.testing.assert_array_equal(result.calls["unit"].fillna(0), peer.unit)
    np.testing.assert_allclose(result.calls["response_min"], peer.response_min, atol=1e-8)


def road(calls, **ways):
    """Five zones, ten minutes apart, each with a base."""
    along = np.arange(5)
    xy_m = np.column_stack([1000.0 * along, 0 * along])
    region = make_region(10 * abs(along[:, None] - along), along, xy_m=xy_m)
    return make_study(region, make_calls(**calls), return_speed=1.0, **ways)


def under(table, *units):
    named = (each if isinstance(each, Shift) else Shift(each) for each in units)
    roster = [Unit(f"M{number}", (shift,)) for number, shift in enumerate(named)]
    return replace(Plan.from_roster(roster), redeployment=table)


def drives(study, plan):
    """(minute, unit, base) of each order to drive to a base, once the calls have begun."""
    ((_, _, rows),) = outcome_of(emscore.simulate(study, plan, replay=True)).replayed()
    rows = rows[(rows["stage"] == TO_BASE) & (rows["start_min"] >= 0)]
    return rows[["start_min", "unit", "base"]].tolist()


def in_order(*posts):
    return MoveUpTable.from_orders({0: posts})


ONE_CALL = {"received_min": [100], "zone": 0, "scene_min": 60}


def test_the_crew_at_the_last_post_fills_the_gap_and_the_freed_one_takes_its_place():
    plan = under(in_order("B0", "B2", "B4"), "B0", "B2", "B4")
    assert drives(road(ONE_CALL), plan) == [(100, 2, 0), (160, 0, 4)]


def test_above_the_highest_level_the_nearest_spare_crew_moves_and_the_rest_stay_home():
    plan = under(in_order("B0"), "B0", "B4", "B2")
    assert drives(road(ONE_CALL), plan) == [(100, 2, 0), (160, 0, 0)]


def test_a_reserved_unit_is_neither_counted_nor_moved():
    plan = under(in_order("B0", "B4"), "B0", Shift("B1", reserved=True), "B4")
    assert drives(road(ONE_CALL), plan) == [(100, 2, 0), (160, 0, 4)]


def test_a_unit_of_another_type_stays_and_takes_up_room():
    types = (UnitType("Ambulance"), UnitType("Engine", transports=False))
    study = replace(road(ONE_CALL), unit_types=types)
    study = with_bases(study, capacity=[None, 1, None, None, None])
    plan = under(in_order("B0", "B1"), "B0", "B4")
    plan = plan.with_roster([*plan.roster, Unit("E1", (Shift("B1"),), "Engine")])
    assert drives(study, plan) == [(100, 1, 0), (160, 0, 0)]


def test_a_post_with_no_route_stays_empty():
    study = road(ONE_CALL)
    minutes = study.region.minutes.copy()
    minutes[4, :4] = minutes[:4, 4] = 1000
    study = replace(study, region=replace(study.region, minutes=minutes, longest_drive_min=500))
    assert drives(study, under(in_order("B0", "B4"), "B0", "B4")) == [(160, 0, 0)]


def test_a_band_begins_by_the_local_clock_without_waiting_for_a_call():
    table = MoveUpTable.from_orders({0: ["B0"], 420: ["B3"]})
    study = road({"received_min": [100, 700], "zone": [0, 3]})
    calls = replace(study.log.calls, clock_min=study.log.calls.clock_min + 60)
    study = replace(study, log=replace(study.log, calls=calls))
    assert drives(study, under(table, "B0"))[:2] == [(110, 0, 0), (360, 0, 3)]


@pytest.mark.parametrize(
    "rule",
    [
        in_order("B0"),
        CoverageRedeployment(bases=("B0",), reach_min=5, busy_fraction=0.3, extra_moves="on-call"),
    ],
)
@pytest.mark.parametrize(("delay_min", "response_min"), [(0, 20), (10, 30), (30, 40)])
def test_a_waiting_crew_sets_out_after_the_delay_and_can_be_sent_meanwhile(
    rule, delay_min, response_min
):
    study = road({"received_min": [100, 120], "scene_min": 200}, move_delay_min=delay_min)
    result = emscore.simulate(study, under(rule, "B0", "B4"), replay=True)
    assert result.calls["response_min"].tolist() == pytest.approx([0, response_min])


def test_crews_count_each_move_and_the_delay_is_no_driving():
    plan = under(in_order("B0", "B4"), "B0", "B4")
    crews = crew_figures(emscore.simulate(road(ONE_CALL, move_delay_min=5), plan, replay=True))
    shifts = 4
    assert (crews.moves, crews.waiting_moves) == pytest.approx((2 / shifts, 1 / shifts))
    assert crews.driving_min == pytest.approx(80 / shifts)


def test_with_a_nested_table_no_change_of_level_moves_two_crews():
    study = random_study(3, calls=400, bases=7)
    plan = under(in_order("B3", "B5", "B3", "B0"), "B0", "B1", "B2", "B4", "B6", "B6")
    minutes = [minute for minute, _, _ in drives(study, plan)]
    assert len(set(minutes)) == len(minutes) > 400


def test_more_moves_than_expected_are_all_recorded(monkeypatch):
    study, plan = random_study(3, calls=50), under(in_order("B3", "B1"), "B0", "B1", "B2")
    expected = drives(study, plan)
    monkeypatch.setattr(evaluator, "_STRETCHES_A_CALL", 1)
    assert drives(study, plan) == expected


def test_levels_that_are_skipped_or_beyond_the_table():
    table = MoveUpTable([[[], ["B", "A"], [], ["C", "C", "A"]]])
    rows = ["".join(table.posts(0, free)) for free in range(6)]
    assert rows == ["", "B", "BA", "BA", "CCA", "CCA"]
    assert not table.is_nested


def test_a_nested_table_closes_up_when_a_base_closes():
    assert in_order("A", "B", "C").rebased({"A": "A", "C": "D"}.get) == in_order("A", "D")
    assert in_order("A").rebased({}.get) == "home"


@pytest.mark.parametrize(
    ("bands", "starts", "message"),
    [
        ([[["A", "B"]]], (0,), "Level 1.*2 posts"),
        ([["A"]], (0,), "list of posts"),
        ([[["A"]], [["B"]]], (600, 60), "in order"),
        ([[]], (0,), "needs a post"),
    ],
)
def test_an_impossible_table_is_refused(bands, starts, message):
    with pytest.raises(InputError, match=message):
        MoveUpTable(bands, starts)
