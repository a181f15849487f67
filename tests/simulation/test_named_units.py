"""Shifts and diversions, against the SimPy model with each written plainly on top of it."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest
import simpy

import emscore
from emscore import Plan, Shift, Unit
from emscore.simulation import evaluator
from tests.builders import make_calls, make_region, make_study, plan_of, random_study
from tests.simpy_model import Ambulance, Service


class RosteredService(Service):
    """Each unit has one base. It comes on duty there, and goes off once it has no job."""

    def __init__(self, study, plan):
        super().__init__(study, Plan(()), study.log.calls)
        self.on_duty, self.on_job = set(), set()
        for number, unit in enumerate(plan.roster, 1):
            (shift,) = unit.shifts
            base = int(shift.base[1:])
            self.fleet.append(Ambulance(number, base, self.region.bases[base].node, False))
            self.env.process(self.work(self.fleet[-1], shift))

    def work(self, ambulance, shift):
        for day in (day for day in range(-1, 21) if day % 7 in shift.days):
            start = 1440 * day + shift.start_min
            yield self.env.timeout(max(0, start - self.env.now))
            self.on_duty.add(ambulance)
            if ambulance not in self.on_job:
                ambulance.node, ambulance.arrives = self.region.bases[ambulance.home].node, 0
                self.serve_waiting(ambulance)
            yield self.env.timeout(max(0, start + shift.length_min - self.env.now))
            self.on_duty.remove(ambulance)

    def may_serve(self, ambulance, call):
        return ambulance in self.on_duty

    def send(self, ambulance, call):
        self.on_job.add(ambulance)
        super().send(ambulance, call)

    def head_for(self, ambulance, base):
        self.on_job.discard(ambulance)
        super().head_for(ambulance, base)


@pytest.mark.parametrize("seed", range(6))
def test_a_roster_is_played_call_for_call(seed):
    study, rng = random_study(seed, calls=1200, zones=30), np.random.default_rng(seed)
    hours = zip(rng.choice(1440, 9, replace=False), rng.integers(400, 1400, 9), strict=True)
    plan = Plan.from_roster(
        Unit(f"M{n}", (Shift(f"B{n % 4}", rng.choice(7, 6).tolist(), int(start), int(length)),))
        for n, (start, length) in enumerate(hours)
    )

    result, peer = emscore.simulate(study, plan, replay=True), RosteredService(study, plan).run()

    assert result.waited > 20
    assert list(result.calls["call_sign"]) == [f"M{number - 1}" for number in peer.unit]
    np.testing.assert_allclose(result.calls["response_min"], peer.response_min, atol=1e-8)


def test_a_fresh_crew_comes_on_while_the_last_one_finishes_and_counts_hand_the_ambulance_on():
    study = make_study(make_region([[0]], [0]), make_calls([710, 725], scene_min=60))
    plan = Plan.from_roster(
        Unit(name, (Shift("B0", start_min=start, length_min=720),))
        for name, start in (("Day", 0), ("Night", 720))
    )

    named, counted = (emscore.simulate(study, each, replay=True) for each in (plan, plan_of(1)))

    assert plan.postings == plan_of(1).postings
    assert named.calls[["call_sign", "response_min"]].to_numpy().tolist() == [
        ["Day", 0],
        ["Night", 0],
    ]
    assert list(counted.calls["response_min"]) == [0, 45]
    assert list(named.workload().set_index("call_sign")["task_hours"].items()) == [
        ("Day", 1),
        ("Night", 1),
    ]


class DivertingService(Service):
    def __init__(self, study, plan):
        super().__init__(study, plan, study.log.calls)
        self.on_the_way, self.diversions = {}, 0

    def take(self, call):
        yield self.env.timeout(self.calls.handling_min[call])
        self.waiting.append(call)
        while self.waiting:
            call = min(self.waiting, key=lambda each: (self.calls.priority[each], each))
            able = [each for each in self.fleet if each.free]
            if self.calls.priority[call] == 1:
                able += [
                    each
                    for each, (other, _, arrives) in self.on_the_way.items()
                    if self.calls.priority[other] > 1 and arrives > self.env.now
                ]
            if not able:
                return
            chosen = min(
                able, key=lambda each: (self.drive(each, call), not each.free, each.number)
            )
            self.waiting.remove(call)
            if not chosen.free:
                other, job, _ = self.on_the_way[chosen]
                job.interrupt()
                self.waiting.append(other)
                self.diversions += 1
            self.send(chosen, call)

    def position(self, ambulance):
        return ambulance.origin if self.env.now < ambulance.left else super().position(ambulance)

    def send(self, ambulance, call):
        drive, ambulance.origin = self.drive(ambulance, call), self.position(ambulance)
        ambulance.free, self.unit[call] = False, ambulance.number
        ambulance.node, ambulance.left = (
            self.calls.zone[call],
            self.env.now + self.calls.turnout_min[call],
        )
        ambulance.arrives = ambulance.left + drive
        job = self.env.process(self.until_diverted(ambulance, call, drive))
        self.on_the_way[ambulance] = call, job, ambulance.arrives

    def until_diverted(self, ambulance, call, drive):
        with contextlib.suppress(simpy.Interrupt):
            yield from self.job(ambulance, call, drive)


@pytest.mark.parametrize("seed", range(4))
def test_a_rule_can_take_a_unit_off_its_job_and_that_call_waits_again(seed):
    study, plan = random_study(seed, calls=800, zones=30, divert=True), plan_of(2, 1, 1, 2)

    result, peer = emscore.simulate(study, plan, replay=True), DivertingService(study, plan).run()

    assert peer.diversions > 20
    np.testing.assert_array_equal(result.calls["unit"], peer.unit)
    np.testing.assert_allclose(result.calls["response_min"], peer.response_min, atol=1e-8)


def test_jobs_end_alike_whether_or_not_a_rule_watches_their_stages(monkeypatch):
    study, rules_for = random_study(0, calls=800, zones=30), evaluator.rules_for
    calls = replace(study.log.calls, second_min=np.tile([0.0, 0, 3, 30], 200))
    study = replace(study, log=replace(study.log, calls=calls))
    unwatched = emscore.simulate(study, plan_of(2, 2, 1, 2), replay=True)

    monkeypatch.setattr(
        evaluator, "rules_for", lambda *given: rules_for(*given)._replace(watch_jobs=True)
    )
    watched = emscore.simulate(study, plan_of(2, 2, 1, 2), replay=True)

    assert watched.calls.equals(unwatched.calls)
    assert watched.workload().equals(unwatched.workload())


def test_a_large_fleet_is_searched_as_if_unit_by_unit():
    study = random_study(1, calls=1500, gap_min=0.7, zones=300, bases=30)
    plan = plan_of(*[3] * 30)

    result, peer = (
        emscore.simulate(study, plan, replay=True),
        Service(study, plan, study.log.calls).run(),
    )

    np.testing.assert_array_equal(result.calls["unit"], peer.unit)
