"""The expected figure, and figures stated as a change from what the log shows."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import Conditions, InputError, Scenario, Standard
from emscore.analysis.metrics import Metrics
from emscore.analysis.outlook import outlook
from emscore.simulation.responses import observed
from emscore.simulation.trials import drawn_trial, expected_trial
from emscore.wording.costs import crew_cost, fall_texts, harms
from tests.builders import make_calls, make_region, make_study, plan_of
from tests.report.reading import two_towns

TWO_TOWNS = make_region([[2, 30], [30, 2]], [0, 1])
DAY_MIN = 1440


def quiet_study(seed, share_in_second=0.3, days=21, a_day=20):
    """Jobs are over at once, so a call is on time exactly if its town has a unit."""
    rng = np.random.default_rng(seed)
    received = np.sort(rng.uniform(0, days * DAY_MIN, rng.poisson(days * a_day)))
    zone = (rng.random(len(received)) < share_in_second).astype(int)
    calls = make_calls(received, zone=zone, district=zone, scene_min=0.0)
    return make_study(TWO_TOWNS, calls, first_test_day=2 * days // 3)


def test_the_interval_covers_the_true_gain_where_drawn_days_overclaim():
    plans, covered = [plan_of(9, 0), plan_of(9, 9)], {"expected": 0, "days": 0}
    for seed in range(40):
        for name, value in (("expected", True), ("days", 728)):
            gain = emscore.compare(quiet_study(seed), plans, **{name: value}).differences[0].on_time
            covered[name] += gain.low <= 0.3 <= gain.high

    assert covered["expected"] >= 36
    assert covered["days"] <= 20


def test_it_rests_on_the_held_out_calls_alone():
    study = quiet_study(0)
    calls, is_held_out = study.log.calls, study.log.calls.day >= 14
    moved = replace(calls, zone=np.where(is_held_out, calls.zone, 1))
    other = replace(study, log=replace(study.log, calls=moved))

    first, second = (
        emscore.simulate(each, plan_of(9, 0), expected=True) for each in (study, other)
    )

    assert first.on_time == second.on_time
    assert first.on_time.value == pytest.approx(1 - calls.zone[is_held_out].mean(), abs=0.01)


def test_it_knows_that_a_few_days_leave_the_load_in_doubt():
    """One server with Poisson calls: the share that finds it free is 1 - load."""
    region, covered = make_region([[0]], [0]), 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        received = np.sort(rng.uniform(0, 21 * DAY_MIN, rng.poisson(21 * 24)))
        calls, at_once = make_calls(received, scene_min=30.0), [Standard(minutes=1e-6)]
        on_time = emscore.simulate(make_study(region, calls, at_once, 14), expected=True).on_time
        covered += on_time.low <= 0.5 <= on_time.high

    assert covered >= 51


@pytest.mark.parametrize("other", [{"replay": True}, {"days": 7}])
def test_it_chooses_its_own_days(other):
    with pytest.raises(InputError, match="Leave out"):
        emscore.simulate(quiet_study(0), expected=True, **other)


def test_the_command_prints_the_same_json_with_it(command):
    plain, steady = (
        command("simulate", "sample", "--json", *flag).json for flag in ([], ["--expected"])
    )

    assert plain.keys() == steady.keys()
    assert steady["calls"] > 10 * plain["calls"]
    assert steady["on_time"]["value"] == pytest.approx(plain["on_time"]["value"], abs=0.01)


def varied_study(dispersion, days=300, a_day=100):
    rng = np.random.default_rng(1)
    shape = a_day / (dispersion - 1) if dispersion > 1 else 1e12
    counts = rng.poisson(a_day * rng.gamma(shape, 1 / shape, days))
    received = np.sort((np.repeat(np.arange(days), counts) + rng.random(counts.sum())) * DAY_MIN)
    return make_study(TWO_TOWNS, make_calls(received), first_test_day=days // 2)


def dispersion_of(trial):
    counts = np.concatenate(
        [
            np.bincount(part.calls.day[part.measured])[part.hours[0] // 24 :]
            for part in trial.replications
        ]
    )
    return counts.var() / counts.mean()


@pytest.mark.parametrize("planted", [1, 3, 12])
def test_drawn_days_vary_as_much_as_the_logs(planted):
    study = varied_study(planted)

    for trial in (drawn_trial(study, 1000, 0), expected_trial(study, 0)):
        assert dispersion_of(trial) == pytest.approx(planted, rel=0.3)


def test_days_can_be_made_to_vary_more():
    study = varied_study(1)
    scenario = Scenario("", study.current.plan, Conditions(extra_day_spread=0.2))

    counts = emscore.simulate(study, scenario, days=700).calls["day"].value_counts()

    assert counts.mean() == pytest.approx(100, rel=0.03)
    assert counts.var() == pytest.approx(100 + (0.2 * 100) ** 2, rel=0.25)


def with_arrivals(study, minutes):
    observed_min = dict.fromkeys(study.log.observed_min, minutes)
    return replace(study, log=replace(study.log, observed_min=observed_min))


def test_today_is_what_the_log_shows_and_a_plan_is_that_plus_its_change():
    study = quiet_study(0)
    calls = study.log.calls
    # A tenth of the calls are late for a reason that the model knows nothing of.
    study = with_arrivals(
        study, np.where((calls.zone == 1) | (np.arange(len(calls)) % 10 == 0), 30, 2.0)
    )
    study = replace(study, current=Scenario("Today's plan", plan_of(9, 0)))
    seen = Metrics(study, observed(study.log, study.log.days))

    (difference,) = outlook(study).compare([study.current, Scenario("", plan_of(9, 9))]).differences

    today, plan = difference.baseline, difference.other
    assert today.on_time == today.standards[0].achieved == seen.overall("on_time").estimate
    assert today.by("district").equals(seen.by("district"))
    assert plan.on_time.value == pytest.approx(today.on_time.value + difference.on_time.value)
    command_line = emscore.compare(study, [study.current, plan_of(9, 9)], expected=True)
    assert difference.on_time == command_line.differences[0].on_time


def test_a_change_never_takes_a_share_past_all_of_the_calls():
    study = quiet_study(0, share_in_second=0.5)
    study = with_arrivals(study, np.where(np.arange(len(study.log.calls)) % 10, 2.0, 30))
    study = replace(study, current=Scenario("Today's plan", plan_of(9, 0)))

    on_time = outlook(study).of(Scenario("", plan_of(9, 9))).on_time

    assert 0.9 < on_time.value <= on_time.high <= 1


def test_plans_are_ranked_on_calls_like_the_training_days():
    study = quiet_study(0)
    calls = study.log.calls
    study = replace(study, log=replace(study.log, calls=replace(calls, zone=calls.day // 14)))
    first, second = Scenario("First", plan_of(9, 0)), Scenario("Second", plan_of(0, 9))

    assert outlook(study).in_order([second, first]) == [first, second]
    assert outlook(study).of(second).on_time.value == 1


def test_a_priority_with_no_standard_is_told_of_when_it_waits_longer():
    study = quiet_study(0)
    calls = replace(study.log.calls, priority=study.log.calls.zone + 1)
    study = replace(study, log=replace(study.log, calls=calls))
    study = replace(study, standards=(Standard(minutes=8, priority=1),))

    (difference,) = emscore.compare(
        study, [plan_of(9, 9), plan_of(9, 0)], expected=True
    ).differences

    assert harms(difference) == [
        "Priority 2 waits longer: the time within which 9 calls in 10 are reached goes from "
        "2.0 min to 30.0 min."
    ]
    assert "no crew is moved" in crew_cost(difference)


def test_a_district_that_pays_for_a_gain_is_named():
    study = two_towns()

    gain, none = emscore.compare(
        study, [plan_of(3, 0), plan_of(1, 2), plan_of(3, 3)], expected=True
    ).differences

    west = [
        each.calls.query("district == 'West'")["on_time"] for each in (gain.baseline, gain.other)
    ]
    assert gain.on_time.low > 0
    assert harms(gain)[-1] == (
        "The share of calls on time falls in West by "
        f"{100 * (west[0].mean() - west[1].mean()):.1f} points."
    )
    assert harms(none) == []


def test_the_districts_that_lose_most_are_named_first():
    falls = {"A": 0.02, "B": 0.13, "C": 0.05, "D": 0.03, "E": 0.021}

    assert fall_texts(falls) == [
        "The share of calls on time falls in B by 13.0 points, C by 5.0 points, D by 3.0 points, "
        "and by less in 2 other districts."
    ]
