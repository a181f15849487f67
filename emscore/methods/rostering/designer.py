"""One design of a roster: its start from the integer programme, and the search from there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emscore.fleet.by_type import other_units
from emscore.fleet.naming import renamed
from emscore.methods.budget import Budget
from emscore.methods.rostering.limits import Limits
from emscore.methods.rostering.offers import Offers, Rework
from emscore.methods.rostering.options import RosterOptions
from emscore.methods.rostering.patterns import Patterns
from emscore.methods.rostering.prices import Prices
from emscore.methods.rostering.programme import programmed
from emscore.methods.rostering.worth import measure_worth
from emscore.methods.search.allocation import bases_for
from emscore.methods.search.candidates import Candidate, single_moves, swaps
from emscore.methods.search.climber import Climber, Move
from emscore.methods.search.goals import Goal
from emscore.methods.search.search import Search, SearchOptions
from emscore.model.arrays import WEEK_HOURS, WEEKS_A_YEAR
from emscore.model.errors import InfeasibleError, InputError, counted, some_of
from emscore.model.plan import Plan
from emscore.model.study import Study
from emscore.model.unit import Unit, new_call_signs
from emscore.simulation.crews import Crews
from emscore.simulation.responses import by_precedence

_SHARED_OPTIONS = {"seed", "allow_slower", "district_floor", "staffed"}
# Measuring the worth of every hour takes as many runs as this many full tests of one roster.
_MEASURING_EFFORT = 6
# Few moves, each on many calls: a small gain is lost in the chance of a short run.
_SETS, _RELOCATIONS, _EFFORTS = 22, 22, (1.5, 1.5, 4.0)
_CAP_STAGES = (0.02, 0.15)
_SHARE_FOR_PROGRAMME = 0.3


class Designer:
    def __init__(self, study: Study, options: RosterOptions, seconds: float) -> None:
        """`seconds` sets how many calls each roster is tested on."""
        self.study, self.options = study, options
        goal = Goal(
            by_precedence(study.standards),
            district_floor=options.district_floor,
            most_busy=options.most_busy,
        )
        shared = options.model_dump(include=_SHARED_OPTIONS) | {"time_limit": seconds}
        bases = bases_for(study, options.candidates)
        self.search = search = Search(study, SearchOptions.model_validate(shared), bases, goal)
        self.prices = _prices(study, options)
        patterns, fixed = Patterns(options, search.today.units), _fixed(search, options.fixed)
        units = (
            unit if unit.call_sign in fixed else patterns.rewritten(unit)
            for unit in search.today.units
        )
        self.today = replace(search.today, units=tuple(units))
        own_type = study.unit_types[0].name
        money = self.prices.by_hour(own_type) if self.prices else np.ones(WEEK_HOURS)
        self.limits = Limits(
            search=search,
            patterns=patterns,
            today=self.today,
            rates=np.array([np.ones(WEEK_HOURS), money]),
            budgets=np.array([self.today.hours, np.inf]),
            stated_vehicles=options.vehicles,
            stated_starts=options.starts_per_base,
            fixed=fixed,
        )
        self._rounds = 0

    def yearly_cost(self, units: Sequence[Unit]) -> float | None:
        """With the units of the other types."""
        if self.prices is None:
            return None
        own = float(self.limits.spent(units)[1])
        return WEEKS_A_YEAR * (own + self.prices.weekly(other_units(self.study)))

    def design(
        self, start: Candidate, limits: Limits, budget: Budget, efforts: Sequence[float] = _EFFORTS
    ) -> Climber[Candidate]:
        """A cap on workload is tightened by stages, as at full price it bars most ways forward."""
        validation, goal = self.search.validation, self.search.validation.goal
        parts = _CAP_STAGES if goal.most_busy else ()
        validation.goal = replace(goal, overwork_price=0) if parts else goal
        try:
            climber = self._begin(start, limits, budget)
            for part in parts:
                validation.goal = replace(goal, overwork_price=part * goal.overwork_price)
                self._climb(climber, limits, budget.part(1 / len(parts) / 2), efforts[:1])
        finally:
            validation.goal = goal
        self._climb(climber, limits, budget, efforts)
        return climber

    def _begin(self, roster: Candidate, limits: Limits, budget: Budget) -> Climber[Candidate]:
        """At the better of this roster and the programme's, of those that obey the rules."""
        budget.say("Measuring what each hour is worth at each base")
        offers, starts = self._offers(roster, limits, budget), [roster] * limits.allows(roster)
        budget.say("Fitting shifts to the need")
        found = programmed(offers, budget.part(_SHARE_FOR_PROGRAMME), is_needed=not starts)
        starts += [found] if found and limits.allows(found) else []
        if not starts:
            raise InfeasibleError(
                "No roster was found that obeys all the rules, and has someone on duty whenever "
                f"today's has. Today's breaks the rule on {' and on '.join(limits.broken(roster))}"
                ". Ease the rules, let more units change, or raise the budget."
            )
        names = {found: "the integer programme's roster", roster: self.study.current.name}
        self.search.starts = {each: names[each] for each in starts}
        choice = self._climber(starts[0], limits)
        choice.choose(starts, budget)
        return self._climber(choice.best, limits)

    def _climber(self, start: Candidate, limits: Limits) -> Climber[Candidate]:
        return Climber(self.search.validation, [start], limits.allows)

    def _climb(
        self,
        climber: Climber[Candidate],
        limits: Limits,
        budget: Budget,
        efforts: Sequence[float],
    ) -> None:
        def moves(roster: Candidate) -> list[Move[Candidate]]:
            sets = self._offers(roster, limits, budget).best_sets(_SETS)
            return [*sets, *self._relocations(roster, limits), *self._undoings(roster)]

        budget.say("Trying changes in the simulator")
        climber.run(moves, budget, efforts)

    def _offers(self, roster: Candidate, limits: Limits, budget: Budget) -> Offers:
        """On other calls each time, so that one stroke of luck does not mislead for good."""
        total, runs = self.search.validation.blocks, len(self.search.bases) + len(roster.units)
        count = min(total, max(1, round(_MEASURING_EFFORT * total / runs)))
        blocks = [(count * self._rounds + number) % total for number in range(count)]
        self._rounds += 1
        return Offers(limits, measure_worth(self.search, roster, blocks, budget))

    def _relocations(self, roster: Candidate, limits: Limits) -> list[Rework]:
        """As reworks, since a unit's index does not outlast the withdrawal of another."""
        stays = [not limits.may_become(unit, None) for unit in roster.units]
        moves = [*single_moves(roster, self.search.with_room(roster)), *swaps(roster)]
        free = [move for move in moves if not any(stays[step[0]] for step in move.steps)]
        units = roster.units
        return [
            Rework(
                tuple((units[index], units[index].moved(*bases)) for index, *bases in move.steps)
            )
            for move in self.search.guide.promising(roster, free, _RELOCATIONS)
        ]

    def _undoings(self, roster: Candidate) -> list[Rework]:
        """Give one unit its work of today again."""
        now = {unit.call_sign: unit for unit in roster.units}
        return [
            Rework(((now[unit.call_sign], unit),))
            for unit in self.today.units
            if now.get(unit.call_sign, unit) != unit
        ]

    def named(self, roster: Candidate, limits: Limits) -> Candidate:
        """By today's call signs and in their order, so that the fewest of them change."""
        fixed, today = limits.fixed, self.today.units
        free = [unit for unit in roster.units if unit.call_sign not in fixed]
        open_to = [unit for unit in today if unit.call_sign not in fixed]
        units = renamed(free, open_to, self.study.region) if free and open_to else free
        known, fresh = {unit.call_sign for unit in open_to}, new_call_signs(today)
        units = [
            unit if unit.call_sign in known else replace(unit, call_sign=next(fresh))
            for unit in units
        ]
        units += [unit for unit in today if unit.call_sign in fixed]
        place = {unit.call_sign: number for number, unit in enumerate(today)}
        units.sort(key=lambda unit: place.get(unit.call_sign, len(place)))
        named = replace(roster, units=tuple(units))
        return named if limits.allows(named) else roster

    def check_crews(self, roster: Candidate) -> None:
        if (most := self.options.most_busy) is None:
            return
        shares = self.search.validation.best_known(roster).crews
        if shares.max() > most:
            unit, _ = Crews.of(roster.units).rows[int(shares.argmax())]
            raise InfeasibleError(
                f"No roster was found in which every crew is on task for at most {most:.0%} of "
                f"its shifts: one of {roster.units[unit].call_sign} reaches {shares.max():.0%}. "
                "Raise most_busy, the budget or the time limit."
            )

    def spending(self, roster: Candidate) -> str:
        before, after = (
            self.search.on_duty(each).sum(axis=0).max() for each in (self.today, roster)
        )
        text = (
            f"It takes {roster.hours:,.0f} unit-hours a week, against {self.today.hours:,.0f} "
            f"today, and {counted(after, 'vehicle')} at its peak, against {before}."
        )
        if (cost := self.yearly_cost(roster.units)) is None:
            return text
        today = self.yearly_cost(self.today.units)
        return f"{text} It costs {cost:,.0f} a year, against {today:,.0f}."

    def plan(self, roster: Candidate) -> Plan:
        return self.study.current.plan.with_roster(roster.units)


def _prices(study: Study, options: RosterOptions) -> Prices | None:
    if not options.cost_per_hour:
        if (options.night_factor, options.weekend_factor) != (1, 1):
            raise InputError("Dearer nights or weekends need a cost. Give cost_per_hour too.")
        return None
    return Prices.of(
        (study.whole or study).unit_types,
        options.cost_per_hour,
        options.night,
        options.night_factor,
        options.weekend_factor,
    )


def _fixed(search: Search, written: Sequence[str]) -> frozenset[str]:
    own = [unit.call_sign for unit in search.today.units]
    known = [*own, *(unit.call_sign for unit in other_units(search.study))]
    spelt = {name.casefold(): name for name in known} | {name: name for name in known}
    names = [spelt.get(name) or spelt.get(name.casefold()) for name in written]
    if unknown := [text for text, name in zip(written, names, strict=True) if name is None]:
        raise InputError(
            f"fixed names {some_of(unknown)}, which is no call sign of today. Use some of "
            f"{some_of(own)}."
        )
    return frozenset(name for name in own if name in names)
