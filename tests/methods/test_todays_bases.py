"""A new base is credited only beside today's bases, searched as hard."""

import re
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest

import emscore
from emscore import InfeasibleError, Plan, Progress, Scenario, Shift, Standard, Unit
from emscore.methods.method import plan_of as plan_of_step
from emscore.methods.search.todays_bases import at_todays_bases, new_bases_of
from emscore.methods.training import share_on_time
from emscore.model.plan import Conditions
from emscore.model.region import Site
from emscore.model.rules import CoverageRedeployment
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.trials import drawn_trial
from tests.builders import plan_of, random_study, with_bases, with_today

pytestmark = pytest.mark.usefixtures("stopped_clock")


@pytest.fixture(scope="module")
def study():
    standards = [Standard(minutes=9)]
    study = random_study(2, calls=1500, gap_min=25.0, zones=20, bases=5, standards=standards)
    return with_today(with_bases(study, status=[*["existing"] * 4, "candidate"]), plan_of(4))


def twin(study, plan, **conditions):
    return at_todays_bases(study, Scenario("", plan, Conditions(**conditions)), Progress(), 2)


@pytest.mark.parametrize("plan", [plan_of(3, 0, 0, 0, 1), plan_of(1, 1, 0, 0, 2)])
def test_it_is_the_best_plan_at_todays_bases_with_no_more_moves(study, plan):
    evaluator = Evaluator(study, drawn_trial(study, 500, 0))
    every = [
        plan_of(*np.bincount(each, minlength=4))
        for each in combinations_with_replacement(range(4), 4)
    ]
    allowed = [each for each in every if each.units.get("B0", 0) >= plan.units["B0"]]

    found = twin(study, plan)

    assert new_bases_of(study, Scenario("", plan)) == ["B4"]
    assert found in allowed
    best = max(share_on_time(evaluator, each) for each in allowed)
    assert share_on_time(evaluator, found) >= best - 0.004


def test_an_added_unit_keeps_its_shift_and_the_rule_loses_the_new_site(study):
    today = Plan.from_roster(Unit(f"M{n}", (Shift("B0", reserved=n == 0),)) for n in range(3))
    site = Site("N", "New", *study.region.lat_lon[3])
    added = Unit("Days", (Shift("N", start_min=420, length_min=720),))
    rule = CoverageRedeployment(bases=("B0", "N"), reach_min=7, busy_fraction=0.3)
    plan = replace(today.with_roster([*today.roster, added]), redeployment=rule)
    study = with_today(study, today)

    found = twin(study, plan, new_sites=(site,))

    assert new_bases_of(study, Scenario("", plan)) == ["N"]
    assert new_bases_of(study, Scenario("", found)) == []
    assert found.roster[:3] == today.roster
    assert found.roster[3].moved(found.roster[3].bases[0], "N").shifts == added.shifts
    assert found.redeployment.reach_min == 7


def test_a_candidate_that_is_staffed_today_is_not_new(study):
    staffed = with_today(study, plan_of(3, 0, 0, 0, 1))
    assert new_bases_of(staffed, Scenario("", plan_of(0, 2, 0, 0, 2))) == []


def test_it_says_when_todays_bases_have_no_room(study):
    with pytest.raises(InfeasibleError, match="capacit"):
        twin(with_bases(study, capacity=[4, 0, 0, 0, 1]), plan_of(4, 0, 0, 0, 1))


def test_sites_beside_todays_bases_get_no_credit_for_a_better_allocation(study):
    nodes = [base.node for base in study.region.bases]
    status = ["existing"] * 3 + ["candidate"] * 2
    twins = with_bases(study, node=[*nodes[:3], *nodes[1:3]], status=status)

    solution = emscore.solve(twins, "best-siting", bases=5, keep_existing=True, time_limit=2)

    evaluator = Evaluator(twins, drawn_trial(twins, 500, 0))
    first = share_on_time(evaluator, plan_of_step(solution.trace[0]))
    assert first >= share_on_time(evaluator, solution.plan) - 0.002
    assert not any(note.endswith(").") and "Building" in note for note in solution.notes)


@pytest.mark.parametrize("keep_existing", [True, False])
def test_siting_says_what_building_adds_to_the_best_plan_without(study, keep_existing):
    study = with_bases(study, status=["existing"] * 2 + ["candidate"] * 3)

    solution = emscore.solve(
        study, "best-siting", bases=4, keep_existing=keep_existing, time_limit=2
    )

    evaluator = Evaluator(study, drawn_trial(study, 700, 0))
    without = max(share_on_time(evaluator, plan_of(n, 4 - n)) for n in range(5))
    gain = share_on_time(evaluator, solution.plan) - without
    said = re.search(r"Building adds (\S+) points", " ".join(solution.notes))
    assert float(said[1]) == pytest.approx(100 * gain, abs=1)
