"""Named units, their counts and their changes, checked by counting and by brute force."""

from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emscore
from emscore import InputError, Period, Plan, Posting, Scenario, Shift, Unit
from emscore.fleet.changes import changes_between
from emscore.fleet.naming import roster_of
from emscore.fleet.placing import placed_as
from emscore.methods.registry import METHODS
from emscore.model.inference import Guess, Inference
from emscore.model.unit import shifts_from
from emscore.wording.moves import guess_caveat, instructions
from tests.builders import plan_of, random_study, with_bases

STUDY = random_study(0, calls=160, gap_min=30.0)
BASES = [base.id for base in STUDY.region.bases]
DAYS = Shift("B0", (0, 1, 2, 3, 4), 540, 480)
MOMENTS = range(0, 7 * 1440, 50)


def with_today(*units, study=STUDY):
    return replace(study, current=Scenario("Today's plan", Plan.from_roster(units)))


def all_week(*bases):
    return [Unit(f"M{number}", (Shift(base),)) for number, base in enumerate(bases, 1)]


def base_at(unit, minute):
    for shift, day in product(unit.shifts, range(-1, 7)):  # Last Sunday's night runs into Monday.
        if day % 7 in shift.days and 0 <= minute - day * 1440 - shift.start_min < shift.length_min:
            return shift.base
    return None


def counts_at(plan, minute):
    return Plan([each for each in plan.week if each.start_hour <= minute / 60][-1].postings).units


shifts = st.builds(
    Shift,
    st.sampled_from(BASES),
    st.sets(st.integers(0, 6), min_size=1),
    st.integers(0, 47).map(lambda half_hours: 30 * half_hours),
    st.integers(1, 48).map(lambda half_hours: 30 * half_hours),
)
rosters = st.lists(shifts, min_size=1, max_size=5).map(
    lambda each: [Unit(f"M{number}", (shift,)) for number, shift in enumerate(each)]
)


@settings(max_examples=50)
@given(rosters)
def test_counts_and_units_are_views_of_each_other(units):
    plan = Plan.from_roster(units)
    unnamed = roster_of(STUDY, Plan(plan.postings, periods=plan.periods))

    for minute in MOMENTS:
        for roster in (units, unnamed):
            on_duty = Counter(filter(None, (base_at(unit, minute) for unit in roster)))
            assert on_duty == counts_at(plan, minute)
    for unit in units:
        assert Unit("again", shifts_from(unit.duties)).duties == unit.duties


def test_new_counts_take_the_place_of_a_roster_and_new_rules_do_not():
    plan = Plan.from_roster(all_week("B0", "B1"))
    guard = emscore.GuardedDispatch(bases=("B0",), drive_min=())
    assert replace(plan, postings=plan_of(2).postings) == plan_of(2)
    assert replace(plan, periods=(Period(5, ()),)).roster == ()
    assert replace(plan, dispatch=guard).roster == plan.roster


def test_a_unit_is_in_one_place_and_has_a_call_sign_of_its_own():
    with pytest.raises(InputError, match="'M1' is on two shifts at once, on Mon at 06:00"):
        Unit("M1", (Shift("B0", (6,), 1140, 720), Shift("B1", (0,), 360, 60)))
    with pytest.raises(InputError, match="Two units have the call sign 'M1'"):
        Plan.from_roster(2 * all_week("B0"))


@pytest.mark.parametrize("seed", range(12))
def test_counts_become_the_fewest_changes_to_todays_units(seed):
    before, after = np.random.default_rng(seed).choice(BASES, (2, 5)).tolist()
    study, plan = with_today(*all_week(*before)), Plan.from_units(Counter(after))

    fewest = min(
        sum(old != new for old, new in zip(before, bases, strict=True))
        for bases in product(BASES, repeat=5)
        if Counter(bases) == Counter(after)
    )
    placed = study.current.plan.with_roster(placed_as(plan, roster_of(study), study.region))
    for each in (plan, placed):
        assert each.units == plan.units
        assert len(changes_between(study, study.current.plan, each)) == fewest


