from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import emscore
from emscore import InfeasibleError, InputError, Progress, Standard
from emscore.methods.papers.reservation.sweep import next_number, sweep
from tests.builders import (
    make_calls,
    make_region,
    make_study,
    plan_of,
    random_study,
    with_bases,
    with_today,
)
from tests.methods.brute_force import Jobs, allocations, counts_of

LIMITS = [9, 14, 20]
STANDARDS = [
    Standard(priority=level, minutes=minutes, share=0.5) for level, minutes in enumerate(LIMITS, 1)
]


def small(seed):
    study = random_study(seed, calls=15, gap_min=14.0, bases=3, standards=STANDARDS)
    return with_bases(study, capacity=[1, None, 2])


def most_for_priority_1(study, counts, reserved=None):
    needed = np.ceil(0.5 * np.bincount(study.log.calls.priority, minlength=4)[2:])
    tallies = Jobs(study).tallies(counts, LIMITS, reserved)
    return max((first for first, *rest in tallies if (rest >= needed).all()), default=-1)


def solved_or_refused(study, best, method, **options):
    if best < 0:
        with pytest.raises(InfeasibleError, match=r"Priority [23] has .* points short"):
            emscore.solve(study, method, units=3, margin=0, **options)
        return None
    solution = emscore.solve(study, method, units=3, margin=0, **options)
    assert solution.status == "optimal"
    assert solution.objective * (study.log.calls.priority == 1).sum() == pytest.approx(best)
    return solution.plan


@pytest.mark.parametrize("seed", range(8))
def test_ptbo_equals_brute_force(seed):
    study = small(seed)
    best = max(most_for_priority_1(study, counts) for counts in allocations(study, 3))

    if plan := solved_or_refused(study, best, "ptbo", gamma=0):
        assert most_for_priority_1(study, counts_of(study, plan.units)) == best


@pytest.mark.parametrize("seed", range(8))
def test_ptbo_re_equals_brute_force(seed):
    study = small(seed)
    best = max(
        most_for_priority_1(study, counts, held)
        for counts, held in product(allocations(study, 3), np.eye(3, dtype=int))
        if (held <= counts).all()
    )

    if plan := solved_or_refused(study, best, "ptbo-re", reserved=1, break_ties=seed == 0):
        counts, held = counts_of(study, plan.units), counts_of(study, plan.reserved)
        assert (held.sum(), most_for_priority_1(study, counts, held)) == (1, best)


def test_regularisation_pulls_the_plan_to_that_of_the_validation_calls():
    # The first three calls, which validate, are in one town and the other seven in another.
    calls = make_calls(100 * np.arange(10), zone=[0] * 3 + [1] * 7, priority=[1] * 9 + [2])
    study = make_study(
        make_region([[0, 20], [20, 0]], [0, 1]), calls, [Standard(priority=1, minutes=8)]
    )
    assert emscore.solve(study, "ptbo", units=1, gamma=2).plan.units == {"B1": 1}
    assert emscore.solve(study, "ptbo", units=1, gamma=4).plan.units == {"B0": 1}


def test_ptbo_follows_the_weekday_and_guards_the_base_that_priority_1_uses():
    hours = np.arange(0, 168, 2) + 1
    calls = make_calls(60 * hours, zone=(hours >= 120).astype(int), priority=1 + (hours % 24 > 12))
    study = make_study(make_region([[0, 20], [20, 0]], [0, 1]), calls)

    plan = emscore.solve(study, "ptbo", units=1, slot_hours="12").plan

    assert [period.postings[0].base for period in plan.week] == ["B0"] * 5 + ["B1"] * 2
    assert plan.dispatch.bases == ("B0", None) * 5 + ("B1", None) * 2


def test_one_hard_weekday_does_not_make_ptbo_impossible():
    # On Monday three calls of priority 2 come at once; on Tuesday they come far apart.
    calls = make_calls(
        [60, 300, 301, 302, 1500, 1800, 2100, 2400],
        zone=[0, 1, 1, 1] * 2,
        priority=[1, 2, 2, 2] * 2,
    )
    standards = [Standard(priority=1, minutes=8), Standard(priority=2, minutes=20, share=0.6)]
    study = make_study(make_region([[0, 9], [9, 0]], [0]), calls, standards)

    solution = emscore.solve(study, "ptbo", units=1, gamma=0)

    assert solution.objective == 1


def one_base(lower_share):
    rng = np.random.default_rng(0)
    calls = make_calls(
        np.cumsum(rng.exponential(10, 9000)),
        priority=1 + (rng.random(9000) > 0.2),
        scene_min=rng.exponential(30, 9000),
    )
    standards = [
        Standard(priority=1, minutes=8),
        Standard(priority=2, minutes=8, share=lower_share),
    ]
    return make_study(make_region([[0]], [0]), calls, standards, 20, when_all_busy="lose")


def test_the_sweep_recommends_the_most_that_the_lower_standard_can_bear():
    # By Erlang B, 5, 4 and 3 general units reach about 93%, 85% and 73% of priority 2.
    found = sweep(one_base(0.78), 3, {"units": 6, "calls": 500}, Progress())

    assert [point.reserved for point in found.points][:3] == [0, 1, 2]
    assert found.recommended.reserved == 2


def test_the_sweep_says_when_reserving_does_not_help():
    found = sweep(one_base(0.94), 2, {"units": 6, "calls": 500}, Progress())
    assert found.recommended.reserved == 0
    assert found.points[1].missed == (2,)


def test_the_sweep_spares_a_priority_with_no_standard_unless_allowed():
    study = one_base(0.78)
    study = with_today(replace(study, standards=study.standards[:1]), plan_of(6))
    options = {"calls": 300, "break_ties": False}

    careful = sweep(study, 2, options, Progress())
    free = sweep(study, 2, {**options, "allow_slower": 10}, Progress())

    assert (careful.recommended.reserved, careful.points[2].slowed) == (0, (2,))
    assert free.recommended.reserved == 2
    assert "Priority 2 is slower than today" in free.recommended.solution.notes[-1]


def test_the_sweep_does_not_look_at_the_held_out_days():
    study = one_base(0.78)
    calls = study.log.calls
    swamped = replace(calls, scene_min=np.where(calls.day >= 20, 600, calls.scene_min))
    other = replace(study, log=replace(study.log, calls=swamped))
    options = {"units": 6, "calls": 300, "break_ties": False}

    assert sweep(other, 2, options, Progress()).recommended.reserved == 2


def test_a_single_priority_is_explained():
    study = small(0)
    calls = replace(study.log.calls, priority=np.ones(15, dtype=int))
    with pytest.raises(InputError, match="single priority"):
        emscore.solve(replace(study, log=replace(study.log, calls=calls)), "ptbo-re")


@pytest.mark.parametrize("most_that_holds", range(11))
def test_the_sweep_finds_where_the_lower_standards_begin_to_fail(most_that_holds):
    holds = {}
    while (number := next_number(10, holds)) is not None:
        assert number not in holds
        holds[number] = number <= most_that_holds

    assert {most_that_holds, min(most_that_holds + 1, 10)} <= set(holds)
    assert max(holds) <= most_that_holds + 4
