"""One scenario under nearest-available dispatch: Sung and Lee's integer program, and their VNS.

Their time steps are here the calls themselves, so that no two calls share one.
"""

from dataclasses import dataclass

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.papers.call_models.ascent import ascend
from emscore.methods.papers.call_models.sample import Sample
from emscore.methods.solver import Program, Solver
from emscore.model.arrays import Floats, Ints

_WIDEST_SHAKE = 3


@dataclass(frozen=True, eq=False)
class IntegerProgram:
    solver: Solver
    counts: Ints
    sent: Ints
    """[call, base]: their y."""


def integer_program(sample: Sample, fleet: Fleet, minutes: float) -> IntegerProgram:
    """Constraints 6 to 15. The objective counts the calls reached within `minutes`."""
    program, shape = Program("maximise"), sample.drive_min.shape
    counts = fleet.add_to(program)
    sent = program.variables(
        sample.drive_min.size, whole=True, weight=sample.within(minutes)
    ).reshape(shape)
    has_unit = program.variables(sent.size, whole=True).reshape(shape)
    for call, ranked in enumerate(sample.nearest_first):
        program.require((1, sent[call]), at_most=1)
        for rank, base in enumerate(ranked):
            away = sent[:call, base][sample.back_min[:call, base] > sample.start_min[call]]
            free = ((1, counts[base]), (-1, away))
            program.require(*free, (-1, has_unit[call, base]), at_least=0)
            program.require(*free, (-fleet.most[base], has_unit[call, base]), at_most=0)
            program.require((1, has_unit[call, base]), (-1, sent[call, base]), at_least=0)
            # Constraints 9 and 12: a base with a unit in means that it or a nearer one sends.
            program.require(
                (1, sent[call, ranked[: rank + 1]]), (-1, has_unit[call, base]), at_least=0
            )
    return IntegerProgram(program.load(), counts, sent)


class Subproblem:
    """Maximise the calls on time plus a price for each unit's base."""

    def __init__(self, sample: Sample, fleet: Fleet, minutes: float) -> None:
        self.sample, self._fleet, self._minutes = sample, fleet, minutes
        self._program: IntegerProgram | None = None

    def on_time(self, allocations: Ints) -> Ints:
        return self.sample.on_time(allocations, self._minutes, serve_late=True)

    def value(self, allocations: Ints, prices: Floats) -> Floats:
        return self.on_time(allocations) + allocations @ prices

    def exactly(self, prices: Floats, start: Ints, budget: Budget) -> tuple[Ints, float]:
        """The best allocation found, and a proved bound on the value."""
        self._program = self._program or integer_program(self.sample, self._fleet, self._minutes)
        self._program.solver.set_weights(self._program.counts, prices)
        answer = self._program.solver.solve(budget)
        counts = start if answer.values is None else answer.whole(self._program.counts)
        return counts, np.inf if answer.bound is None else answer.bound

    def by_vns(
        self,
        prices: Floats,
        start: Ints,
        double_moves: bool,
        rng: np.random.Generator,
        budget: Budget,
    ) -> Ints:
        """Their Algorithm 2: shake by k moves, search locally, and widen k while that fails."""

        def value(allocations: Ints) -> Floats:
            return self.value(allocations, prices)

        best, width = ascend(self._fleet, start, value, budget, double_moves), 1
        while width <= _WIDEST_SHAKE and not budget.spent:
            shaken = best
            for _ in range(width):
                moves = self._fleet.single_moves(shaken)
                shaken = rng.choice(moves) if len(moves) else shaken
            found = ascend(self._fleet, shaken, value, budget, double_moves)
            best, width = (
                (found, 1) if value(found)[0] > value(best)[0] + 1e-9 else (best, width + 1)
            )
        return best
