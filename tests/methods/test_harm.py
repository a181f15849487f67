"""No search buys its goal with a harm that it does not show."""

import numpy as np
import pytest

import emscore
from emscore import Standard
from tests.builders import make_calls, make_region, make_study, plan_of, with_today

pytestmark = pytest.mark.usefixtures("stopped_clock")
FIRST = Standard(priority=1, minutes=8)


def two_towns(*standards):
    """Priority 1 calls come from the west, and priority 2 from the east, 15 minutes away."""
    rng = np.random.default_rng(0)
    east = (rng.random(4000) < 0.5).astype(int)
    calls = make_calls(
        np.cumsum(rng.exponential(12, 4000)),
        zone=east,
        priority=1 + east,
        scene_min=rng.exponential(30, 4000),
        turnout_min=2.0,
    )
    region = make_region([[0, 15], [15, 0]], [0, 1])
    return with_today(make_study(region, calls, standards), plan_of(3, 3))


def second(study, plan):
    return emscore.simulate(study, plan, days=400).by("priority").iloc[1]


@pytest.mark.parametrize(
    ("method", "standards"),
    [
        ("best-allocation", [FIRST]),
        ("best-siting", [FIRST]),
        ("best-reservation", [FIRST]),
        ("best-redeployment", [FIRST]),
        ("best-reservation", [FIRST, Standard(priority=2, minutes=20, clock="dispatched")]),
    ],
)
def test_calls_that_no_standard_times_keep_about_todays_times(method, standards):
    study = two_towns(*standards)

    plan = emscore.solve(study, method, time_limit=1).plan

    before, after = second(study, None), second(study, plan)
    assert after["p90_min"] <= 1.12 * before["p90_min"]
    assert after["mean_min"] <= 1.12 * before["mean_min"] + 0.2


def test_more_harm_can_be_allowed_and_is_then_stated():
    study = two_towns(FIRST)

    solution = emscore.solve(study, "best-reservation", allow_slower=20, time_limit=1)

    before, after = second(study, None), second(study, solution.plan)
    assert after["mean_min"] > 2 * before["mean_min"]
    (note,) = (each for each in solution.notes if "slower than today" in each)
    said = [float(word) for word in note.split("its mean")[1].split() if word[0].isdigit()]
    assert note.startswith("Priority 2")
    assert said == pytest.approx([before["mean_min"], after["mean_min"]], rel=0.15)


def test_a_safeguard_judges_no_call():
    study = two_towns(FIRST)

    solution = emscore.solve(study, "best-allocation", time_limit=2)

    on_time = emscore.simulate(study, solution.plan, days=400).on_time.value
    assert solution.objective == pytest.approx(on_time, abs=0.025)
    assert not any("slower" in note for note in solution.notes)


def test_slowing_within_a_standard_is_stated_too():
    study = two_towns(FIRST, Standard(priority=2, minutes=40, share=0.8))
    notes = emscore.solve(study, "best-allocation", time_limit=1).notes
    assert notes[-1].startswith("Priority 2 is slower than today")


def test_a_smaller_fleet_is_held_to_what_it_can_do():
    study = two_towns(FIRST)

    plan = emscore.solve(study, "best-reservation", units=4, time_limit=1).plan

    unreserved = emscore.Plan.from_units(plan.units)
    assert plan.units["B0"] >= 2
    assert second(study, plan)["mean_min"] <= 1.5 * second(study, unreserved)["mean_min"]
