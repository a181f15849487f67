"""Local search in which the moves race: all on a few calls, the closest on many."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from emscore.methods.budget import Budget

State = TypeVar("State", bound=Hashable)
Scored = TypeVar("Scored", contravariant=True)
Move = Callable[[State], State | None]
"""It can be tried on any state, as moves that gain alone often gain together."""

# The effort of a race is the runs in each of its stages, as a multiple of the scorer's blocks.
EFFORTS = (0.5, 1.5, 4.0)
_SHORTLIST, _FINALISTS = 16, 2


class Scorer(Protocol[Scored]):
    """Its calls come in blocks, so that a close contest can have more of them than a clear one."""

    blocks: int
    least_gain: float
    """A smaller one is not worth a step."""

    def scores(
        self, states: Sequence[Scored], blocks: Sequence[int], known: Sequence[int], budget: Budget
    ) -> Sequence[float] | None:
        """On these blocks, with the first state's level taken from `known`. None if out of time."""


@dataclass
class Climber(Generic[State]):
    """`path[-1]` is always the best state so far."""

    scorer: Scorer[State]
    path: list[State]
    allows: Callable[[State], bool] = lambda state: True
    _races: int = field(default=0, init=False)

    @property
    def best(self) -> State:
        return self.path[-1]

    def run(
        self,
        moves: Callable[[State], Sequence[Move[State]]],
        budget: Budget,
        efforts: Sequence[float] = EFFORTS,
    ) -> bool:
        """Whether it came to where no move helps, before time ran out."""
        for effort in efforts:
            while ranked := self.step(moves(self.best), effort, budget):
                while ranked := self.step(ranked[1:_SHORTLIST], effort / 3, budget, effort):
                    pass
        return not budget.spent

    def step(
        self, moves: Sequence[Move[State]], effort: float, budget: Budget, proof: float = 0
    ) -> list[Move[State]]:
        """Take the best move if it gains. If so, returns the moves from the best down."""
        tried = {
            state: move
            for move in moves
            if (state := move(self.best)) is not None and self._is_option(state)
        }
        ranked = self.race(list(tried), effort, budget)
        if not self._take_best(ranked[:_FINALISTS], proof or effort, budget):
            return []
        return [tried[each] for each in sorted(ranked, key=lambda each: each != self.best)]

    def choose(self, states: Iterable[State], budget: Budget, effort: float = 2.0) -> bool:
        """Go on from the best of these, if it beats the best so far."""
        options = list(filter(self._is_option, dict.fromkeys(states)))
        return self._take_best(self.race(options, effort, budget)[:_FINALISTS], effort, budget)

    def race(
        self, states: Sequence[State], effort: float, budget: Budget, finalists: int = _FINALISTS
    ) -> list[State]:
        """From the best down, by successive halving. Out of time, the last full stage decides."""
        total, ranked, running, count = self.scorer.blocks, list(states), len(states), 0
        # Each race starts on other calls, so that one unlucky block does not bar a move for good.
        self._races += 1
        while running > finalists and count < total:
            count = min(max(2 * count, int(effort * total / running), 1), total)
            blocks = [(7 * self._races + number) % total for number in range(count)]
            field = [self.best, *ranked[:running]]
            if (scores := self.scorer.scores(field, blocks, self._known(effort), budget)) is None:
                break
            places = sorted(range(1, len(field)), key=scores.__getitem__, reverse=True)
            ranked[:running] = [field[place] for place in places]
            running = -(-running // 3)
        return ranked

    def _is_option(self, state: State) -> bool:
        return state != self.best and self.allows(state)

    def _take_best(self, finalists: Sequence[State], effort: float, budget: Budget) -> bool:
        """Always on the same blocks at one effort, so that the search cannot go in circles."""
        field, blocks = [self.best, *finalists], self._known(effort)
        scores = self.scorer.scores(field, blocks, blocks, budget) if finalists else None
        if scores is None or max(scores) <= scores[0] + self.scorer.least_gain:
            return False
        self.path.append(field[scores.index(max(scores))])
        return True

    def _known(self, effort: float) -> range:
        return range(max(1, min(self.scorer.blocks, round(effort / 2 * self.scorer.blocks))))
