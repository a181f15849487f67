"""Solve a model whose answer is an allocation, and report no more than was proved."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.method import Status, Step
from emscore.methods.solver import Program
from emscore.model.arrays import Floats, Ints

# Shares of demand are scaled up, to stay clear of the solver's absolute tolerances.
SCALE = 10_000.0


@dataclass(frozen=True, eq=False)
class Found:
    counts: Ints
    status: Status
    objective: float
    bound: float | None
    trace: tuple[Step, ...]


def maximise_share(
    program: Program, columns: Ints, share: Callable[[Ints], float], fallback: Ints, budget: Budget
) -> Found:
    """`program` maximises SCALE times `share` of its `columns`, which is recomputed as a check."""
    budget.say("Solving")
    answer = program.load().solve(budget, tolerance=1e-8 * SCALE)
    counts, trace = fallback, [{"step": "greedy start", "objective": share(fallback)}]
    if answer.values is not None:
        solved = answer.whole(columns)
        trace.append({"step": "solver", "objective": share(solved)})
        if answer.status == "optimal" or share(solved) >= share(fallback):
            counts = solved
    objective = share(counts)
    if answer.status == "optimal":
        return Found(counts, "optimal", objective, objective, tuple(trace))
    bound = None if answer.bound is None else min(1.0, max(objective, answer.bound / SCALE))
    return Found(counts, "time-limit", objective, bound, tuple(trace))


def nearest_among_equals(
    fleet: Fleet,
    counts: Ints,
    value: Callable[[Ints], float],
    demand: Floats,
    busy: float,
    budget: Budget,
) -> Ints:
    """Move units, at no loss of `value`, to shorten the expected drive.

    A covering model cannot tell 2 minutes from 7, and its solver picks among equals at random.
    """

    def drive_min(each: Ints) -> float:
        ranked = np.sort(np.repeat(fleet.minutes, each, axis=0), axis=0)
        return float(busy ** np.arange(len(ranked)) @ ranked @ demand)

    floor = value(counts) - 1e-12
    while not budget.spent:
        equals = (
            each for each in fleet.single_moves(counts) if not budget.spent and value(each) >= floor
        )
        best = min(equals, key=drive_min, default=counts)
        if drive_min(best) >= drive_min(counts) - 1e-9:
            break
        counts = best
    return counts
