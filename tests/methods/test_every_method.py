"""What every method promises."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import InfeasibleError, InputError, Progress, Standard
from emscore.methods.contest import run_contest
from emscore.methods.method import fell_back
from emscore.methods.registry import METHODS
from tests.builders import random_study, with_bases

STANDARDS = [Standard(priority=1, minutes=12), Standard(minutes=30, share=0.7)]
NEEDS = {"lscp": {"skip_unreachable": True}}
# best-fleet and the designers of shifts choose the number of units, and have tests of their own.
every_method = pytest.mark.parametrize(
    "method",
    [name for name, each in METHODS.items() if name != "best-fleet" and each.family != "shifts"],
)


@pytest.fixture(scope="module")
def study():
    study = random_study(5, calls=160, gap_min=30.0, bases=5, standards=STANDARDS, first_test_day=2)
    return with_bases(study, capacity=[1, 4, 4, 4, 0], status=["required", *["existing"] * 4])


def solve(study, method, **options):
    return emscore.solve(study, method, **{"units": 5, **NEEDS.get(method, {}), **options})


def check(study, solution):
    for period in solution.plan.week:
        units = emscore.Plan(period.postings).units
        assert (sum(units.values()), units["B0"]) == (5, 1)
    solution.plan.check(study.region)
    if solution.status == "optimal" and solution.bound is not None:
        assert solution.gap == pytest.approx(0, abs=1e-6)


@every_method
def test_its_plan_keeps_the_limits_and_survives_a_file(study, method, tmp_path):
    solution = solve(study, method, time_limit=2)

    check(study, solution)
    emscore.write_plan(solution.plan, tmp_path / "plan.json")
    assert emscore.read_plan(tmp_path / "plan.json", study) == solution.plan
    assert emscore.simulate(study, solution.plan).lost == 0


@every_method
def test_cancelled_at_once_it_still_has_a_plan_and_claims_no_more_than_it_knows(study, method):
    progress = Progress()
    progress.stop.set()

    solution = solve(study, method, progress=progress)

    check(study, solution)
    if solution.status == "optimal":
        assert solution.objective == pytest.approx(solve(study, method).objective)


@pytest.mark.parametrize(
    "method", ["tbo", "rbo-ldd", "scenario-decomposition", "sim-greedy", "ptbo", "ptbo-re"]
)
def test_a_plan_that_is_only_the_greedy_start_is_said_to_be(study, method):
    assert fell_back(solve(study, method, time_limit=1e-9))


@pytest.mark.parametrize("method", ["tbo", "rbo", "mexclp", "lazy-siting", "sim-greedy", "mclp"])
def test_the_held_out_days_change_nothing(study, method):
    calls = study.log.calls
    changed = replace(calls, zone=np.where(calls.day >= 2, 0, calls.zone))
    other = replace(study, log=replace(study.log, calls=changed))
    assert solve(study, method).plan == solve(other, method).plan


@every_method
def test_more_units_than_capacity_names_what_to_change(study, method):
    with pytest.raises(InfeasibleError, match="Lower units"):
        solve(study, method, units=14)


def test_a_hard_model_stops_at_its_time_limit_with_a_gap():
    study = random_study(0, calls=3000, gap_min=4.0, zones=60, bases=20)

    solution = emscore.solve(study, "tbo", units=9, calls=3000, time_limit=1)

    assert solution.status == "time-limit"
    assert solution.objective < solution.bound <= 1
    assert solution.gap > 0


def test_training_on_a_part_of_the_log_is_said(study):
    assert any("trained on" in note for note in solve(study, "tbo", calls=50).notes)
    assert not any("trained on" in note for note in solve(study, "tbo").notes)


def test_a_wrong_option_lists_the_right_ones(study):
    with pytest.raises(InputError, match=r"no option 'unit'.*units"):
        emscore.solve(study, "tbo", unit=3)


def test_a_contest_ranks_by_simulation_and_explains_who_is_missing(study):
    methods = [METHODS[name] for name in ("one-per-base", "mexclp", "rbo", "tbo")]

    contest = run_contest(study, methods, {"units": 2, "alpha": 0}, "mean_min", Progress())

    scores = [entry.score for entry in contest.entries]
    assert len(scores) == 3
    assert scores == sorted(scores)
    assert [reason.split(":")[0] for reason in contest.left_out] == ["rbo"]
