"""Local search in which the changes race: all on a few calls, the closest on many."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from emscore.methods.budget import Budget
from emscore.methods.search.design import Change, Design
from emscore.methods.search.judge import Judge

# The effort of a race is the runs in each of its stages, as a multiple of the judge's blocks.
EFFORTS = (0.5, 1.5, 4.0, 4.0)
_SHORTLIST, _FINALISTS = 16, 2


@dataclass
class Climb:
    """`path[-1]` is always the best design so far."""

    judge: Judge
    allows: Callable[[Design], bool]
    path: list[Design]
    per_hour: bool = False
    """Whether to rank by the gain for each hour on duty that is added or withdrawn."""
    races: int = field(default=0, init=False)

    @property
    def best(self) -> Design:
        return self.path[-1]

    def run(
        self,
        changes: Callable[[Design], Sequence[Change]],
        budget: Budget,
        efforts: Sequence[float] = EFFORTS,
    ) -> bool:
        """Whether it came to where no change helps, before time ran out."""
        for effort in efforts:
            while ranked := self.step(changes(self.best), effort, budget):
                while ranked := self.step(ranked[1:_SHORTLIST], effort / 3, budget, effort):
                    pass
                self.judge.forget_all_but([self.path[0], self.best])
        return not budget.spent

    def step(
        self, changes: Sequence[Change], effort: float, budget: Budget, proof: float | None = None
    ) -> list[Change]:
        """Take the best change if it gains. If so, returns the changes from the best down."""
        tried = {
            design: change
            for change in changes
            if (design := change.applied_to(self.best)) and self.allows(design)
        }
        ranked = self.race(list(tried), effort, budget)
        if not self._take_best(ranked[:_FINALISTS], proof or effort, budget):
            return []
        return [tried[each] for each in sorted(ranked, key=lambda each: each != self.best)]

    def race(self, designs: Sequence[Design], effort: float, budget: Budget) -> list[Design]:
        """From the best down, by successive halving. Out of time, the last full stage decides."""
        judge, runs = self.judge, effort * self.judge.blocks
        known = range(self._blocks(effort / 2))
        ranked, running, count = list(designs), len(designs), 0
        if running <= _FINALISTS or not judge.play([self.best], known, budget):
            return ranked
        # Each race starts on other calls, so that one unlucky block does not bar a change for good.
        self.races += 1
        while running > _FINALISTS and count < judge.blocks:
            count = min(max(2 * count, int(runs / running), 1), judge.blocks)
            blocks = [(7 * self.races + number) % judge.blocks for number in range(count)]
            if not judge.play([self.best, *ranked[:running]], blocks, budget):
                break
            ranked[:running] = sorted(
                ranked[:running], key=lambda each: -self._score(each, blocks, known)
            )
            running = -(-running // 3)
        return ranked

    def choose(self, designs: Sequence[Design], budget: Budget, effort: float = 2.0) -> None:
        """Go on from the best of these and the best so far."""
        others = [
            each for each in dict.fromkeys(designs) if each != self.best and self.allows(each)
        ]
        self._take_best(self.race(others, effort, budget)[:_FINALISTS], effort, budget)

    def _take_best(self, finalists: Sequence[Design], effort: float, budget: Budget) -> bool:
        """Always on the same blocks at one effort, so that the search cannot go in circles."""
        blocks = range(self._blocks(effort / 2))
        if not finalists or not self.judge.play([self.best, *finalists], blocks, budget):
            return False
        winner = max([self.best, *finalists], key=lambda each: self._score(each, blocks, blocks))
        if winner == self.best:
            return False
        self.path.append(winner)
        return True

    def _blocks(self, share: float) -> int:
        return max(1, min(self.judge.blocks, round(share * self.judge.blocks)))

    def _score(self, design: Design, blocks: Sequence[int], known: Sequence[int]) -> float:
        """The best design's level on many calls, plus this one's difference from it on a few."""
        rates = self.judge.rates
        level = rates(self.best, known) + rates(design, blocks) - rates(self.best, blocks)
        value = self.judge.goal(self.judge.figures(level))
        if not self.per_hour or design == self.best:
            return value
        gain = value - self._score(self.best, blocks, known)
        return gain / abs(design.weekly_hours - self.best.weekly_hours)
