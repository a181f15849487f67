"""Add one unit at a time where the simulator gains most: Yue, Marla and Krishnan's (2012) method,
as Ghosh and Varakantham (2016) describe it."""

from dataclasses import replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start
from emscore.methods.fleet import fleet_for
from emscore.methods.method import FALLBACK_NOTE, Method, Solution, Step
from emscore.methods.options import AllocationOptions, option
from emscore.methods.training import (
    SIMULATED_SHARE,
    latest_days,
    part_note,
    share_on_time,
    training_evaluator,
)
from emscore.model.study import Study


class SimGreedyOptions(AllocationOptions):
    calls: int = option(
        25_000, "Training calls", "At most this many, in whole days.", advanced=True, ge=1
    )


def sim_greedy(study: Study, options: SimGreedyOptions, budget: Budget) -> Solution:
    fleet, log = fleet_for(study, options), study.require_log()
    (days,) = latest_days(log, options.calls)
    # Behind the first few units a queue would grow without end, and hide every gain.
    losing = replace(study, operations=replace(study.operations, when_all_busy="lose"))
    evaluator, counts, trace = (
        training_evaluator(losing, options.seed, days),
        fleet.least.copy(),
        list[Step](),
    )
    for units in range(counts.sum() + 1, fleet.units + 1):
        budget.say(f"Placing ambulance {units} of {fleet.units}")
        so_far, shares = replace(fleet, units=units), np.full(len(fleet), -1.0)
        for base in np.flatnonzero(counts < fleet.most):
            if not budget.spent:
                shares[base] = share_on_time(
                    evaluator, so_far.plan(counts + (np.arange(len(fleet)) == base))
                )
        if budget.spent:
            break
        counts[shares.argmax()] += 1
        trace.append(
            {"units": units, "base": fleet.ids[shares.argmax()], "objective": float(shares.max())}
        )
    left = fleet.units - int(counts.sum())
    plan = fleet.plan(greedy_start(study, fleet, counts))
    return Solution(
        plan=plan,
        status="time-limit" if left else "heuristic",
        objective=share_on_time(training_evaluator(study, options.seed, days), plan),
        objective_name=SIMULATED_SHARE,
        trace=tuple(trace),
        notes=(
            *part_note(log, [days]),
            *([f"Time ran out, so the last {left} were placed by coverage."] if left else []),
            *([FALLBACK_NOTE] if left and not trace else []),
        ),
    )


SIM_GREEDY = Method(
    name="sim-greedy",
    family="allocation",
    goal="Add ambulances one by one where they help most",
    source="Greedy allocation by simulation (Yue, Marla and Krishnan 2012).",
    options=SimGreedyOptions,
    run=sim_greedy,
)
