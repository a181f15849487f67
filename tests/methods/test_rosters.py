"""The designers of shifts, against brute force and against rules counted another way."""

from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

import emscore
from emscore import InfeasibleError, InputError, Plan, Progress, Shift, Standard, Unit
from emscore.analysis.crews import crew_rates
from emscore.analysis.need import hourly_need
from emscore.analysis.results import crews_of
from emscore.methods.method import plan_of
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.trials import drawn_trial
from tests.builders import with_bases
from tests.methods.rosters import EVERY_DAY, TODAY, changed, daytime_study, hours, minutes_on_duty
from tests.report.reading import two_towns

pytestmark = pytest.mark.usefixtures("stopped_clock")
METHODS = ("best-roster", "best-extra-hours", "cheapest-roster")


@pytest.fixture(scope="module")
def study():
    return daytime_study()


def solve(study, method="best-roster", **options):
    return emscore.solve(study, method, **{"time_limit": 3, **options})


def judge(study, days=546):
    evaluator = Evaluator(study, drawn_trial(study, days, 99))
    return lambda plan: np.nanmean(evaluator.run(plan).responses.on_time(study.standards))


def test_it_comes_close_to_the_best_of_all_rosters():
    today = [TODAY[0], TODAY[2], replace(TODAY[2], call_sign="D")]
    study, on_time = (each := daytime_study(today)), judge(each, 364)
    bases = ["B0", "B1", "B2", "B3"]
    days = [Shift(base, EVERY_DAY, 60 * start, 720) for base in bases for start in (9, 10, 11)]
    best = max(
        on_time(Plan.from_roster([today[0], Unit("C", (one,)), Unit("D", (other,))]))
        for one, other in combinations_with_replacement(days, 2)
    )

    found = solve(study, lengths=[12], days="Every day", fixed=["A"], time_limit=8).plan

    start = on_time(study.current.plan)
    assert best - start > 0.2
    assert on_time(found) - start > 0.98 * (best - start)


def test_by_default_it_spends_no_more_and_each_step_could_be_worked(study):
    solution, on_time = solve(study), judge(study)

    plans = [plan_of(step) for step in solution.trace]
    assert (plans[0], plans[-1]) == (study.current.plan, solution.plan)
    for step, plan in zip(solution.trace, plans, strict=True):
        assert hours(plan.roster) == step["hours"] <= hours(TODAY)
        assert len(changed(TODAY, plan.roster)) == step["changes"]
        assert len(plan.roster) <= len(TODAY)
    gains = np.diff([on_time(plan) for plan in plans])
    for_each_unit = gains / np.diff([step["changes"] for step in solution.trace])
    assert gains.sum() > 0.1
    assert for_each_unit[0] == for_each_unit.max()


def test_it_obeys_every_rule_even_where_today_does_not(study):
    study = with_bases(study, capacity=[2, 1, 1, 1])

    plan = solve(
        study,
        hours=480,
        lengths="8, 12",
        earliest_start="07:00",
        latest_start="19:00",
        days="Every day; Sat-Sun",
        starts_per_base=2,
        vehicles=4,
        fixed="d",
        staffed="B1",
    ).plan

    others = [unit for unit in plan.roster if unit.call_sign != "D"]
    assert TODAY[3] in plan.roster
    for shift in (shift for unit in others for shift in unit.shifts):
        assert shift.length_min in (480, 720)
        assert 7 * 60 <= shift.start_min <= 19 * 60
        assert shift.days in (EVERY_DAY, (5, 6))
    for base in study.region.bases:
        part_time = (s for unit in plan.roster if unit.hours < 168 for s in unit.shifts)
        assert len({shift.start_min for shift in part_time if shift.base == base.id}) <= 2
        assert minutes_on_duty(plan.roster, base.id).max() <= base.capacity
    assert minutes_on_duty(plan.roster, "B1").all()
    assert minutes_on_duty(plan.roster).max() <= 4
    assert 400 < hours(plan.roster) <= 480


def test_it_changes_no_more_units_than_allowed(study):
    assert len(changed(TODAY, solve(study, max_changes=1).plan.roster)) == 1


def test_a_budget_in_money_buys_fewer_of_the_dearer_hours(study):
    minute = np.arange(7 * 1440)
    is_night, is_weekend = (minute % 1440 >= 1200) | (minute % 1440 < 360), minute >= 5 * 1440
    rate = 100 * np.maximum(np.where(is_night, 1.5, 1), np.where(is_weekend, 4, 1))
    prices = {"cost_per_hour": 100, "night": "20:00-06:00", "night_factor": 1.5}

    solution = solve(study, money=4e6, weekend_factor=4, **prices)

    on_duty = minutes_on_duty(solution.plan.roster)
    cost = on_duty @ rate / 60 * 365.25 / 7
    assert 3.6e6 < cost <= 4e6
    assert solution.trace[-1]["cost"] == pytest.approx(cost)
    assert on_duty[is_weekend].mean() < on_duty[~is_weekend].mean()


def test_a_floor_keeps_a_unit_in_the_town_that_is_not_worth_one():
    town = (np.random.default_rng(0).random(48 * 30) < 0.04).astype(int)
    study = two_towns(days=30, zone=town, district=town)

    free, fair = (solve(study, district_floor=floor, time_limit=1).plan for floor in (0, 0.5))

    assert "B1" not in free.hours_by_base
    assert emscore.simulate(study, fair, days=364).by("district")["on_time"].min() > 0.5


