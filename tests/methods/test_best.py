"""The searches on the simulator, against every possible plan of a small service."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest

import emscore
from emscore import (
    InfeasibleError,
    Period,
    Plan,
    Posting,
    Progress,
    Shift,
    Standard,
    Unit,
)
from emscore.analysis.metrics import Metrics
from emscore.fleet.changes import changes_between
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.few_moves import best_few_moves
from emscore.methods.search.goals import Goal
from emscore.methods.search.validation import Validation
from emscore.simulation import threads
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.kernel.state import TO_BASE
from emscore.simulation.responses import by_precedence
from emscore.simulation.trials import Trial, drawn_trial
from tests.builders import (
    make_calls,
    make_region,
    make_study,
    plan_of,
    random_study,
    with_bases,
    with_today,
)

STANDARDS = [Standard(priority=1, minutes=9), Standard(minutes=14, share=0.6)]
QUICK = {"time_limit": 5}
pytestmark = pytest.mark.usefixtures("stopped_clock")


@pytest.fixture(scope="module")
def study():
    study = random_study(
        2, calls=1500, gap_min=25.0, zones=20, bases=5, standards=STANDARDS, travel_spread=0.2
    )
    return with_today(study, plan_of(4))


@pytest.fixture(scope="module")
def fresh(study):
    """A plan's figures on calls that no search has seen."""
    evaluator = Evaluator(study, drawn_trial(study, 700, 0))
    return lambda plan: Metrics(study, evaluator.run(plan).responses)


@pytest.fixture(scope="module")
def on_time(fresh):
    """Of every allocation of four units."""
    plans = [
        plan_of(*np.bincount(each, minlength=5))
        for each in combinations_with_replacement(range(5), 4)
    ]
    return {plan: np.nanmean(fresh(plan).on_time) for plan in plans}


def moves(plan):
    return 4 - plan.units.get("B0", 0)


@pytest.mark.parametrize(
    ("method", "options", "is_allowed"),
    [
        ("best-allocation", {}, lambda plan: True),
        ("best-allocation", {"max_moves": 1}, lambda plan: moves(plan) <= 1),
        (
            "best-allocation",
            {"staffed": "B0, Base 4"},
            lambda plan: {"B0", "B4"} <= set(plan.units),
        ),
        ("best-siting", {"bases": 2}, lambda plan: len(plan.units) <= 2),
    ],
)
def test_it_finds_the_best_of_all_allowed_plans(study, on_time, method, options, is_allowed):
    plan = emscore.solve(study, method, **options, **QUICK).plan

    assert is_allowed(plan)
    assert (
        on_time[plan] >= max(share for each, share in on_time.items() if is_allowed(each)) - 0.004
    )


def test_the_best_changes_are_the_best_with_one_two_and_three_moves(study, on_time):
    plans = best_few_moves(study, Progress())

    assert [moves(plan) for plan in plans] == [1, 2, 3]
    for plan in plans:
        rivals = [share for each, share in on_time.items() if moves(each) == moves(plan)]
        assert on_time[plan] >= max(rivals) - 0.004


def test_the_search_counts_as_the_report_does(study):
    plan = Plan.from_roster(
        [
            Unit("Held", (Shift("B1", reserved=True),)),
            Unit("Days", (Shift("B2", (0, 1, 2), 420, 720),)),
            Unit(
                "Moving", (Shift("B3", length_min=600), Shift("B0", start_min=600, length_min=840))
            ),
        ]
    )
    mean = Standard(minutes=8, statistic="mean", clock="dispatched")
    study = replace(study, standards=(*STANDARDS, mean))
    validation = Validation(study, Goal(by_precedence(study.standards)), 3, 1, 0)

    found = validation.best_known(Candidate(plan.roster))

    trial = Trial(validation.evaluator.trial.replications[:1], "", False)
    metrics = Metrics(study, Evaluator(study, trial).run(plan).responses)
    assert found.on_time == pytest.approx(metrics.overall("on_time").value, rel=1e-12)
    assert list(found.standards) == pytest.approx(
        [metrics.achieved(each).value for each in validation.goal.standards], rel=1e-12
    )
    assert list(found.districts) == pytest.approx(list(metrics.by("district")["on_time"]))


def test_each_of_the_best_moves_changes_one_named_unit(study):
    shifts = [
        Shift("B0"),
        Shift("B0"),
        Shift("B0", start_min=420, length_min=720),
        Shift("B0", (4, 5)),
    ]
    today = Plan.from_roster(Unit(f"M{n}", (shift,)) for n, shift in enumerate(shifts))
    study = with_today(study, today)

    plans = best_few_moves(study, Progress())

    assert [len(changes_between(study, today, plan)) for plan in plans] == [1, 2, 3]
    for plan in plans:
        assert [
            (unit.call_sign, unit.moved(unit.bases[0], "B0").shifts) for unit in plan.roster
        ] == [(unit.call_sign, unit.shifts) for unit in today.roster]


