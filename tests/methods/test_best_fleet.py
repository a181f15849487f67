"""The smallest fleet that is enough, against queueing theory."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import InfeasibleError, Plan, Progress, Standard
from emscore.methods.method import plan_of as plan_of_step
from emscore.wording.fleet_size import size_sentence
from tests.builders import make_calls, make_region, make_study, plan_of, with_bases, with_today

pytestmark = pytest.mark.usefixtures("stopped_clock")
SCENE_MIN = 60


def erlang_b(units, load):
    return 1.0 if units == 0 else 1 / (1 + units / (load * erlang_b(units - 1, load)))


def waiting_longer(units, load, minutes):
    """By Erlang C."""
    if units <= load:
        return 1.0
    lost = erlang_b(units, load)
    return lost / (1 - load / units * (1 - lost)) * np.exp((load - units) * minutes / SCENE_MIN)


def one_town(standard, today, load=4, days=300, received_min=None, **settings):
    if received_min is None:
        received_min = np.arange(0, days * 1440, SCENE_MIN / load)
    scene_min = np.random.default_rng(0).exponential(1, len(received_min))
    calls = make_calls(received_min, scene_min=SCENE_MIN * scene_min / scene_min.mean())
    study = make_study(make_region([[0]], [0]), calls, [standard], **settings)
    return with_today(study, plan_of(today))


def best_fleet(study, **options):
    return emscore.solve(study, "best-fleet", time_limit=5, **options)


@pytest.mark.parametrize("today", [1, 8, 90])
def test_from_any_start_it_is_erlang_cs_fleet(today):
    solution = best_fleet(one_town(Standard(minutes=8, share=0.95), today))

    needed = next(units for units in range(30) if waiting_longer(units, 4, 8) <= 0.05)
    assert (solution.plan.fleet_size, solution.status) == (needed, "heuristic")
    curve = {plan_of_step(step).fleet_size: step for step in solution.trace}
    for units in range(needed - 1, needed + 3):
        assert curve[units]["enough"] == (units >= needed)
        assert curve[units]["on_time"] == pytest.approx(1 - waiting_longer(units, 4, 8), abs=0.02)


@pytest.mark.parametrize("wait_min", [5, 30])
def test_a_clock_that_starts_at_dispatch_does_not_hide_the_queue(wait_min):
    study = one_town(Standard(minutes=8, clock="dispatched"), 3, load=3.5)

    solution = best_fleet(study, longest_wait_min=wait_min)

    needed = next(units for units in range(30) if waiting_longer(units, 3.5, wait_min) <= 0.1)
    assert solution.plan.fleet_size == needed
    assert f"90% sent a unit within {wait_min} min" in solution.notes[1]


def test_a_priority_with_no_standard_is_not_left_to_queue():
    study = one_town(Standard(priority=1, minutes=45), 12)
    priority = 1 + (np.arange(len(study.log.calls)) % 7 > 0)
    calls = replace(study.log.calls, priority=priority)
    study = replace(study, log=replace(study.log, calls=calls))

    solution = best_fleet(study)

    waits = emscore.simulate(study, solution.plan, days=300).calls.query("priority == 2")[
        "wait_min"
    ]
    assert waits.quantile(0.9) <= 5
    assert solution.notes[-1].startswith("Priority 2 is slower than today")


def test_few_training_days_ask_for_a_margin():
    # Seven units lose 6.3% of the calls, by Erlang B.
    standard = Standard(minutes=5, share=0.925)
    many, few = (
        best_fleet(one_town(standard, 7, days=days, when_all_busy="lose"), cost_per_hour=100)
        for days in (300, 7)
    )

    assert (many.plan.fleet_size, few.plan.fleet_size) == (7, 8)
    assert [step["cost"] for step in few.trace] == [
        pytest.approx(876_600 * step["ambulances"]) for step in few.trace
    ]


@pytest.mark.parametrize(("late", "units", "words"), [(0.1, 8, "corrected"), (0.3, 7, "too far")])
def test_what_the_log_shows_of_today_outranks_the_model(late, units, words):
    # By Erlang B, seven units lose 6.3% of the calls and eight 3.0%.
    study = one_town(Standard(minutes=5, share=0.91), 7, when_all_busy="lose")
    minutes = np.where(np.arange(len(study.log.calls)) % 100 < 100 * late, 9.0, 1.0)
    log = replace(study.log, observed_min=dict.fromkeys(study.log.observed_min, minutes))

    solution = best_fleet(replace(study, log=log))

    assert solution.plan.fleet_size == units
    assert words in solution.notes[2]


def test_by_shift_the_day_gets_more_than_the_night_and_fewer_hours_do():
    minutes = np.arange(12_000) * 7.5
    by_day = minutes[((minutes // 60 - 7) % 24 < 12) | (minutes % 60 == 0)]
    study = one_town(Standard(minutes=5, clock="dispatched"), 4, received_min=by_day)

    flat, shifts = (best_fleet(study, shifts=each).plan for each in ("all hours", "two shifts"))

    night, day = (Plan(each.postings).fleet_size for each in shifts.week[:2])
    assert day > 1.5 * night
    assert shifts.mean_units < flat.mean_units - 1


def test_it_says_when_no_fleet_is_enough():
    calls = make_calls(np.arange(3000) * 30.0, zone=np.arange(3000) % 2)
    far = with_today(make_study(make_region([[0, 12], [12, 0]], [0]), calls), plan_of(2))
    small = with_bases(one_town(Standard(minutes=8), 2, days=30), capacity=[5])

    for study in (far, small):
        with pytest.raises(InfeasibleError, match=r"No fleet was found.*90% within 8 min"):
            best_fleet(study)
    assert best_fleet(far, or_nearest=True).status == "infeasible"


def test_cancelled_it_does_not_call_its_fleet_enough():
    progress = Progress()
    progress.stop.set()

    solution = best_fleet(one_town(Standard(minutes=8), 5, days=30), progress=progress)

    assert solution.status == "time-limit"
    assert solution.notes[0].startswith("Time ran out before")


@pytest.mark.parametrize(
    ("sizes", "verdicts", "words"),
    [
        ((7, 8, 9), "missed met met", "takes 8 ambulances, against 5 today"),
        ((7, 8, 9), "missed uncertain met", "takes 8 to 9 ambulances"),
        ((4, 8, 9), "missed met met", "takes more than 4 and at most 8 ambulances"),
        ((7, 8, 9), "missed uncertain uncertain", "takes more than 7 ambulances"),
        ((7, 8, 9), "uncertain met met", "met with 8 ambulances, against 5 today. Fewer may do"),
        ((7, 8, 9), "uncertain uncertain uncertain", "too close to call"),
        ((7, 8, 9), "missed missed missed", "Even 9 ambulances"),
    ],
)
def test_the_headline_claims_only_what_the_intervals_support(sizes, verdicts, words):
    assert words in size_sentence(list(map(plan_of, sizes)), verdicts.split(), plan_of(5))
