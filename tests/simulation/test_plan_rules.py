"""Dispatch and redeployment rules, against plain transcriptions on top of the SimPy model."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import CoverageRedeployment, GuardedDispatch, Plan, Posting, Standard
from emscore.analysis.activities import activities
from emscore.analysis.results import crew_figures, outcome_of
from emscore.simulation.kernel.state import TO_BASE
from emscore.simulation.rules.adviser import advise, standing_table
from tests.builders import make_calls, make_region, make_study, plan_of, random_study, with_bases
from tests.simpy_model import Service

BASES = tuple(f"B{base}" for base in range(6))
STEPS = np.arange(3)
LINE = make_region(10 * abs(STEPS[:, None] - STEPS), STEPS, weight=np.array([1.0, 0, 3]))
ON_THE_LINE = CoverageRedeployment(bases=BASES[:3], reach_min=5, busy_fraction=0.5)


def gains(study, rule, destinations):
    minutes, busy = study.region.base_minutes, rule.busy_fraction
    return [
        sum(
            demand
            * (1 - busy)
            * busy ** sum(minutes[each, zone] <= rule.reach_min for each in destinations)
            for zone, demand in enumerate(study.zone_demand)
            if minutes[base, zone] <= rule.reach_min
        )
        for base in range(len(minutes))
    ]


class RuledService(Service):
    def __init__(self, study, plan):
        super().__init__(study, plan, study.log.calls)
        self.study, self.plan = study, plan

    def choose_unit(self, able, call):
        """Algorithm 1 of Konda et al., stopping at the first acceptable base."""
        nearest, rule = super().choose_unit(able, call), self.plan.dispatch
        if rule == "nearest" or self.calls.priority[call] == 1:
            return nearest
        slot = int(self.calls.clock_min[call] // 60) % 168 * len(rule.bases) // 168
        limit = rule.drive_min[self.calls.priority[call] - 2] or np.inf
        for each in sorted(able, key=lambda each: (self.drive(each, call), each.number)):
            company = sum(other.free and other.base == each.base for other in self.fleet)
            is_needed = f"B{each.base}" == rule.bases[slot] and company < 2
            if not is_needed and (each is nearest or self.drive(each, call) < limit):
                return each
        return nearest

    def choose_base(self, ambulance):
        rule = self.plan.redeployment
        if rule == "home":
            return ambulance.home
        others = [each.base for each in self.fleet if each is not ambulance and each.free]
        drive_min = self.region.minutes[ambulance.node, self.region.base_nodes]
        gain = np.round(gains(self.study, rule, others) / (1 + rule.drive_penalty * drive_min), 12)
        room = [
            n for n, base in enumerate(self.region.bases) if others.count(n) < (base.capacity or 99)
        ]
        for place, name in enumerate(rule.priority_list):
            base = int(name[1:])
            if base in room and others.count(base) < rule.priority_list[: place + 1].count(name):
                return base
        best = max(room, key=lambda base: gain[base])
        is_idle = gain[best] == 0 or 0 < rule.min_gain >= gain[best] - gain[ambulance.home]
        return ambulance.home if is_idle and ambulance.home in room else best


def check_against_transcription(study, plan):
    result, peer = emscore.simulate(study, plan, replay=True), RuledService(study, plan).run()
    plain = emscore.simulate(study, Plan(plan.postings), replay=True)
    assert (result.calls["unit"].fillna(0) != plain.calls["unit"].fillna(0)).sum() > 20
    np.testing.assert_array_equal(result.calls["unit"].fillna(0), peer.unit)
    np.testing.assert_allclose(result.calls["response_min"], peer.response_min, atol=1e-8)


def random_guard(seed):
    bases = np.random.default_rng(seed).choice([*BASES, None], 56)
    return GuardedDispatch(bases=tuple(bases), drive_min=(7.0, None))


@pytest.mark.parametrize("seed", range(6))
def test_guarded_dispatch_equals_its_transcription(seed):
    study = random_study(
        seed, calls=800, zones=30, bases=6, when_all_busy=["queue", "lose"][seed % 2]
    )
    check_against_transcription(
        study, replace(plan_of(1, 2, 1, 1, 0, 2), dispatch=random_guard(seed))
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("busy", "min_gain"), [(0.3, 0), (0, 0), (0.5, 0.0413)])
def test_redeployment_equals_its_transcription(seed, busy, min_gain):
    study = random_study(seed, calls=400, zones=30, bases=6)
    study = with_bases(study, capacity=[1, 2, 1, 1, 1, 2]) if seed % 2 else study
    rule = CoverageRedeployment(bases=BASES, reach_min=5, busy_fraction=busy, min_gain=min_gain)
    check_against_transcription(study, replace(plan_of(1, 2, 1, 1, 0, 2), redeployment=rule))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("tuning", [{"drive_penalty": 0.1}, {"priority_list": ("B4", "B1", "B4")}])
def test_a_tuned_rule_equals_its_transcription(seed, tuning):
    rule = CoverageRedeployment(bases=BASES, reach_min=5, busy_fraction=0.3, **tuning)
    plan = replace(plan_of(1, 2, 1, 1, 0, 2), redeployment=rule)
    check_against_transcription(random_study(seed, calls=400, zones=30, bases=6), plan)


@pytest.mark.parametrize("seed", range(20))
def test_an_extra_move_is_the_best_of_all_possible_moves(seed):
    study, rng = random_study(seed, zones=30, bases=6), np.random.default_rng(seed)
    study = make_study(study.region, make_calls([0], zone=rng.integers(30), scene_min=500))
    homes = np.sort(rng.integers(6, size=6))
    rule = CoverageRedeployment(bases=BASES, reach_min=5, busy_fraction=0.3, extra_moves="on-call")
    study = replace(
        study,
        region=replace(study.region, zones=replace(study.region.zones, weight=rng.random(30))),
    )
    plan = replace(plan_of(*np.bincount(homes)), redeployment=rule)

    outcome = outcome_of(emscore.simulate(study, plan, replay=True))
    ((_, _, stretches),) = outcome.replayed()

    free = [unit for unit in range(6) if unit != outcome.services["unit"][0]]
    worth = {}
    for unit in free:
        gain = gains(study, rule, [homes[other] for other in free if other != unit])
        worth |= {(unit, base): gain[base] - gain[homes[unit]] for base in range(6)}
    moved = [
        worth[each["unit"], each["base"]]
        for each in stretches[(stretches["stage"] == TO_BASE) & (stretches["start_min"] == 0)]
    ]
    assert sum(moved) == pytest.approx(max(worth.values()), abs=1e-9)


def test_reservation_and_both_rules_combine_in_one_plan():
    postings = (Posting("B0", 2, 1), Posting("B3", 2), Posting("B4", 3, 1))
    rule = CoverageRedeployment(bases=BASES, reach_min=5, busy_fraction=0.4)
    plan = Plan(postings, dispatch=random_guard(0), redeployment=rule)
    check_against_transcription(random_study(0, calls=500, zones=30, bases=6), plan)


def test_the_adviser_gives_the_transcriptions_gains():
    study, rng = random_study(0, zones=30, bases=6), np.random.default_rng(0)
    rule = CoverageRedeployment(bases=BASES, reach_min=5, busy_fraction=0.3)
    for free in rng.integers(0, 3, (30, 6)):
        expected = gains(study, rule, np.repeat(np.arange(6), free))
        advice = advise(study, rule, free)
        np.testing.assert_allclose(advice.gains, expected, atol=1e-12)
        assert advice.base == np.round(expected, 12).argmax()


def test_the_standing_table_follows_the_gains():
    # The gains are 3/8, 3/16, then 1/8 in the west, and 3/32.
    table = standing_table(make_study(LINE), ON_THE_LINE, 4)
    assert list(table["The last goes to"]) == ["Base 2", "Base 2", "Base 0", "Base 2"]
    assert list(table.iloc[2, 2:]) == ["Base 0, Base 2 (2)", "68.8%"]


@pytest.mark.parametrize(("extra", "minutes"), [("none", 20), ("on-call", 0), ("both", 0)])
def test_an_extra_move_backfills_the_busier_town(extra, minutes):
    study = make_study(LINE, make_calls([0, 40], zone=2, scene_min=100))
    plan = replace(plan_of(1, 0, 1), redeployment=replace(ON_THE_LINE, extra_moves=extra))
    assert emscore.simulate(study, plan, replay=True).calls["response_min"][1] == minutes


def test_by_time_of_day_the_unit_follows_the_demand():
    hours = np.arange(24 * 28) + 0.1
    calls = make_calls(60 * hours, zone=2 * (hours % 24 >= 8), scene_min=5)
    study = make_study(make_region(LINE.minutes, STEPS), calls)

    def late(**options):
        plan = replace(plan_of(0, 0, 1), redeployment=replace(ON_THE_LINE, **options))
        return round(24 * (1 - emscore.simulate(study, plan, replay=True).on_time.value))

    assert (late(), late(by_time_of_day=True)) == (8, 2)


def test_a_travel_time_quantile_shortens_the_reach():
    study = make_study(LINE, standards=[Standard(minutes=10)], travel_spread=0.3)
    rule = emscore.solve(study, "dynamic-mexclp", quantile=0.8).plan.redeployment
    drives = rule.reach_min * np.random.default_rng(0).lognormal(0, 0.3, 100_000)
    assert (drives <= 10).mean() == pytest.approx(0.8, abs=0.005)


def test_the_cost_to_crews_on_paper():
    # Cleared at minute 10 in the west, it drives 20 minutes east, and waits until the last call.
    study = make_study(LINE, make_calls([0, 1430], zone=[0, 2]), return_speed=1.0)
    plan = replace(plan_of(1), redeployment=ON_THE_LINE)

    figures = crew_figures(emscore.simulate(study, plan, replay=True))

    assert (figures.driving_min, figures.moves, figures.away_min) == pytest.approx(
        (10, 0.5, 710), abs=0.01
    )


def test_activities_leave_no_gap_and_no_jump():
    study = random_study(0, zones=30, bases=6)
    rule = CoverageRedeployment(bases=BASES, reach_min=5, busy_fraction=0.3, extra_moves="both")
    outcome = outcome_of(
        emscore.simulate(study, replace(plan_of(2, 2, 2), redeployment=rule), replay=True)
    )

    for _, own in activities(next(outcome.replayed())[2]).groupby("unit"):
        assert (own["end_min"] >= own["start_min"]).all()
        arrived = (own["arrives_min"] <= own["end_min"]).to_numpy()[:-1]
        assert (own["node"].to_numpy()[:-1] == own["origin"].to_numpy()[1:])[arrived].all()
