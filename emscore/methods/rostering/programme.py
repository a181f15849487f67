"""The integer programme that gives the search its start."""

from collections import defaultdict

import numpy as np

from emscore.analysis.need import hourly_need
from emscore.fleet.hours import hour_shares, units_on_duty
from emscore.methods.budget import Budget
from emscore.methods.rostering.limits import starts_by_base
from emscore.methods.rostering.offers import CHANGE_PRICE, Offers
from emscore.methods.search.candidates import Candidate
from emscore.methods.solver import Program
from emscore.model.arrays import WEEK_HOURS, Floats, Ints
from emscore.model.unit import Unit

# In the worth of a usual hour: of each hour short of the need, of a second change at one base,
# and of the gap to the optimum at which the solver may stop.
_SHORT_PRICE, _CROWDING_PRICE, _GAP = 1.0, 30.0, 15.0
_MOST_SECONDS_FOR_ANY, _ROUGH_GAP = 20, 500.0


def programmed(offers: Offers, budget: Budget, *, is_needed: bool) -> Candidate | None:
    """The offers to take, x, so as to

    maximise  sum of (gain - price of a change) x - price x sum over hours of (need - on duty)+

    with at most one offer for each unit, and within the budgets and the roster's rules. Gains are
    measured one at a time, so a second change at a base has a price too. None if none was found.

    If a roster `is_needed`, because none in hand obeys the rules, it may take longer to find one.
    """
    if not offers.all:
        return None
    model = _Model(offers)
    model.meet_the_need()
    model.limit_changes()
    model.limit_bases()
    model.limit_starts()
    solver = model.program.load()
    answer = solver.solve(budget, tolerance=_GAP)
    if is_needed and answer.values is None and answer.status == "time-limit":
        answer = solver.solve(Budget.of(_MOST_SECONDS_FOR_ANY), tolerance=_ROUGH_GAP)
    if answer.values is None:
        return None
    return offers.rework(np.flatnonzero(answer.whole(model.taken)).tolist())(offers.roster)


class _Model:
    def __init__(self, offers: Offers) -> None:
        self.offers, self.limits, self.units = offers, offers.limits, offers.roster.units
        self.program = program = Program("maximise")
        worth = (offers.gain - CHANGE_PRICE) / offers.worth.usual_hour
        self.taken = program.variables(len(offers.all), whole=True, weight=worth)
        may_stay = [
            unit.call_sign in self.limits.fixed or self.limits.patterns.allow(unit)
            for unit in self.units
        ]
        self.kept = program.variables(len(self.units), upper=may_stay)
        self.owner = np.array([each.unit for each in offers.all])
        for index, kept in enumerate(self.kept):
            program.require((1, kept), (1, self.taken[self.owner == index]), at_least=1, at_most=1)
        left = self.limits.budgets - self.limits.spent(self.units)
        for kind in np.flatnonzero(np.isfinite(left)):
            program.require((offers.spent[:, kind], self.taken), at_most=left[kind])
        spare = self.limits.call_signs - len(self.units)
        program.require((offers.added, self.taken), at_most=spare)

    def _columns_by_pattern(self, rows: Ints) -> dict[Unit, list[int]]:
        columns = defaultdict(list)
        for index in rows:
            if pattern := self.offers.all[index].pattern:
                columns[pattern].append(self.taken[index])
        return columns

    def _counts(self, rows: Ints) -> tuple[list[Unit], Ints]:
        """The patterns of these offers, and a column for how many units take up each."""
        columns = self._columns_by_pattern(rows)
        counts = self.program.variables(len(columns), upper=self.limits.call_signs)
        for count, own in zip(counts, columns.values(), strict=True):
            self.program.require((1, own), (-1, count), at_least=0, at_most=0)
        return list(columns), counts

    def meet_the_need(self) -> None:
        program, limits = self.program, self.limits
        patterns, counts = self._counts(np.arange(len(self.taken)))
        columns = np.append(counts, self.kept)
        shares = np.array([hour_shares(each.duties) for each in (*patterns, *self.units)])
        need = hourly_need(limits.search.study, limits.hours).units
        short = program.variables(WEEK_HOURS, upper=need, weight=-_SHORT_PRICE)
        covered = units_on_duty(limits.today.units) >= 1
        for hour, own in enumerate(shares.T):
            on_duty = (own[own > 0], columns[own > 0])
            program.require(on_duty, (1, short[hour]), at_least=need[hour])
            if covered[hour] and need[hour] < 2:
                program.require(on_duty, at_least=1)
        if limits.vehicles < limits.call_signs:
            moments = [limits.moments(each) for each in (*patterns, *self.units)]
            self._bound_each(np.array(moments), columns, at_most=limits.vehicles)

    def limit_changes(self) -> None:
        bases, most = self.offers.bases, self.limits.most_changes
        for base in np.unique(bases):
            more = self.program.variables(1, upper=len(self.taken), weight=-_CROWDING_PRICE)
            touching = self.taken[(bases == base).any(axis=1)]
            self.program.require((1, touching), (-1, more), at_most=1)
        if most is not None:
            self.program.require((1, self.taken), at_most=most)

    def limit_bases(self) -> None:
        limits, search = self.limits, self.limits.search
        present = np.array([limits.present(unit) for unit in self.units])
        for base in np.flatnonzero((search.room < limits.call_signs) | search.staffed):
            patterns, counts = self._counts(np.flatnonzero(self.offers.bases[:, 1] == base))
            moments = np.array([*map(limits.moments, patterns), *present[:, base]])
            columns = np.append(counts, self.kept)
            if np.isfinite(search.room[base]):
                self._bound_each(moments, columns, at_most=search.room[base])
            if search.staffed[base]:
                hours = limits.needs_a_unit[base]
                needed = moments[:, hours] if hours.any() else moments.max(axis=1, keepdims=True)
                self._bound_each(needed, columns, at_least=1)

    def limit_starts(self) -> None:
        users: defaultdict[str, defaultdict[int, list[int]]] = defaultdict(
            lambda: defaultdict(list)
        )
        ids = self.limits.search.ids
        for offer, column in zip(self.offers.all, self.taken, strict=True):
            for start in starts_by_base([offer.pattern] if offer.pattern else [])[""]:
                users[ids[offer.base]][start].append(column)
        for unit, column in zip(self.units, self.kept, strict=True):
            for base, starts in starts_by_base([unit]).items():
                for start in starts:
                    users[base][start].append(column)
        for base, by_start in users.items():
            used = self.program.variables(len(by_start), whole=True)
            for is_used, columns in zip(used, by_start.values(), strict=True):
                self.program.require((1, columns), (-len(columns), is_used), at_most=0)
            self.program.require((1, used), at_most=self.limits.most_starts[base])

    def _bound_each(self, moments: Ints | Floats, columns: Ints, **bound: float) -> None:
        """`moments` is [column, moment]. Moments that are alike get one row."""
        for own in np.unique(moments.T, axis=0):
            self.program.require((1, columns[own > 0]), **bound)