def test_a_day_crew_and_a_night_crew_share_one_place_and_capacity_holds():
    study = with_bases(STUDY, capacity=[1, 1, 1, 1])
    day, night = (
        Unit(f"M{start}", (Shift("B0", start_min=start, length_min=720),)) for start in (420, 1140)
    )
    units = [day, night, Unit("Always", (Shift("B1"),))]

    placed = placed_as(plan_of(0, 1, 1), units, study.region)

    assert [unit.bases for unit in placed] == [("B2",), ("B2",), ("B1",)]


@pytest.mark.parametrize(
    "method",
    [
        name
        for name, method in METHODS.items()
        if name not in ("one-per-base", "best-fleet") and method.family != "shifts"
    ],
)
def test_every_method_keeps_todays_call_signs_and_hours(method):
    standards = (emscore.Standard(priority=1, minutes=12), emscore.Standard(minutes=30, share=0.5))
    units = [*all_week("B0", "B0", "B0", "B1"), Unit("M14", (DAYS,))]
    study = replace(with_today(*units), standards=standards)
    options = {"skip_unreachable": True} if method == "lscp" else {}

    plan = emscore.solve(study, method, time_limit=1, **options).plan

    assert [unit.call_sign for unit in plan.roster] == [unit.call_sign for unit in units]
    for before, after in zip(units, plan.roster, strict=True):
        assert all((base_at(before, at) is None) == (base_at(after, at) is None) for at in MOMENTS)


def test_a_number_of_units_or_the_option_gives_a_constant_fleet():
    study = with_today(*all_week("B0", "B0"), Unit("M14", (DAYS,)))
    for options, size in (({"units": 4}, 4), ({"keep_shifts": False}, 2)):
        plan = emscore.solve(study, "mexclp", **options).plan
        assert (plan.periods, plan.fleet_size) == ((), size)


@pytest.mark.parametrize(
    ("shifts", "told"),
    [
        ([replace(DAYS, base="B1")], "Move M14, Mon-Fri 09:00 to 17:00, from Base 0 to Base 1."),
        (
            [replace(DAYS, length_min=180), Shift("B2", DAYS.days, 720, 300)],
            "Move M14, Mon-Fri 12:00 to 17:00, from Base 0 to Base 2.",
        ),
        (
            [replace(DAYS, reserved=True)],
            "Reserve M14, Mon-Fri 09:00 to 17:00, at Base 0 for priority 1.",
        ),
        (
            [replace(DAYS, base="B1", reserved=True)],
            "Move M14, Mon-Fri 09:00 to 17:00, from Base 0 to Base 1, and reserve it for "
            "priority 1.",
        ),
        (
            [replace(DAYS, start_min=1200)],
            "Have M14 work Mon-Fri 20:00 to 04:00 at Base 0, "
            "instead of Mon-Fri 09:00 to 17:00 at Base 0.",
        ),
        ([], "Withdraw M14, Mon-Fri 09:00 to 17:00 at Base 0."),
        ([replace(DAYS, days=(0, 1)), replace(DAYS, days=(2, 3, 4))], None),
    ],
)
def test_one_change_is_one_instruction(shifts, told):
    study = with_today(*all_week("B0"), Unit("M14", (DAYS,)))
    plan = Plan.from_roster([*all_week("B0"), *([Unit("M14", shifts)] if shifts else [])])
    assert instructions(study, study.current.plan, plan) == ({"M14": told} if told else {})


def test_counts_are_told_by_todays_call_signs():
    study = with_today(*all_week("B0", "B1"))
    plan = Plan((Posting("B0", 2, 1), Posting("B1", 1)))
    assert list(instructions(study, study.current.plan, plan).values()) == [
        "Add New 1, at all hours at Base 0, reserved for priority 1."
    ]
    assert list(emscore.simulate(study, plan).workload()["call_sign"]) == ["New 1", "M1", "M2"]


def test_advice_that_rests_on_a_guess_says_so():
    guess = Guess(base="unsure", shifts="sure", runner_up=None, reason="", jobs=9)
    inference = Inference(units_roam=False, changed_on=None, spares=(), guesses={"M1": guess})
    study = replace(with_today(*all_week("B0")), inference=inference)
    roaming = replace(study, inference=replace(inference, units_roam=True))

    assert instructions(study, study.current.plan, plan_of(0, 1))["M1"].endswith("is a guess.")
    assert guess_caveat(study) is None
    assert "rests on a guess" in guess_caveat(roaming)
