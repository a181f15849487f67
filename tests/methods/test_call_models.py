"""The models over a call log, against every allocation and every way to dispatch."""

from dataclasses import replace
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest

import emscore
from emscore import InfeasibleError, Plan, Standard
from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.papers.call_models.nearest_available import integer_program
from emscore.methods.papers.call_models.partitions import Partition, cut
from emscore.methods.papers.call_models.risk import calls_needed
from emscore.methods.papers.call_models.sample import sample_of
from tests.builders import make_calls, make_region, make_study, plan_of, random_study, with_bases
from tests.methods.brute_force import Jobs, allocations, counts_of

PAPERS_RULES = {"when_all_busy": "lose", "dispatch_en_route": False}


def small(seed, calls=14, gap_min=25.0):
    study = random_study(
        seed, calls, gap_min, bases=3, standards=[Standard(minutes=10)], **PAPERS_RULES
    )
    return with_bases(study, capacity=[1, None, 2], status=["existing", "existing", "required"])


def fleet_and_sample(study, units):
    fleet = Fleet.at(study.region, np.arange(len(study.region.bases)), units)
    return fleet, sample_of(study, fleet, study.log.days)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("grace_min", [0, 12])
def test_tbo_equals_brute_force(seed, grace_min):
    study = small(seed, gap_min=12.0)
    jobs = Jobs(study, grace_min)

    solution = emscore.solve(study, "tbo", units=3, grace_min=grace_min)

    best = max(jobs.most_within(counts, 10) for counts in allocations(study, 3))
    assert (solution.status, solution.bound) == ("optimal", solution.objective)
    assert solution.objective == pytest.approx(best / 14)
    assert jobs.most_within(counts_of(study, solution.plan.units), 10) == best


@pytest.mark.parametrize("seed", range(6))
def test_rbo_equals_brute_force(seed):
    study, jobs = small(seed), Jobs(small(seed))

    def minutes(counts):
        return jobs.least_minutes(lambda limit: jobs.most_within(counts, limit), 10)

    solution = emscore.solve(study, "rbo", units=3, alpha=0.3)

    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(min(map(minutes, allocations(study, 3))))
    assert minutes(counts_of(study, solution.plan.units)) == pytest.approx(solution.objective)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("moves", "costs"), [(0, {}), (1, {}), (2, {"B1": 3, "B0": 0.5})])
def test_reallocate_equals_brute_force(seed, moves, costs):
    study = small(seed, calls=16, gap_min=30.0)
    jobs, cost = Jobs(study), np.array([costs.get(f"B{base}", 1) for base in range(3)])
    received = dict(
        zip(
            study.log.calls.received_min + study.log.calls.handling_min,
            study.log.calls.received_min,
            strict=True,
        )
    )
    parts = [
        [row for row in jobs.rows if (received[row[0]] < 240) == early] for early in (True, False)
    ]

    @cache
    def reached(counts, part, limit):
        return jobs.most_within(np.array(counts), limit, parts[part])

    def minutes(pair):
        def total(limit):
            return sum(reached(tuple(each), part, limit) for part, each in enumerate(pair))

        return jobs.least_minutes(total, 12)

    def is_allowed(pair):
        change = pair[1] - pair[0]
        return max(cost @ change.clip(0), cost @ (-change).clip(0)) <= moves

    solution = emscore.solve(
        study, "reallocate", units=3, alpha=0.25, starts="0,4", moves=moves, move_costs=costs
    )

    pairs = filter(is_allowed, product(allocations(study, 3), repeat=2))
    found = [counts_of(study, Plan(each.postings).units) for each in (solution.plan.week * 2)[:2]]
    assert solution.objective == pytest.approx(min(map(minutes, pairs)))
    assert is_allowed(found)
    assert minutes(found) == pytest.approx(solution.objective)


def test_the_simulator_drives_a_reallocation():
    hours = np.arange(0, 96, 2.0) + 1
    calls = make_calls(60 * hours, zone=((hours % 24 > 8) & (hours % 24 < 20)).astype(int))
    study = make_study(make_region([[0, 30], [30, 0]], [0, 1]), calls)

    plan = emscore.solve(study, "reallocate", units=1, alpha=0).plan

    result = emscore.simulate(study, plan, replay=True)
    assert result.on_time.value == 1
    assert result.workload()["return_hours"].sum() == pytest.approx(8 * 30 / 0.9 / 60)