def test_a_cap_on_workload_holds_on_other_calls():
    study = daytime_study(seed=2)

    def busiest(**options):
        plan = solve(study, time_limit=2, **options).plan
        return crew_rates(crews_of(emscore.simulate(study, plan, days=728)))["on_task"].max()

    cap = busiest() - 0.02
    assert busiest(most_busy=cap) < cap + 0.005


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"district_floor": 0.99}, "99% on time in every district"),
        ({"most_busy": 0.05}, "at most 5% of its shifts"),
        ({"hours": 100, "fixed": "A"}, "breaks the rule on the budget"),
    ],
)
def test_a_rule_that_cannot_be_kept_is_named(study, options, message):
    with pytest.raises(InfeasibleError, match=message):
        solve(study, time_limit=0.5, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": "Z9"}, "'Z9', which is no call sign"),
        ({"lengths": "8, 30"}, "from 1 to 24 hours"),
        ({"earliest_start": "soon"}, "earliest_start: 'soon' is not a time"),
        ({"earliest_start": "07:10", "latest_start": "07:50"}, "start on the hour"),
        ({"days": "Mon-Fry"}, "not a list of days"),
        ({"money": 1e6}, "Give cost_per_hour"),
        ({"night_factor": 1.3}, "Give cost_per_hour"),
        ({"cost_per_hour": "Boat:3"}, "no type of unit"),
        ({"cost_per_hour": "1,200"}, "no comma within a number"),
        ({"cost_per_hour": 9, "night": "dark"}, "like 22:00-06:00"),
    ],
)
def test_a_wrong_option_names_its_fix(study, options, message):
    with pytest.raises(InputError, match=message):
        solve(study, time_limit=0.1, **options)


def test_the_next_hours_go_where_brute_force_puts_them(study):
    on_time = judge(study, 364)
    best = max(
        on_time(Plan.from_roster([*TODAY, Unit("F", (Shift(f"B{base}", EVERY_DAY, 60 * h, 720),))]))
        for base, h in product(range(4), range(6, 15))
    )

    plan = solve(study, "best-extra-hours").plan

    assert plan.roster[: len(TODAY)] == TODAY
    assert hours(plan.roster) == hours(TODAY) + 84
    assert on_time(plan) > best - 0.002


def test_with_no_vehicle_to_spare_the_next_hours_lengthen_shifts(study):
    plan = solve(study, "best-extra-hours", lengthen=True, vehicles=len(TODAY)).plan

    assert hours(TODAY) + 40 < hours(plan.roster) <= hours(TODAY) + 84
    for old, new in zip(TODAY, plan.roster, strict=True):
        assert (minutes_on_duty([new], old.bases[0]) >= minutes_on_duty([old])).all()


@pytest.mark.parametrize(("share", "is_dearer"), [(0.6, False), (0.96, True)])
def test_the_cheapest_roster_meets_the_standard_and_a_much_cheaper_one_cannot(share, is_dearer):
    study = daytime_study(standards=[Standard(minutes=12, share=share)])
    on_time = judge(study)

    solution = solve(study, "cheapest-roster", longest_wait_min=60, time_limit=6)

    assert solution.objective == hours(solution.plan.roster)
    assert (solution.objective > hours(TODAY)) == is_dearer
    assert on_time(solution.plan) > share
    assert on_time(solve(study, hours=0.7 * solution.objective, time_limit=2).plan) < share


@pytest.mark.parametrize("method", METHODS)
def test_cancelled_at_once_it_has_a_roster_that_obeys_the_rules(study, method, tmp_path):
    progress = Progress()
    progress.stop.set()

    solution = solve(study, method, progress=progress, lengths=[12], time_limit=0.5)

    new = [
        unit for unit in solution.plan.roster if method != "best-extra-hours" or unit not in TODAY
    ]
    assert solution.status == "time-limit"
    assert all(shift.length_min == 720 for unit in new for shift in unit.shifts)
    emscore.write_plan(solution.plan, tmp_path / "plan.json")
    assert emscore.read_plan(tmp_path / "plan.json", study) == solution.plan


def test_the_held_out_days_change_nothing(study):
    calls = study.log.calls
    moved = replace(calls, zone=np.where(calls.day >= 28, 0, calls.zone))
    other = replace(study, log=replace(study.log, calls=moved))

    assert solve(study, time_limit=1).plan == solve(other, time_limit=1).plan


def test_the_need_shares_out_the_hours_and_follows_the_work(study):
    need, calls = hourly_need(study, 700), study.log.training_calls
    roomy = Plan.from_units(dict.fromkeys(("B0", "B1", "B2", "B3"), 3))
    on_task = emscore.simulate(study, roomy, days=364).workload()["task_hours"].sum() / (364 * 24)

    by_hour = need.units.reshape(7, 24).mean(axis=0)
    assert need.units.sum() == 700
    assert by_hour[11:22].min() > by_hour[:9].max() >= 1
    assert need.busy.mean() == pytest.approx(on_task, rel=0.05)
    assert np.corrcoef(need.busy, np.bincount(calls.hour_of_week, minlength=168))[0, 1] > 0.75
