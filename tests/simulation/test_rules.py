"""Cases small enough to work out on paper. Zones 0 to 4 lie on a line, 10 minutes apart."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import Conditions, InputError, Period, Plan, Posting, Scenario
from tests.builders import make_calls, make_region, make_study, plan_of

STEPS = np.arange(5)
LINE = make_region(10 * abs(STEPS[:, None] - STEPS), [0, 4], [1, 4], np.c_[1000 * STEPS, 0 * STEPS])


def replay(calls, plan, region=LINE, **operations):
    study = make_study(region, calls, return_speed=0.5, **operations)
    return emscore.simulate(study, plan, replay=True)


def responses(*arguments, **operations):
    return list(replay(*arguments, **operations).calls["response_min"])


def test_a_job_takes_every_stage():
    calls = make_calls(
        [0, 1], zone=[2, 1], handling_min=2, turnout_min=1, transported=True, handover_min=15
    )
    # Cleared at hospital 0 at 2 + 1 + 20 + 10 + 10 + 15 = 58, where the second call is.
    assert responses(calls, plan_of(1)) == [23, 58]


def test_a_unit_driving_home_is_sent_from_the_nearest_zone():
    # It leaves zone 4 at 50 on an 80-minute drive, and is nearest to zone 3 at 72.
    calls = make_calls([0, 72], zone=[4, 4])
    assert responses(calls, plan_of(1)) == [40, 10]
    assert responses(calls, plan_of(1), dispatch_en_route=False) == [40, 130 + 40 - 72]


@pytest.mark.parametrize(("minute", "zone"), [(72, 4), (72, 0), (95, 4), (95, 0)])
def test_without_positions_it_is_as_far_along_its_drive_as_it_has_come(minute, zone):
    region, at_zone = make_region(LINE.minutes, [0]), 4 - (minute - 50) / 20
    found = responses(make_calls([0, minute], zone=[4, zone]), plan_of(1), region)
    assert found == pytest.approx([40, 10 * abs(at_zone - zone)])


def test_the_queue_goes_by_priority_then_age():
    calls = make_calls([0, 1, 2, 3], priority=[3, 2, 1, 2])
    assert responses(calls, plan_of(1)) == [0, 19, 8, 27]


def test_the_first_row_of_the_plan_wins_a_tie():
    plan = Plan((Posting("B1", 1), Posting("B0", 1)))
    assert replay(make_calls([0], zone=2), plan).calls.loc[0, ["unit", "base"]].tolist() == [
        1,
        "B1",
    ]


def test_a_unit_finishes_its_job_before_going_off_duty():
    plan = Plan((Posting("B0", 1),), periods=(Period(1, ()), Period(3, (Posting("B0", 1),))))
    result = replay(make_calls([55, 56], scene_min=30), plan)
    assert list(result.calls["response_min"]) == [0, 180 - 56]


def test_a_move_between_periods_is_driven():
    plan = Plan((Posting("B0", 1),), periods=(Period(1, (Posting("B1", 1),)),))
    calls = make_calls([0, 100], zone=[0, 4])
    assert responses(calls, plan) == [0, 20]
    assert responses(calls, plan, dispatch_en_route=False) == [0, 40]


def test_periods_follow_the_local_clock():
    plan = Plan((Posting("B0", 1),), periods=(Period(5, ()), Period(6, (Posting("B0", 1),))))
    calls = make_calls([0, 270])
    assert responses(calls, plan) == [0, 0]
    assert responses(replace(calls, clock_min=np.array([0.0, 330.0])), plan) == [0, 30]


def test_conditions_close_hospitals_and_lengthen_handovers():
    calls = make_calls([0, 1], zone=[0, 4], transported=True)
    scenario = Scenario("", plan_of(1), Conditions(closed_hospitals=("H0",), extra_handover_min=7))
    assert responses(calls, plan_of(1)) == [0, 10 + 10 + 30 - 1]
    assert responses(calls, scenario) == [0, 10 + 40 + 7 - 1]


@pytest.mark.parametrize(
    ("closed", "message"), [(("H9",), "no hospital 'H9'"), (("H0", "H1"), "Keep one open")]
)
def test_impossible_closures_are_refused(closed, message):
    with pytest.raises(InputError, match=message):
        replay(make_calls([0]), Scenario("", plan_of(1), Conditions(closed_hospitals=closed)))


def test_a_matrix_with_unknown_drives_is_refused():
    with pytest.raises(InputError, match="lacks some"):
        replay(make_calls([0]), plan_of(1), make_region([[0, 5], [np.nan, 0]], [0]))
