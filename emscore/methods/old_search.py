"""Local search with the simulator as the judge."""

from collections.abc import Callable, Sequence

import numpy as np

from emscore.methods.budget import Budget
from emscore.model.arrays import Ints
from emscore.simulation.simulator import Simulator

_SHORTLIST = 24


def climb_by_simulation(
    start: Ints,
    neighbours: Callable[[Ints], Sequence[Ints]],
    score: Callable[[Simulator, Ints], float],
    simulators: tuple[Simulator, Simulator],
    budget: Budget,
) -> list[Ints]:
    """The path of improving moves from `start`.

    Every move is screened on the first simulator's few calls, and the best on the second's.
    """
    screen, judge = simulators
    path, best = [start], score(judge, start)
    while not budget.spent:
        origin = path[-1]
        moves = [
            (score(screen, each), each - origin) for each in neighbours(origin) if not budget.spent
        ]
        for _, move in sorted(moves, key=lambda each: -each[0])[:_SHORTLIST]:
            # Moves that gain alone often gain together, which saves a round of screening.
            moved = path[-1] + move
            is_open = any(np.array_equal(moved, each) for each in neighbours(path[-1]))
            if is_open and not budget.spent and (value := score(judge, moved)) > best:
                path.append(moved)
                best = value
        if path[-1] is origin:
            break
    return path
