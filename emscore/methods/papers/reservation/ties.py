"""Choose among the plans that the model rates alike.

Knowing the calls to come, the model keeps any unit back for priority 1 as it needs, so very many
plans reach its optimum, and they differ widely in service.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.old_search import climb_by_simulation
from emscore.methods.papers.reservation.margins import shares_met, shortfall
from emscore.methods.papers.reservation.tiers import Tiered, TierModel
from emscore.model.arrays import Ints
from emscore.model.plan import Plan
from emscore.model.standard import Standard
from emscore.simulation.simulator import Simulator

# A plan that only just keeps a standard on the validation calls misses it on half of the others.
_HEADROOM, _SHORTFALL_PRICE = 0.005, 3


def best_among_equals(
    model: TierModel,
    found: Tiered,
    plan_of: Callable[[Ints], Plan],
    standards: Mapping[int, Standard],
    simulators: tuple[Simulator, Simulator],
    budget: Budget,
) -> Tiered:
    """Climb on validation calls, and take the farthest plan that the model rates no lower."""

    def score(simulator: Simulator, pools: Ints) -> float:
        shares = shares_met(simulator, plan_of(pools), standards)
        return shares[1] - _SHORTFALL_PRICE * shortfall(shares, standards, _HEADROOM)

    def neighbours(pools: Ints) -> list[Ints]:
        moves = _moves(model.layout.fleet, pools)
        return [each for each in moves if model.in_reach(each) >= found.on_time]

    budget.say("Choosing among equally good plans")
    for pools in climb_by_simulation(found.counts, neighbours, score, simulators, budget.part(0.7))[
        :0:-1
    ]:
        rated = model.rate(pools, budget.part(0.7))
        if rated and rated.on_time >= found.on_time and not rated.shares:
            step = {
                "step": "best of equals on validation calls",
                "objective": rated.on_time,
                "kept": True,
            }
            is_optimal = found.is_optimal or rated.on_time == found.bound
            return replace(
                rated, bound=found.bound, is_optimal=is_optimal, trace=(*found.trace, step)
            )
    return found


def _moves(fleet: Fleet, pools: Ints) -> list[Ints]:
    """Move one unit of either pool, or let a general and a reserved unit change places."""
    one, total = np.eye(len(fleet), dtype=np.int64), pools.sum(axis=0)
    steps = fleet.single_moves(total) - total
    swaps = [
        one[a] - one[b]
        for a in np.flatnonzero(pools[1])
        for b in np.flatnonzero(pools[0])
        if a != b
    ]
    changes = [
        *(np.outer(pool, step) for pool in np.eye(2, dtype=np.int64) for step in steps),
        *(np.array([swap, -swap]) for swap in swaps),
    ]
    return [moved for change in changes if ((moved := pools + change) >= 0).all()]
