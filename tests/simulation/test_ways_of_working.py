"""Breaks, diversions and held calls: worked by hand, and against the SimPy model call for call."""

import numpy as np
import pytest

import emscore
from emscore import Plan, Shift, Unit
from emscore.analysis.results import outcome_of
from emscore.model.operations import Hold
from tests.builders import make_calls, make_region, make_study, random_study
from tests.simpy_model import GOLDEN, NamedService

BREAKS = {"break_min": 35, "break_after_hours": 2.5}
HOLD = {"hold": (Hold(2, 2), Hold(3, 1))}
RULES = {
    "none": ({}, []),
    "breaks": (BREAKS, ["breaks"]),
    "divert": ({"divert": True}, ["diversions"]),
    "hold": (HOLD, ["holds"]),
    "all": (BREAKS | HOLD | {"divert": True}, ["breaks", "diversions", "holds"]),
    "lost calls": (BREAKS | {"when_all_busy": "lose"}, ["breaks"]),
}


def random_roster(seed):
    """Units at all hours, on one shift, on two that join at different bases, and on a split day."""
    rng = np.random.default_rng(seed)

    def shift(start, length, days=range(7), reserved=False):
        return Shift(f"B{rng.integers(4)}", tuple(days), int(start) % 1440, int(length), reserved)

    a, b, c, d, e, f = rng.choice(1440, 6, replace=False)
    weeks = [[shift(0, 1440)] for _ in range(3)]
    weeks += [
        [shift(a, 700, rng.choice(7, 6).tolist())],
        [shift(b, 500), shift(b + 500, 400)],
        [shift(c, 720), shift(c + 720, 720)],
        [shift(d, 300), shift(d + 320, 500)],
        [shift(e, 1440, (0, 1, 4))],
        [shift(f, 600, reserved=seed % 2 == 1)],
    ]
    return [Unit(f"M{n}", tuple(weeks[week])) for n, week in enumerate(rng.permutation(len(weeks)))]


def play_both(study, roster):
    result = emscore.simulate(study, Plan.from_roster(roster), replay=True)
    traffic = outcome_of(result).trial.replications[0].drive_factor
    peer = NamedService(study.region, study.operations, roster, study.log.calls, traffic)
    return result, peer.run()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("dispatch_en_route", [True, False])
@pytest.mark.parametrize("name", RULES)
def test_every_call_gets_the_same_unit_and_time(name, dispatch_en_route, seed):
    rules, effects = RULES[name]
    study = random_study(
        seed,
        calls=1200,
        zones=30,
        dispatch_en_route=dispatch_en_route,
        travel_spread=0.3 * (seed % 2),
        **rules,
    )

    result, peer = play_both(study, random_roster(seed))

    assert all(peer.seen[effect] > 20 for effect in effects)
    np.testing.assert_array_equal(result.calls["unit"].fillna(0), peer.unit)
    np.testing.assert_allclose(result.calls["response_min"], peer.response_min, atol=1e-8)


def check(expected_min, shifts, calls, **rules):
    """On a road with zones 0 to 4, five minutes apart. B0 is in zone 0, and B1 in zone 4."""
    along = np.arange(5)
    region = make_region(5 * abs(along[:, None] - along), [0, 4], xy_m=np.outer(along, [5000, 0]))
    roster = [Unit(f"M{number}", tuple(each)) for number, each in enumerate(shifts)]

    result, peer = play_both(make_study(region, calls, return_speed=1, **rules), roster)

    np.testing.assert_allclose(peer.response_min, expected_min, atol=1e-8)
    np.testing.assert_allclose(result.calls["response_min"], expected_min, atol=1e-8)


ALWAYS = [Shift("B0")]
FROM_100 = [Shift("B0", start_min=100, length_min=600)]
HOURLY = {"break_min": 30, "break_after_hours": 1}


def test_a_break_is_due_after_the_shift_began_and_again_after_it_ended():
    # The breaks are from 160 to 190, and from 250 to 280.
    check([10, 20, 0, 25], [FROM_100], make_calls([90, 170, 235, 255]), **HOURLY)


def test_a_unit_already_on_duty_has_its_first_break_early():
    calls = make_calls([0, 50], handling_min=2)
    check([2, 2 + 60 * GOLDEN + 30 - 50], [ALWAYS], calls, **HOURLY)


def test_a_unit_whose_break_is_due_can_be_sent_until_it_reaches_its_base():
    # It clears the second call at 170 and the third at 180, and is home at 190.
    calls = make_calls([90, 150, 165, 195], zone=[0, 2, 2, 0])
    check([10, 10, 5, 25], [FROM_100], calls, **HOURLY)


def test_a_due_break_comes_before_a_call_that_waits_for_the_unit_to_reach_its_base():
    calls = make_calls([90, 150, 165], zone=[0, 2, 0])
    check([10, 10, 45], [FROM_100], calls, dispatch_en_route=False, **HOURLY)


def test_a_unit_finishes_its_break_before_it_drives_to_its_next_base():
    shifts = [Shift("B0", start_min=100, length_min=70), Shift("B1", start_min=170, length_min=300)]
    check([10, 10 + 20], [shifts], make_calls([90, 180], zone=[0, 4]), **HOURLY)


def test_a_unit_whose_shift_ends_during_its_break_goes_off():
    shifts = [Shift("B0", start_min=100, length_min=70)]
    check([10, 1440 + 100 - 165], [shifts], make_calls([90, 165]), **HOURLY)


def test_a_diverted_unit_turns_out_again_and_its_call_keeps_its_place():
    # At minute 11 it is in zone 2. It clears in zone 3 at 27, and in zone 4 at 43.
    calls = make_calls([0, 5, 11], zone=4 - np.array([0, 0, 1]), priority=[2, 2, 1], turnout_min=1)
    check([33, 39, 6], [ALWAYS], calls, divert=True)


def test_a_unit_is_not_diverted_when_a_free_one_is_as_near():
    calls = make_calls([0, 10], zone=[2, 2], priority=[2, 1], turnout_min=[20, 0])
    check([30, 10], [ALWAYS, [Shift("B1")]], calls, divert=True)


def test_a_held_call_lets_a_less_urgent_one_by_and_goes_when_enough_units_are_free():
    calls = make_calls([0, 1, 2], priority=[1, 2, 3])
    check([0, 11, 0], [ALWAYS, ALWAYS], calls, hold=(Hold(2, 1),))