def test_a_unit_stays_where_a_move_would_gain_nothing(study):
    twins = with_bases(study, node=[base.node for base in study.region.bases[:1]] * 5)
    today = Plan.from_roster(
        Unit(f"M{n}", (Shift(f"B{n}", start_min=60 * n),)) for n in (1, 2, 3, 4)
    )

    assert emscore.solve(with_today(twins, today), "best-allocation", **QUICK).plan == today


def test_a_floor_lifts_the_worst_district_and_an_impossible_one_is_refused():
    # A town of 90% of the calls, and a village that a unit from there cannot reach in time.
    zone = (np.random.default_rng(0).random(3000) < 0.1).astype(int)
    calls = make_calls(np.arange(3000) * 20.0, zone=zone, district=zone, scene_min=20)
    study = with_today(make_study(make_region([[0, 12], [12, 0]], [0, 1]), calls), plan_of(3))

    free, floored = (
        emscore.solve(study, "best-allocation", units=2, district_floor=floor, **QUICK).plan
        for floor in (0, 0.15)
    )

    assert (free.units, floored.units) == ({"B0": 2}, {"B0": 1, "B1": 1})
    with pytest.raises(InfeasibleError, match="Lower district_floor"):
        emscore.solve(study, "best-allocation", units=2, district_floor=0.95, **QUICK)


def test_todays_shifts_are_kept(study):
    day, night = (Posting("B0", 5),), (Posting("B0", 2),)
    periods = tuple(
        Period(24 * number + hour, postings)
        for number in range(7)
        for hour, postings in ((7, day), (19, night))
    )
    rostered = with_today(study, Plan(night, periods=periods))

    plan = emscore.solve(rostered, "best-allocation", **QUICK).plan

    assert [(each.start_hour, Plan(each.postings).fleet_size) for each in plan.week[:3]] == [
        (0, 2),
        (7, 5),
        (19, 2),
    ]
    assert (
        emscore.compare(rostered, [rostered.current, plan], days=200).differences[0].on_time.low > 0
    )


def test_the_plan_and_the_figures_do_not_depend_on_the_cores(study, monkeypatch):
    def outcome(cores):
        monkeypatch.setattr(threads, "cores", lambda: cores)
        return emscore.solve(study, "best-allocation", time_limit=1).plan, emscore.simulate(
            study, days=400
        ).mean_min

    assert outcome(1) == outcome(3)


def test_reserving_raises_priority_1_and_keeps_the_other_standard(study, fresh):
    options = {"units": 6, **QUICK}

    reserving, blind = (
        emscore.solve(study, "best-reservation", **options, **more).plan
        for more in ({}, {"reserved": 0})
    )

    shares = [np.array(fresh(plan).by("priority")["on_time"]) for plan in (reserving, blind)]
    assert (bool(reserving.reserved), blind.reserved) == (True, {})
    assert shares[0][0] > shares[1][0] + 0.01
    assert shares[0][1:].min() >= 0.6


@pytest.mark.parametrize("extra_moves", [0, 1])
def test_the_tuned_rule_beats_the_papers_within_its_limit_on_moves(study, fresh, extra_moves):
    tuned = emscore.solve(
        study, "best-redeployment", units=5, extra_moves=extra_moves, **QUICK
    ).plan
    paper = emscore.solve(study, "dynamic-mexclp", units=5).plan

    ((part, _, stretches),) = Evaluator(study, drawn_trial(study, 140, 0)).run(tuned).replayed()
    moves = (stretches["stage"] == TO_BASE).sum() - len(part.calls)
    assert moves / (5 * 2 * 141) <= extra_moves * 1.1
    assert np.nanmean(fresh(tuned).on_time) > np.nanmean(fresh(paper).on_time)


def test_siting_gives_an_order_to_build_in(study):
    study = with_bases(study, status=["existing", *["candidate"] * 4])

    solution = emscore.solve(study, "best-siting", bases=3, keep_existing=True, **QUICK)

    opened = [step["opens"] for step in solution.trace]
    assert [step["bases"] for step in solution.trace] == [1, 2, 3]
    assert opened[0] is None
    assert set(solution.trace[1]["units"]) <= {"B0", opened[1]}
    assert solution.trace[-1]["units"] == solution.plan.units
