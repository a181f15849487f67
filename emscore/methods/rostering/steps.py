"""A new roster as steps from today's, the best first. After each, the roster could be worked."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from heapq import nlargest
from itertools import combinations
from math import ceil
from statistics import fmean

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import Solution, Step, plan_of
from emscore.methods.rostering.designer import Designer
from emscore.methods.rostering.limits import TOLERANCE, Limits, changed
from emscore.methods.search.candidates import Candidate
from emscore.model.arrays import Floats
from emscore.model.plan import Plan
from emscore.model.unit import Unit, new_call_signs

# Choosing a step takes as many runs as this many full tests of one roster.
_EFFORT = 2.5
# In a large fleet the later steps take several changes each, or there would be hundreds.
_SHORT_STEPS, _MOST_STEPS = 10, 15
_MOST_TOGETHER, _MOST_COMBINED, _MOST_CHECKED = 3, 40, 300
_UNORDERED = "Time ran out, so the last step may hold several changes that are not yet in order."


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
        is_short = len(rosters) < _SHORT_STEPS
        least = 1 if is_short else ceil(len(walk.left) / (_MOST_STEPS - len(rosters)))
        gains, still_left = walk.gains(budget), len(walk.left) - least
        while len(walk.left) > still_left:
            walk.take(walk.best_set(gains) if gains else walk.left)
        rosters.append(walk.after([]))
    return _new_units_in_order(rosters, designer.today)


def _new_units_in_order(rosters: Sequence[Candidate], today: Candidate) -> list[Candidate]:
    """So that the first to be added is New 1."""
    names, fresh = (
        {unit.call_sign: unit.call_sign for unit in today.units},
        new_call_signs(today.units),
    )
    for unit in (unit for roster in rosters for unit in roster.units):
        names[unit.call_sign] = names.get(unit.call_sign) or next(fresh)
    return [
        replace(each, units=tuple(replace(u, call_sign=names[u.call_sign]) for u in each.units))
        for each in rosters
    ]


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

    def take(self, names: Sequence[str]) -> None:
        self._now = {unit.call_sign: unit for unit in self.after(names).units}
        self.left = [name for name in self.left if name not in names]

    def gains(self, budget: Budget) -> dict[str, float] | None:
        """Of each change that is left, made alone."""
        total, now = self._validation.blocks, self.after([])
        rosters = [self.after([name]) for name in self.left]
        blocks = range(int(np.clip(_EFFORT * total / len(rosters), 1, total)))
        played = [now, *(each if each.units else now for each in rosters)]
        if (scores := self._validation.scores(played, blocks, blocks, budget)) is None:
            return None
        return {name: score - scores[0] for name, score in zip(self.left, scores[1:], strict=True)}

    def best_set(self, gains: dict[str, float]) -> Sequence[str]:
        room = self._limits.budgets - self._limits.spent(list(self._now.values())) + TOLERANCE
        names = sorted(self.left, key=lambda name: -gains[name])
        more = np.array([self._spent(self._wanted, n) - self._spent(self._now, n) for n in names])
        sets: list[list[str]] = []
        for size in range(1, min(_MOST_TOGETHER, len(names)) + 1):
            places = range(len(names) if size < _MOST_TOGETHER else len(names[:_MOST_COMBINED]))
            rows = np.array(list(combinations(places, size)))
            rows = rows[(more[rows].sum(axis=1) <= room).all(axis=1)]
            sets += [[names[place] for place in row] for row in rows.tolist()]
        for chosen in nlargest(
            _MOST_CHECKED, sets, lambda each: fmean(map(gains.__getitem__, each))
        ):
            if set(self._limits.broken(self.after(chosen))) <= self._excused:
                return chosen
        return self.left

    def after(self, names: Sequence[str]) -> Candidate:
        units = ((self._wanted if name in names else self._now).get(name) for name in self._names)
        return replace(self._goal, units=tuple(filter(None, units)))

    def _spent(self, units: dict[str, Unit], name: str) -> Floats:
        return self._limits.spent([units[name]] if name in units else [])


def order_notes(rosters: Sequence[Candidate], budget: Budget) -> list[str]:
    return [_UNORDERED] if rosters and budget.spent else []


def trace_of(designer: Designer, rosters: Sequence[Candidate]) -> tuple[Step, ...]:
    """Today's roster, and then one row for each step."""
    return tuple(
        {
            "changes": changed(each, designer.today),
            "hours": each.hours,
            "cost": designer.yearly_cost(each.units),
            "spending": designer.spending(each),
            "plan": asdict(designer.plan(each)),
        }
        for each in (designer.today, *rosters)
    )


def plans_of(solution: Solution) -> tuple[Plan, ...]:
    """The plan after each step of a design."""
    return tuple(map(plan_of, solution.trace[1:]))
