"""The best roster for a budget, and the best use of more hours."""

from dataclasses import replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import Method, Solution
from emscore.methods.rostering.designer import Designer
from emscore.methods.rostering.limits import Limits
from emscore.methods.rostering.options import BestRosterOptions, ExtraHoursOptions
from emscore.methods.rostering.steps import order_notes, steps_to, trace_of
from emscore.model.arrays import WEEKS_A_YEAR
from emscore.model.errors import InfeasibleError, InputError
from emscore.model.study import Study

# A roster takes many more tests than an allocation does, so each is on fewer calls.
_SHARE_FOR_A_TEST, _SHARE_FOR_SEARCH = 0.65, 0.85
_LAST_STEPS_DOUBTED = 4


def best_roster(study: Study, options: BestRosterOptions, budget: Budget) -> Solution:
    designer = Designer(study, options, _SHARE_FOR_A_TEST * options.time_limit)
    hours, money = designer.limits.spent(designer.today.units)
    if options.money is not None:
        hours, money = options.hours or np.inf, _weekly_money(designer, options.money)
    elif options.hours is not None or designer.prices is None:
        hours, money = options.hours or hours, np.inf
    budgets = np.array([hours, money])
    limits = replace(designer.limits, budgets=budgets, most_changes=options.max_changes)
    return _designed(designer, limits, budget)


def best_extra_hours(study: Study, options: ExtraHoursOptions, budget: Budget) -> Solution:
    designer = Designer(study, options, _SHARE_FOR_A_TEST * options.time_limit)
    everyone = frozenset(unit.call_sign for unit in designer.today.units)
    limits = replace(
        designer.limits,
        budgets=np.array([designer.today.hours + options.hours, np.inf]),
        fixed=designer.limits.fixed if options.lengthen else everyone,
        may_only_grow=True,
    )
    return _designed(designer, limits, budget)


def _weekly_money(designer: Designer, yearly: float) -> float:
    """What the other types of unit leave of it."""
    if (others := designer.yearly_cost([])) is None:
        raise InputError("A budget in money needs a cost. Give cost_per_hour too.")
    if yearly <= others:
        raise InfeasibleError(
            f"The other types of unit alone cost {others:,.0f} a year. Raise money above that."
        )
    return (yearly - others) / WEEKS_A_YEAR


def _designed(designer: Designer, limits: Limits, budget: Budget) -> Solution:
    searching = budget.part(_SHARE_FOR_SEARCH)
    climber = designer.design(designer.today, limits, searching)
    is_finished = not searching.spent
    rosters = steps_to(designer, designer.named(climber.best, limits), limits, budget)
    # The order may show that the last few changes gain nothing.
    climber.choose(rosters[-_LAST_STEPS_DOUBTED:], budget)
    rosters = rosters[: rosters.index(climber.best) + 1] if climber.best in rosters else rosters
    best = rosters[-1] if rosters else designer.today
    designer.check_crews(best)
    notes = [designer.spending(best), *order_notes(rosters, budget)]
    solution = designer.search.solution(climber, is_finished and not budget.spent, notes=notes)
    return replace(solution, plan=designer.plan(best), trace=trace_of(designer, rosters))


_SOURCE = (
    "An integer programme over shift patterns, and then emscore's own search on the simulator."
)
BEST_ROSTER = Method(
    name="best-roster",
    family="shifts",
    goal="The roster with the most calls on time",
    source=_SOURCE,
    options=BestRosterOptions,
    run=best_roster,
)
BEST_EXTRA_HOURS = Method(
    name="best-extra-hours",
    family="shifts",
    goal="Where and when should the next hours go?",
    source=_SOURCE,
    options=ExtraHoursOptions,
    run=best_extra_hours,
)
