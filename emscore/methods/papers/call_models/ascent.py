"""Steepest ascent over allocations: the climber, with a value that needs no sampling."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.search.climber import Climber
from emscore.model.arrays import Floats, Ints

Counts = tuple[int, ...]
_BETWEEN_LOOKS_AT_THE_CLOCK = 512


@dataclass
class _Exact:
    value: Callable[[Ints], Floats | Ints]
    blocks: int = 1
    least_gain: float = 1e-9

    def scores(
        self, states: Sequence[Counts], blocks: Sequence[int], known: Sequence[int], budget: Budget
    ) -> list[float] | None:
        scores: list[float] = []
        while len(scores) < len(states) and not budget.spent:
            batch = states[len(scores) : len(scores) + _BETWEEN_LOOKS_AT_THE_CLOCK]
            scores += self.value(np.array(batch)).tolist()
        return scores if len(scores) == len(states) else None


def ascend(
    fleet: Fleet,
    counts: Ints,
    value: Callable[[Ints], Floats | Ints],
    budget: Budget,
    double_moves: bool = False,
) -> Ints:
    """Take the best move of one unit, or failing that of two, until none gains."""

    def around(each: Counts) -> list[Counts]:
        return list(map(tuple, fleet.single_moves(np.array(each)).tolist()))

    climber = Climber[Counts](_Exact(value), [tuple(counts.tolist())])
    while climber.choose(near := around(climber.best), budget) or (
        double_moves and climber.choose((far for each in near for far in around(each)), budget)
    ):
        pass
    return np.array(climber.best, dtype=np.int64)
