"""A new base is credited only beside today's bases, searched as hard."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest

from emscore import InfeasibleError, Plan, Progress, Scenario, Shift, Standard, Unit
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
