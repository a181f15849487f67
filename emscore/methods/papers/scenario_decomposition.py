"""Scenario decomposition under nearest-available dispatch: Sung and Lee, Algorithm 1."""

from typing import Literal

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start, zones_in_reach
from emscore.methods.fleet import Fleet, fleet_for
from emscore.methods.method import FALLBACK_NOTE, Method, Solution, Status, Step
from emscore.methods.options import AllocationOptions, option
from emscore.methods.papers.call_models.nearest_available import Subproblem
from emscore.methods.papers.call_models.sample import affordable_calls, sample_of
from emscore.methods.papers.call_models.serving import Layout
from emscore.methods.papers.tbo import most_in_time
from emscore.methods.training import latest_days, part_note
from emscore.model.arrays import Ints
from emscore.model.study import Study

_SCENARIO_CALLS, _RELAXATION_NEARBY = 1200, 8


class DecompositionOptions(AllocationOptions):
    scenarios: int = option(
        8,
        "Scenarios",
        "Stretches of the training days, the latest first.",
        advanced=True,
        ge=1,
        le=200,
    )
    calls: int = option(
        _SCENARIO_CALLS,
        "Calls per scenario",
        "At most this many, in whole days.",
        advanced=True,
        ge=1,
    )
    iterations: int = option(6, "Most iterations", "Of the subgradient steps.", advanced=True, ge=1)
    subproblems: Literal["vns", "exact"] = option(
        "vns",
        "Subproblems",
        "The exact integer program proves its bound, and suits only small cases.",
        advanced=True,
        labels={"vns": "Neighbourhood search", "exact": "Integer program"},
    )
    double_moves: bool = option(
        False,
        "Try every pair of moves",
        "The paper's local search; far slower than single moves.",
        advanced=True,
    )


def scenario_decomposition(study: Study, options: DecompositionOptions, budget: Budget) -> Solution:
    fleet, log, minutes = (
        fleet_for(study, options),
        study.require_log(),
        study.strictest_standard.minutes,
    )
    zones_in_reach(study, fleet)
    blocks = latest_days(log, options.calls, options.scenarios)
    scenarios = [
        Subproblem(sample_of(study, fleet, days, options.seed), fleet, minutes) for days in blocks
    ]
    count, calls = len(scenarios), sum(len(each.sample) for each in scenarios)
    is_exact, rng = options.subproblems == "exact", np.random.default_rng(options.seed)
    starts = budget.part(0.3)
    proposals = np.array(
        [
            _relaxed_start(study, fleet, days, options, starts.part(1 / (count - k)))
            for k, days in enumerate(blocks)
        ]
    )

    # Their non-anticipativity: (N - 1) times the first allocation is the sum of the rest.
    signs = np.array([count - 1] + [-1] * (count - 1))
    multipliers, pace, trace = np.zeros(len(fleet)), 1.0, list[Step]()
    best, lower, upper = proposals[0].copy(), -1, float(calls)
    for iteration in range(1, options.iterations + 1):
        budget.say(f"Iteration {iteration}")
        round_, dual = budget.part(1 if is_exact or iteration == options.iterations else 0.6), 0.0
        is_hurried = False
        for k, scenario in enumerate(scenarios):
            prices, share = signs[k] * multipliers, round_.part(1 / (count - k))
            known = np.array([proposals[k], best])
            start = known[scenario.value(known, prices).argmax()]
            if is_exact:
                proposals[k], value = scenario.exactly(prices, start, share)
            else:
                proposals[k] = scenario.by_vns(prices, start, options.double_moves, rng, share)
                value = float(scenario.value(proposals[k], prices)[0])
                is_hurried |= share.spent
            dual += value
        totals = np.sum([scenario.on_time(proposals) for scenario in scenarios], axis=0)
        if totals.max() > lower:
            best, lower = proposals[totals.argmax()].copy(), int(totals.max())
        pace *= 1 if dual < upper else 0.5
        # A search that was stopped falls short, and would seem to close the gap.
        upper = upper if is_hurried else max(min(upper, dual), lower)
        upper_name = "upper bound" if is_exact else "upper estimate"
        trace.append({"iteration": iteration, "plan": lower / calls, upper_name: upper / calls})
        slope = signs @ proposals
        if upper - lower < 1 - 1e-6 or budget.spent or not slope.any() or np.isinf(dual):
            break
        multipliers -= pace * max(dual - lower, 1) / (slope @ slope) * slope

    bound = np.floor(upper + 1e-6) / calls
    status: Status = "time-limit" if budget.spent or is_hurried else "heuristic"
    notes = part_note(log, blocks)
    if not is_exact:
        notes += (
            "The search does not prove its subproblems optimal, so the trace's upper figure is an "
            "estimate.",
        )
    if status == "time-limit" and np.array_equal(best, greedy_start(study, fleet)):
        notes += (FALLBACK_NOTE,)
    return Solution(
        plan=fleet.plan(best),
        status="optimal" if is_exact and bound <= lower / calls else status,
        objective=lower / calls,
        objective_name="Expected share on time, with lost calls and dispatch from base",
        bound=float(bound) if is_exact else None,
        trace=tuple(trace),
        notes=notes,
    )


def _relaxed_start(
    study: Study, fleet: Fleet, days: Ints, options: DecompositionOptions, budget: Budget
) -> Ints:
    """Without the dispatch constraints, their program is that of `tbo`."""
    budget.say("Solving each scenario's relaxation")
    sample = sample_of(study, fleet, days, options.seed, _RELAXATION_NEARBY)
    sample = sample.select(
        np.arange(len(sample)) < affordable_calls(study, fleet, _RELAXATION_NEARBY) / 2
    )
    layout = Layout.single(fleet, sample, greedy_start(study, fleet))
    counts: Ints = most_in_time(sample, layout, study.strictest_standard.minutes, budget).counts[0]
    return counts


SCENARIO_DECOMPOSITION = Method(
    name="scenario-decomposition",
    family="allocation",
    goal="Most calls on time when the nearest ambulance always goes",
    source="Scenario decomposition with variable neighbourhood search (Sung and Lee).",
    options=DecompositionOptions,
    run=scenario_decomposition,
)
