from dataclasses import replace

import pytest

import emscore
from emscore import (
    CoverageRedeployment,
    GuardedDispatch,
    InputError,
    Plan,
    Posting,
    Scenario,
    Shift,
    Unit,
)
from emscore.fleet.naming import roster_of
from emscore.model.draft import Draft
from tests.builders import plan_of, random_study

STUDY = random_study(0)
REGION = STUDY.region
SPOT = (0.05, 0.06)


def draft_of(plan):
    return Draft.of(Scenario("Start", plan)).with_units(roster_of(STUDY, plan))


def test_adding_gives_one_more_ambulance_at_every_hour():
    draft = draft_of(Plan.from_roster([Unit("New 2", (Shift("B1", length_min=600),))]))
    after = draft.add("B0").add("B1")
    assert after.plan.roster[1:] == (Unit("New 1", (Shift("B0"),)), Unit("New 3", (Shift("B1"),)))
    assert after.plan.mean_units == pytest.approx(draft.plan.mean_units + 2)


def test_a_base_moves_with_its_shifts_and_its_reserve():
    nights, other = Shift("B0", (4, 5), 1200, 600, reserved=True), Unit("M2", (Shift("B1"),))
    draft = draft_of(Plan.from_roster([Unit("M1", (nights,)), other]))
    site = draft.site_at(REGION, *SPOT)

    scenario = draft.move("B0", site).scenario("Moved")

    assert scenario.plan.roster == (Unit("M1", (replace(nights, base=site.id),)), other)
    assert scenario.conditions.new_sites == (site,)
    scenario.check(REGION)


def test_moving_onto_a_base_joins_the_two():
    assert draft_of(plan_of(1, 2)).move("B0", "B1").plan.postings == (Posting("B1", 3),)


def test_a_site_that_is_given_up_leaves_no_trace():
    draft = draft_of(plan_of(1, 1))
    site = draft.site_at(REGION, *SPOT)
    added = draft.add(site)
    assert added.site_at(REGION, *SPOT) == site
    assert added.site_at(REGION, 0.01, 0.01).name == "New site 2"
    assert added.close(site.id).scenario("Start") == draft.scenario("Start")


def test_the_rules_follow_the_bases():
    plan = replace(
        plan_of(1, 1),
        dispatch=GuardedDispatch(bases=("B0", "B1"), drive_min=()),
        redeployment=CoverageRedeployment(bases=("B0", "B1", "B2"), reach_min=8, busy_fraction=0.3),
    )
    moved, closed = draft_of(plan).move("B0", "B3").plan, draft_of(plan).close("B1").plan
    assert (moved.dispatch.bases, moved.redeployment.bases) == (("B3", "B1"), ("B3", "B1", "B2"))
    assert (closed.dispatch.bases, closed.redeployment.bases) == (("B0", None), ("B0", "B2"))
    assert draft_of(plan).add("B3").plan.redeployment.bases == ("B0", "B1", "B2", "B3")


@pytest.mark.parametrize(
    ("edit", "listed"),
    [
        (lambda draft: draft.close("B0"), ("B1",)),
        (lambda draft: draft.move("B0", "B3"), ("B3", "B1", "B3")),
        (lambda draft: draft.move("B0", "B1"), ("B1", "B1", "B1")),
    ],
)
def test_no_part_of_any_rule_is_left_at_a_base_that_has_gone(edit, listed):
    rule = CoverageRedeployment(
        bases=("B0", "B1"), reach_min=8, busy_fraction=0.3, priority_list=("B0", "B1", "B0")
    )
    guard = GuardedDispatch(bases=("B0", None), drive_min=())

    plan = edit(draft_of(replace(plan_of(1, 1), dispatch=guard, redeployment=rule))).plan

    assert plan.redeployment.priority_list == listed
    assert "B0" not in repr(plan)
    assert emscore.simulate(STUDY, plan).lost == 0


def test_the_last_base_stays_open():
    with pytest.raises(InputError, match="last base"):
        draft_of(plan_of(2)).close("B0")


def test_growth_of_nothing_is_no_condition():
    draft = draft_of(plan_of(1))
    assert draft.with_district_factor("Odd", 1.2).with_district_factor("Odd", 1) == draft
