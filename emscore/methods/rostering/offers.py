"""The changes of one unit that look best, and sets of them that keep to the budget."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from emscore.fleet.hours import hour_shares
from emscore.methods.rostering.limits import TOLERANCE, Limits, starts_by_base
from emscore.methods.rostering.patterns import Family, worked_by
from emscore.methods.rostering.worth import Worth
from emscore.methods.search.candidates import Candidate
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.unit import Unit, new_call_signs

NEW = -1
_NEW_UNIT = "new"
_STARTS_AT_HOME, _BASES_FOR_NEW, _MOST_IN_A_SET, _SEEDS = 3, 4, 4, 150
# Each further unit in a set must earn this, or chance would fill the sets.
_CHANGE_PRICE = 3e-4


class Offer(NamedTuple):
    unit: int
    """Its index in the roster, or NEW."""
    pattern: Unit | None
    """None withdraws it."""
    base: int
    gain: float


@dataclass(frozen=True)
class Rework:
    """A climber's move: pairs of a unit as it is and as it would be. None is no unit."""

    steps: tuple[tuple[Unit | None, Unit | None], ...]

    def __call__(self, roster: Candidate) -> Candidate | None:
        for old, new in self.steps:
            if old is None:
                assert new is not None
                added = replace(new, call_sign=next(new_call_signs(roster.units)))
                roster = roster.with_unit(len(roster.units), added)
            elif old in roster.units:
                roster = roster.with_unit(roster.units.index(old), new)
            else:
                return None
        return roster


