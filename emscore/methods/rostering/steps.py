"""A new roster as steps from today's, the best first. After each, the roster could be worked."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import combinations

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import Step
from emscore.methods.rostering.designer import Designer
from emscore.methods.rostering.limits import TOLERANCE, Limits, changed
from emscore.methods.search.candidates import Candidate
from emscore.model.arrays import Floats
from emscore.model.unit import Unit

# Choosing a step takes as many runs as this many full tests of one roster.
_EFFORT = 2.5
_MOST_TOGETHER, _MOST_COMBINED, _MOST_CHECKED = 3, 40, 300


def steps_to(
    designer: Designer, goal: Candidate, limits: Limits, budget: Budget
) -> list[Candidate]:
    """The roster after each step. Out of time, all the changes that are left make the last one.

    A step is one change, or up to three where one needs the hours or the room that another frees.
    It is the step that gains most for each unit that it changes.
    """
    budget.say("Putting the changes in order")
    walk, rosters = _Walk(designer, goal, limits), list[Candidate]()
    while walk.left:
        rosters.append(walk.take(walk.best_step(budget)))
    return rosters


class _Walk:
    def __init__(self, designer: Designer, goal: Candidate, limits: Limits) -> None:
        today, self._validation = designer.today, designer.search.validation
        self._now = {unit.call_sign: unit for unit in today.units}
        self._wanted = {unit.call_sign: unit for unit in goal.units}
        self._names, self._goal = list(self._now | self._wanted), goal
        self.left = [name for name in self._names if self._now.get(name) != self._wanted.get(name)]
        # On the way, a roster may still break a rule as today's does.
        most = np.maximum(limits.budgets, limits.spent(today.units))
        self._limits = replace(limits, budgets=most)
        self._excused = set(self._limits.broken(today))

    def take(self, names: Sequence[str]) -> Candidate:
        roster = self._after(names)
        self._now = {unit.call_sign: unit for unit in roster.units}
        self.left = [name for name in self.left if name not in names]
        return roster

    def best_step(self, budget: Budget) -> Sequence[str]:
        if len(self.left) == 1 or (gains := self._gains(budget)) is None:
            return self.left
        room = self._limits.budgets - self._limits.spent(list(self._now.values()))
        more = np.array(
            [self._spent(self._wanted, n) - self._spent(self._now, n) for n in self.left]
        )
        sets = [(index,) for index in range(len(self.left))]
        best = np.argsort(-gains)[:_MOST_COMBINED].tolist()
        for size in range(2, min(_MOST_TOGETHER, len(best)) + 1):
            rows = np.array(list(combinations(best, size)))
            # Those that could each be made alone have no need to go together.
            needs_help = (more[rows] > room + TOLERANCE).any(axis=(1, 2)) | (size == 2)
            sets += map(
                tuple, rows[needs_help & (more[rows].sum(axis=1) <= room + TOLERANCE).all(axis=1)]
            )
        for chosen in sorted(sets, key=lambda each: -gains[list(each)].mean())[:_MOST_CHECKED]:
            names = [self.left[index] for index in chosen]
            if set(self._limits.broken(self._after(names))) <= self._excused:
                return names
        return self.left

    def _gains(self, budget: Budget) -> Floats | None:
        """Of each change that is left, made alone."""
        total, rosters = self._validation.blocks, [self._after([name]) for name in self.left]
        blocks = range(int(np.clip(_EFFORT * total / len(rosters), 1, total)))
        now = self._after([])
        played = [now, *(each if each.units else now for each in rosters)]
        scores = self._validation.scores(played, blocks, blocks, budget)
        return None if scores is None else np.array(scores[1:]) - scores[0]

    def _after(self, names: Sequence[str]) -> Candidate:
        units = ((self._wanted if name in names else self._now).get(name) for name in self._names)
        return replace(self._goal, units=tuple(filter(None, units)))

    def _spent(self, units: dict[str, Unit], name: str) -> Floats:
        return self._limits.spent([units[name]] if name in units else [])


def trace_of(designer: Designer, rosters: Sequence[Candidate]) -> tuple[Step, ...]:
    """Today's roster, and then one row for each step."""
    return tuple(
        {
            "changes": changed(each, designer.today),
            "hours": each.hours,
            "cost": designer.yearly_cost(each.units),
            "plan": asdict(designer.plan(each)),
        }
        for each in (designer.today, *rosters)
    )
