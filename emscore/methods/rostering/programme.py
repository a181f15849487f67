"""The integer programme that gives the search its start."""

from collections import defaultdict

import numpy as np

from emscore.analysis.need import hourly_need
from emscore.fleet.hours import hour_shares
from emscore.methods.budget import Budget
from emscore.methods.rostering.limits import starts_by_base
from emscore.methods.rostering.offers import Offers
from emscore.methods.search.candidates import Candidate
from emscore.methods.solver import Program
from emscore.model.arrays import WEEK_HOURS, Floats, Ints
from emscore.model.limits import MOST_UNITS
from emscore.model.unit import Unit

# The programme counts in the worth of a usual hour on duty. Each change must earn the first, and
# the solver may stop within the second of the optimum.
_CHANGE_PRICE, _GAP = 25.0, 15.0
# An hour short of the need costs this, and this many times as much for each further band.
_SHORT_PRICE, _STEEPER, _BAND_SHARE = 1.0, 3.0, 0.04
# [part of the day, hour of the week]: eight hours each, from 00:00, 08:00 and 16:00.
_PARTS = (np.arange(WEEK_HOURS) % 24 // 8 == np.arange(3)[:, None]) / (WEEK_HOURS / 3)
# Bases are neighbours within this share of the drive that the strictest standard allows.
_NEAR = 0.7
_MOST_SECONDS_FOR_ANY, _ROUGH_GAP = 20, 500.0


def programmed(offers: Offers, budget: Budget, *, is_needed: bool) -> Candidate | None:
    """The offers to take, x, so as to

    maximise  sum of (gain - price of a change) x - cost of hours short of the need - crowding

    with at most one offer for each unit, and within the budgets and the roster's rules. None if
    none was found.

    If a roster `is_needed`, because none in hand obeys the rules, it may take longer to find one.
    """
    if not offers.all:
        return None
    model = _Model(offers)
    model.meet_the_need()
    model.price_crowding()
    model.limit_bases()
    model.limit_starts()
    solver = model.program.load()
    if (relaxed := solver.relax(budget).values) is not None:
        # Whole numbers are sought only among the offers of which the relaxation takes a part.
        is_withdrawal = np.array([each.pattern is None for each in offers.all])
        solver.set_bounds(model.taken, 0, (relaxed[model.taken] > 1e-6) | is_withdrawal)
    answer = solver.solve(budget, tolerance=_GAP)
    if is_needed and answer.values is None:
        solver.set_bounds(model.taken, 0, 1)
        answer = solver.solve(Budget.of(_MOST_SECONDS_FOR_ANY), tolerance=_ROUGH_GAP)
    if answer.values is None:
        return None
    return offers.rework(np.flatnonzero(answer.whole(model.taken)).tolist())(offers.roster)


class _Model:
    def __init__(self, offers: Offers) -> None:
        self.offers, self.limits, self.units = offers, offers.limits, offers.roster.units
        self.need = hourly_need(self.limits.search.study, self.limits.hours).units
        self.program = program = Program("maximise")
        worth = offers.gain / offers.worth.usual_hour - _CHANGE_PRICE
        self.taken = program.variables(len(offers.all), whole=True, weight=worth)
        may_stay = list(map(self.limits.may_work, self.units))
        self.kept = program.variables(len(self.units), upper=may_stay)
        self.owner = np.array([each.unit for each in offers.all])
        for index, kept in enumerate(self.kept):
            program.require((1, kept), (1, self.taken[self.owner == index]), at_least=1, at_most=1)
        left = self.limits.budgets - self.limits.spent(self.units)
        for kind in np.flatnonzero(np.isfinite(left)):
            program.require((offers.spent[:, kind], self.taken), at_most=left[kind])
        spare = self.limits.call_signs - len(self.units)
        program.require((offers.added, self.taken), at_most=spare)
        if (most := self.limits.most_changes) is not None:
            program.require((1, self.taken), at_most=most)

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
        program, limits, need = self.program, self.limits, self.need
        patterns, counts = self._counts(np.arange(len(self.taken)))
        columns = np.append(counts, self.kept)
        shares = np.array([hour_shares(each.duties) for each in (*patterns, *self.units)])
        band = np.maximum(1, _BAND_SHARE * need)
        short = np.array(
            [
                program.variables(WEEK_HOURS, upper=most, weight=-_SHORT_PRICE * _STEEPER**step)
                for step, most in enumerate([band, band, need])
            ]
        ).T
        for hour, own in enumerate(shares.T):
            on_duty = (own[own > 0], columns[own > 0])
            program.require(on_duty, (1, short[hour]), at_least=need[hour])
        moments = np.array([limits.moments(each) for each in (*patterns, *self.units)])
        self._bound_each(moments[:, limits.covered], columns, at_least=1)
        if limits.vehicles < limits.call_signs:
            self._bound_each(moments, columns, at_most=limits.vehicles)

    def price_crowding(self) -> None:
        """Gains are measured one at a time, and neighbours that all gain or all lose spoil them.

        So in each part of the day a neighbourhood may change by one unit beyond its share of what
        the need asks. Each further unit costs as much as the first would gain.
        """
        offers, program, search = self.offers, self.program, self.limits.search
        region, study = search.study.region, search.study
        minutes = region.minutes[np.ix_(region.base_nodes, region.base_nodes)]
        is_near = (minutes <= _NEAR * study.reach_min(study.strictest_standard)) & (search.room > 0)
        np.fill_diagonal(is_near, True)
        homes = [region.base_index[unit.bases[0]] for unit in self.units]
        for part in _PARTS:
            own = np.array([hour_shares(unit.duties) @ part for unit in self.units])
            net, here = self._net_change(part, own), np.bincount(homes, own, len(minutes))
            growth = self.need @ part / max(here.sum(), 1e-9) - 1
            worth = np.maximum(offers.worth.gains @ part / offers.worth.usual_hour, 1) / part.max()
            for near in is_near[search.bases]:
                price, asked = worth[near].max() / near.sum(), growth * here[near].sum()
                beyond = program.variables(2, upper=MOST_UNITS, weight=-price)
                least, most = min(0, asked) - 1, max(0, asked) + 1
                program.require((1, net[near]), ([-1, 1], beyond), at_least=least, at_most=most)

    def _net_change(self, part: Floats, by_unit: Floats) -> Ints:
        """A column for each base: how many more are on duty there in this part of the day."""
        source, target = self.offers.bases.T
        gone = np.append(by_unit, 0)[self.owner]
        patterns = (each.pattern for each in self.offers.all)
        come = np.array([hour_shares(each.duties) @ part if each else 0 for each in patterns])
        net = self.program.variables(
            len(self.limits.search.ids), lower=-MOST_UNITS, upper=MOST_UNITS
        )
        for base, column in enumerate(net):
            change = np.where(target == base, come, 0) - np.where(source == base, gone, 0)
            terms = (change[change != 0], self.taken[change != 0]), (-1, column)
            self.program.require(*terms, at_least=0, at_most=0)
        return net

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