class Offers:
    """For each unit and each family of patterns: its best starts at home, and the best elsewhere.

    An offer gains the hours that it adds at a base, and loses those that the unit gives up.
    """

    def __init__(self, limits: Limits, worth: Worth) -> None:
        self.limits, self.worth, self.roster = limits, worth, worth.roster
        search, units = limits.search, worth.roster.units
        self._index, self._on_duty = search.study.region.base_index, search.on_duty(self.roster)
        self._moments: dict[Family, Ints] = {}
        self.all = [*self._for_new_unit()]
        for index, unit in enumerate(units):
            if unit.call_sign not in limits.fixed:
                self.all += self._for_unit(index, unit)
        self.gain = np.array([each.gain for each in self.all])
        spent = [limits.spent([unit]) for unit in units] + [np.zeros(2)]
        self.spent = np.array(
            [
                limits.spent([each.pattern] if each.pattern else []) - spent[each.unit]
                for each in self.all
            ]
        ).reshape(-1, 2)
        """[offer, hours or money]: more than now."""
        self.added = np.array([(each.unit == NEW) - (each.pattern is None) for each in self.all])
        """Call signs."""
        homes = [self._index[unit.bases[0]] for unit in units]
        self.bases = np.array(
            [(each.base if each.unit == NEW else homes[each.unit], each.base) for each in self.all]
        ).reshape(-1, 2)
        """[offer, from or to]"""

    def step(self, offer: Offer) -> tuple[Unit | None, Unit | None]:
        old = None if offer.unit == NEW else self.roster.units[offer.unit]
        if offer.pattern is None:
            return old, None
        unit = old or replace(offer.pattern, call_sign=_NEW_UNIT)
        return old, worked_by(unit, offer.pattern, self.limits.search.ids[offer.base])

    def rework(self, chosen: Sequence[int]) -> Rework:
        return Rework(tuple(self.step(self.all[index]) for index in sorted(chosen, reverse=True)))

    def best_sets(self, count: int) -> list[Rework]:
        """Each is one good offer, and those that pay for it or spend what it saves."""
        if not self.all:
            return []
        limits = self.limits
        left = limits.budgets - limits.spent(self.roster.units)
        # In hours' worth, by whichever budget is tighter.
        binding = int((left / limits.rates.mean(axis=1)).argmin())
        price = self.worth.usual_hour / limits.rates[binding].mean()
        net = self.gain - price * self.spent[:, binding]
        seeds = (*np.argsort(-net)[:_SEEDS], *np.argsort(-self._gain_within(left))[: _SEEDS // 3])
        sets = {chosen for seed in seeds for chosen in self._sets_from(int(seed), left, net)}
        ranked = sorted(
            map(sorted, sets), key=lambda each: -(self.gain[each] - _CHANGE_PRICE).sum()
        )
        return [self.rework(each) for each in self._varied(ranked, count)]

    def _gain_within(self, left: Floats) -> Floats:
        return np.where((self.spent <= left + TOLERANCE).all(axis=1), self.gain, -np.inf)

    def _sets_from(self, seed: int, left: Floats, net: Floats) -> Iterator[frozenset[int]]:
        chosen, spare = [seed], self.limits.call_signs - len(self.roster.units)
        while True:
            now, free = left - self.spent[chosen].sum(axis=0), spare - self.added[chosen].sum()
            is_within = bool((now >= -TOLERANCE).all() and free >= 0)
            if is_within:
                yield frozenset(chosen)
            if len(chosen) == _MOST_IN_A_SET:
                return
            # The worth of an hour at a base no longer holds once another change has touched it.
            is_open = ~np.isin(self.bases, self.bases[chosen]).any(axis=1) & (self.added <= free)
            closing = np.where(is_open, self._gain_within(now), -np.inf)
            best = int(closing.argmax())
            if closing[best] > (_CHANGE_PRICE if is_within else -np.inf):
                yield frozenset([*chosen, best])
            is_towards = (self.spent[:, 0] > 0) == is_within
            onward = np.where(is_open & is_towards & (self.spent[:, 0] != 0), net, -np.inf)
            if onward.max() == -np.inf:
                return
            chosen.append(int(onward.argmax()))

    def _varied(self, ranked: list[list[int]], count: int) -> list[list[int]]:
        """So that one offer that chance has flattered does not fill the list."""
        uses, kept = np.zeros(len(self._index), dtype=np.int64), list[list[int]]()
        for chosen in ranked:
            if len(kept) < count and uses[self.bases[chosen]].max() < max(3, count // 4):
                uses[self.bases[chosen]] += 1
                kept.append(chosen)
        return kept

    def _for_new_unit(self) -> Iterator[Offer]:
        starts = starts_by_base(self.roster.units)
        for family in self.limits.patterns.families():
            fits = self._fits(family, self._on_duty, starts)
            gains = np.where(fits, self.worth.gains @ family.shares.T, -np.inf)
            many = _BASES_FOR_NEW + self.limits.call_signs - len(self.roster.units)
            for base in np.argsort(-gains.max(axis=1))[:many]:
                yield from _best(NEW, family, int(base), gains[base], 2)

    def _for_unit(self, index: int, unit: Unit) -> Iterator[Offer]:
        loss, home = self.worth.losses[index], self._index[unit.bases[0]]
        worth, lost = self.worth.gains.copy(), float(loss @ hour_shares(unit.duties))
        for base in unit.bases:
            there = hour_shares(tuple(duty for duty in unit.duties if duty.base == base))
            worth[self._index[base]] += there * (loss - worth[self._index[base]])
        others = self._on_duty - self.limits.present(unit)
        starts = starts_by_base(self.roster.with_unit(index, None).units)
        offers = [Offer(index, None, home, -lost)]
        for family in self.limits.patterns.families(unit):
            fits = self._fits(family, others, starts)
            gains = np.where(fits, worth @ family.shares.T - lost, -np.inf)
            many = len(family.patterns) if self.limits.may_only_grow else _STARTS_AT_HOME
            offers += _best(index, family, home, gains[home], many)
            gains[home] = -np.inf
            away = int(gains.max(axis=1).argmax())
            offers += _best(index, family, away, gains[away], 1)
        for offer in offers:
            is_same = offer.pattern and offer.base == home and _same_hours(offer.pattern, unit)
            may_not = self.limits.may_only_grow and not self.limits.may_become(
                unit, self.step(offer)[1]
            )
            if not (is_same or may_not):
                yield offer

    def _fits(self, family: Family, others: Ints, starts: dict[str, set[int]]) -> Bools:
        """[base, pattern]: whether there is room, and a start time to spare."""
        limits, ids = self.limits, self.limits.search.ids
        if family not in self._moments:
            self._moments[family] = np.array([limits.moments(each) for each in family.patterns])
        fits: Bools = (others >= limits.search.room[:, None]) @ (self._moments[family].T > 0) == 0
        own = [starts_by_base([pattern])[""] for pattern in family.patterns]
        most_own = max(map(len, own))
        for base, name in enumerate(ids):
            taken, most = starts.get(name, set()), limits.most_starts[name]
            if len(taken) + most_own > most:
                fits[base] &= [len(taken | each) <= max(most, len(taken)) for each in own]
        return fits


def _best(unit: int, family: Family, base: int, gains: Floats, count: int) -> list[Offer]:
    return [
        Offer(unit, family.patterns[place], base, float(gains[place]))
        for place in np.argsort(-gains)[:count]
        if np.isfinite(gains[place])
    ]


def _same_hours(pattern: Unit, unit: Unit) -> bool:
    return [duty[:2] for duty in pattern.duties] == [duty[:2] for duty in unit.duties]
