"""What a roster may spend, and the rules that can be checked without playing it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import ceil

import numpy as np

from emscore.fleet.hours import units_on_duty
from emscore.methods.rostering.patterns import Patterns
from emscore.methods.search.candidates import Candidate, placed
from emscore.methods.search.search import Search
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.unit import Unit

_USUAL_STARTS, _HOURS_A_VEHICLE = 3, 84
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Limits:
    search: Search
    patterns: Patterns
    today: Candidate
    rates: Floats
    """[hours or money, hour of the week]: what an hour on duty takes from each budget."""
    budgets: Floats
    """For a week; infinite where there is none."""
    stated_vehicles: int | None
    stated_starts: int | None
    fixed: frozenset[str]
    """The call signs that may not change."""
    most_changes: int | None = None
    may_only_grow: bool = False
    """Whether each of today's units must keep its base and its hours, and may only gain more."""

    def spent(self, units: Sequence[Unit]) -> Floats:
        return self.rates @ units_on_duty(units)

    def scaled_to(self, roster: Candidate, hours: float) -> "Limits":
        """With budgets for these hours, at this roster's cost for each."""
        budgets = self.spent(roster.units) * hours / roster.hours
        return replace(self, budgets=np.where(np.isfinite(self.budgets), budgets, np.inf))

    @cached_property
    def hours(self) -> float:
        """About as many as the budgets buy."""
        return float((self.budgets / self.spent(self.today.units)).min() * self.today.hours)

    @cached_property
    def vehicles(self) -> int:
        added = max(0, ceil((self.hours - self.today.hours) / _HOURS_A_VEHICLE - TOLERANCE))
        return self.stated_vehicles or len(self.today.units) + added

    @property
    def call_signs(self) -> int:
        """Those that are never on duty together may share a vehicle."""
        return max(self.vehicles, len(self.today.units))

    @cached_property
    def most_starts(self) -> dict[str, int]:
        today = starts_by_base(self.today.units)
        return {
            base: self.stated_starts or max(_USUAL_STARTS, len(today[base]))
            for base in self.search.ids
        }

    @cached_property
    def needs_a_unit(self) -> Bools:
        """[base, moment]: a base that must stay staffed keeps the hours that it has today."""
        return self.search.staffed[:, None] & (self.search.on_duty(self.today) > 0)

    def present(self, unit: Unit) -> Ints:
        """[base, moment]"""
        return self.search.on_duty(Candidate((unit,)))

    def moments(self, pattern: Unit) -> Ints:
        """1 at each moment at which the pattern is on duty."""
        return np.asarray(self.present(_placed(pattern, self.search.ids[0]))[0], dtype=np.int64)

    def may_become(self, unit: Unit, new: Unit | None) -> bool:
        if unit.call_sign in self.fixed:
            return new == unit
        if not self.may_only_grow or (old := self._todays.get(unit.call_sign)) is None:
            return True
        return new is not None and bool((self.present(new) >= self.present(old)).all())

    def may_work(self, unit: Unit) -> bool:
        """A unit that cannot give up its shifts may keep them, whatever the rules."""
        old = self._todays.get(unit.call_sign)
        return self.patterns.allow(unit) or (unit == old and not self.may_become(unit, None))

    @cached_property
    def covered(self) -> Bools:
        """By moment: whether anyone is on duty today. If so, someone must be."""
        return np.asarray(self.search.on_duty(self.today).any(axis=0))

    @cached_property
    def _todays(self) -> dict[str, Unit]:
        return {unit.call_sign: unit for unit in self.today.units}

    def allows(self, roster: Candidate) -> bool:
        return not any(self.broken(roster))

    def broken(self, roster: Candidate) -> Iterator[str]:
        """The rules that the roster breaks, in the planner's words."""
        units = {unit.call_sign: unit for unit in roster.units}
        checks: dict[str, Callable[[], object]] = {
            "the budget": lambda: (self.spent(roster.units) <= self.budgets + TOLERANCE).all(),
            "the units that may not change": lambda: all(
                self.may_become(old, units.get(name)) for name, old in self._todays.items()
            ),
            "the most units to change": lambda: (
                self.most_changes is None or changed(roster, self.today) <= self.most_changes
            ),
            "the allowed shifts": lambda: all(map(self.may_work, roster.units)),
            "the start times at a base": lambda: all(
                len(starts) <= self.most_starts[base]
                for base, starts in starts_by_base(roster.units).items()
            ),
            "the vehicles": lambda: (
                0 < len(units) <= self.call_signs
                and self.search.on_duty(roster).sum(axis=0).max() <= self.vehicles
            ),
            "the hours with someone on duty": lambda: (
                self.search.on_duty(roster)[:, self.covered].any(axis=0).all()
            ),
            "the bases' capacities and staffing": lambda: self.search.allows(roster),
        }
        return (rule for rule, is_kept in checks.items() if not is_kept())


_placed = lru_cache(maxsize=8192)(placed)


def starts_by_base(units: Sequence[Unit]) -> defaultdict[str, set[int]]:
    starts = defaultdict(set)
    for unit in units:
        for shift in () if unit.works_all_week else unit.shifts:
            starts[shift.base].add(shift.start_min)
    return starts


def changed(roster: Candidate, today: Candidate) -> int:
    """How many units are added, withdrawn or given other work, once the fewest are."""
    mine, theirs = (Counter(unit.duties for unit in each.units) for each in (roster, today))
    return max((mine - theirs).total(), (theirs - mine).total())
