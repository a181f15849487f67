"""Choose among the plans that the model rates alike.

Knowing the calls to come, the model keeps any unit back for priority 1 as it needs, so very many
plans reach its optimum, and they differ widely in service.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.papers.reservation.tiers import Tiered, TierModel
from emscore.methods.search.candidates import (
    Candidate,
    Relocation,
    is_reserved,
    single_moves,
    swaps,
)
from emscore.methods.search.climber import Climber
from emscore.methods.search.validation import Validation
from emscore.model.arrays import Ints
from emscore.model.unit import Unit


def best_among_equals(
    model: TierModel, found: Tiered, start: Candidate, validation: Validation, budget: Budget
) -> Tiered:
    """Climb on validation calls, and take the farthest plan that the model rates no lower."""
    fleet = model.layout.fleet

    def allows(candidate: Candidate) -> bool:
        pools = _pools(candidate.units, fleet.ids)
        total = pools.sum(axis=0)
        fits = bool(((fleet.least <= total) & (total <= fleet.most)).all())
        return fits and model.in_reach(pools) >= found.on_time

    def moves(candidate: Candidate) -> list[Relocation]:
        return [*single_moves(candidate, fleet.ids), *swaps(candidate)]

    budget.say("Choosing among equally good plans")
    climber = Climber(validation, [start], allows)
    climber.run(moves, budget.part(0.7), [2.0])
    for candidate in climber.path[:0:-1]:
        rated = model.rate(_pools(candidate.units, fleet.ids), budget.part(0.7))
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


def _pools(units: Sequence[Unit], ids: list[str]) -> Ints:
    """[general or reserved, base]"""
    pools = np.zeros((2, len(ids)), dtype=np.int64)
    for unit in units:
        pools[int(is_reserved(unit)), ids.index(unit.bases[0])] += 1
    return pools
