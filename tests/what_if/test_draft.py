from dataclasses import replace

import pytest
from emscore.model.shifts import Shift, with_shifts

from emscore import CoverageRedeployment, GuardedDispatch, InputError, Plan, Posting, Scenario
from emscore.model.draft import Draft
from tests.builders import plan_of, random_study

REGION = random_study(0).region
SPOT = (0.05, 0.06)


def draft_of(plan):
    return Draft.of(Scenario("Start", plan))


def test_adding_gives_one_more_ambulance_at_every_hour():
    draft = draft_of(with_shifts(Plan(()), [Shift("B0"), Shift("B1", length_min=600)]))
    after = draft.add("B0").add("B1").add("B2")
    assert after.shifts == (Shift("B0", 2), Shift("B1", length_min=600), Shift("B1"), Shift("B2"))
    assert after.plan.mean_units == pytest.approx(draft.plan.mean_units + 3)


def test_a_base_moves_with_its_shifts_and_its_reserve():
    nights = Shift("B0", 2, (4, 5), 1200, 600, reserved=1)
    draft = draft_of(with_shifts(Plan(()), [nights, Shift("B1")]))
    site = draft.site_at(REGION, *SPOT)

    scenario = draft.move("B0", site).scenario("Moved")

    assert scenario.plan == with_shifts(Plan(()), [Shift("B1"), replace(nights, base=site.id)])
    assert scenario.conditions.new_sites == (site,)
    scenario.check(REGION)


def test_moving_onto_a_base_joins_the_two():
    assert draft_of(plan_of(1, 2)).move("B0", "B1").plan == Plan((Posting("B1", 3),))


def test_a_site_that_is_given_up_leaves_no_trace():
    draft = draft_of(plan_of(1, 1))
    site = draft.site_at(REGION, *SPOT)
    added = draft.add(site)
    assert added.site_at(REGION, *SPOT) == site
    assert added.site_at(REGION, 0.01, 0.01).name == "New site 2"
    assert added.close(site.id).scenario("Start") == Scenario("Start", plan_of(1, 1))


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


def test_the_last_base_stays_open():
    with pytest.raises(InputError, match="last base"):
        draft_of(plan_of(2)).close("B0")


def test_growth_of_nothing_is_no_condition():
    draft = draft_of(plan_of(1))
    assert draft.with_district_factor("Odd", 1.2).with_district_factor("Odd", 1) == draft