@pytest.mark.parametrize("seed", range(5))
def test_sung_and_lees_program_equals_the_simulator_call_for_call(seed):
    study = small(seed, calls=40, gap_min=14.0)
    fleet, sample = fleet_and_sample(study, 3)
    program = integer_program(sample, fleet, 10)

    for counts in allocations(study, 3):
        program.solver.set_bounds(program.counts, counts, counts)
        answer = program.solver.solve(Budget.of(60))

        simulated = emscore.simulate(study, plan_of(*counts), replay=True).calls.set_index("id")
        simulated = simulated.loc[sample.calls.id]
        expected = [int(base[1:]) for base in simulated["base"].fillna("B-1")]
        sent = answer.whole(program.sent)
        assert -1 in expected
        assert list(np.where(sent.any(axis=1), sent.argmax(axis=1), -1)) == expected
        assert sample.on_time(counts, 10, serve_late=True) == simulated["on_time"].sum()
        assert answer.objective == pytest.approx(simulated["on_time"].sum())


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("subproblems", ["exact", "vns"])
def test_scenario_decomposition_finds_the_best_and_its_bound_holds(seed, subproblems):
    # Three separate days, so that each scenario starts from an idle fleet as the replay does.
    study = small(seed, calls=45)
    times = (
        np.arange(45) // 15 * 1440
        + np.sort(np.random.default_rng(seed).uniform(0, 300, (3, 15))).ravel()
    )
    calls = replace(study.log.calls, received_min=times, clock_min=times)
    study = make_study(study.region, calls, study.standards, **PAPERS_RULES)

    def share(plan):
        return emscore.simulate(study, plan, replay=True).on_time.value

    solution = emscore.solve(
        study, "scenario-decomposition", units=3, calls=15, subproblems=subproblems
    )

    best = max(share(plan_of(*counts)) for counts in allocations(study, 3))
    assert solution.objective == pytest.approx(best) == share(solution.plan)
    if subproblems == "exact":
        assert all(step["upper bound"] >= best - 1e-9 for step in solution.trace)
    else:
        assert (solution.status, solution.bound) == ("heuristic", None)


@pytest.mark.parametrize("seed", range(4))
def test_a_priced_partitions_bound_holds(seed):
    study, jobs = small(seed), Jobs(small(seed))
    fleet, sample = fleet_and_sample(study, 3)
    partition = Partition(sample, fleet, np.array([1, 1, 1]), 0.3, Budget.of(60), 0.01)
    options = allocations(study, 3)
    minutes = np.array(
        [
            jobs.least_minutes(lambda t, c=counts: jobs.most_within(c, t), calls_needed(14, 0.3))
            for counts in options
        ]
    )

    assert partition.solve(np.zeros(3), Budget.of(60))[1] == pytest.approx(minutes.min(), abs=0.01)
    for prices in np.random.default_rng(seed).normal(0, 2, (5, 3)):
        assert (
            partition.solve(prices, Budget.of(60))[1] <= (minutes + options @ prices).min() + 1e-6
        )


def test_no_job_spans_two_partitions():
    _, sample = fleet_and_sample(random_study(0, calls=400, gap_min=25.0), 5)

    parts = cut(sample, 1)

    assert len(parts) >= 5
    assert sum(map(len, parts)) > 0.9 * len(sample)
    assert all(a.back_min.max() <= b.start_min[0] for a, b in pairwise(parts))


def test_ldd_closes_in_from_both_sides_and_is_never_better_than_the_optimum():
    study = random_study(1, calls=200, gap_min=30.0)

    solution, exact = (emscore.solve(study, m, units=4, alpha=0.2) for m in ("rbo-ldd", "rbo"))

    plans, bounds = np.array([[step["plan"], step["dual bound"]] for step in solution.trace]).T
    assert (solution.status, exact.status) == ("heuristic", "optimal")
    assert (np.diff(plans) <= 0).all()
    assert (np.diff(bounds) >= 0).all()
    assert bounds[-1] <= plans[-1] + 1e-9
    assert exact.objective - 1e-9 <= solution.objective <= 1.15 * exact.objective


@pytest.mark.parametrize("method", ["rbo", "rbo-ldd", "reallocate"])
def test_a_risk_level_that_cannot_be_met_names_what_to_change(method):
    with pytest.raises(InfeasibleError, match="Raise units or alpha"):
        emscore.solve(random_study(0, calls=60, gap_min=2.0), method, units=1, alpha=0.05)
