"""The cheapest roster that meets the standards."""

from dataclasses import replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import Method, Solution
from emscore.methods.rostering.designer import Designer
from emscore.methods.rostering.options import CheapestRosterOptions
from emscore.methods.rostering.steps import order_notes, steps_to, trace_of
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.enough import Requirement
from emscore.methods.search.sizing import Size, Sizing
from emscore.model.errors import InfeasibleError
from emscore.model.standard import Standard
from emscore.model.study import Study

_FINEST_HOURS, _EFFORT = 42, 1.5
# Each budget gets a part of the time, and so a part of the calls.
_SHARE_FOR_A_TEST, _SHARE_FOR_SIZING, _SHARE_FOR_A_SIZE = 0.15, 0.9, 0.25


class _RosterSizing(Sizing):
    """Designs a roster for each budget, from that of the budget before."""

    noun, least, measure = "roster", "cheapest", "unit-hours a week"

    def __init__(self, designer: Designer, longest_wait_min: float, budget: Budget) -> None:
        super().__init__(designer.search, longest_wait_min, _FINEST_HOURS, budget)
        self._designer = designer
        # With no prices every hour costs the same, so money alone is limited.
        self.limits = replace(designer.limits, budgets=np.array([np.inf, 0]))

    def run(self) -> None:
        today = self._designer.today
        self._least_enough(self._designed(today, today.hours))

    def cost(self, size: Size) -> float:
        return float(self.limits.spent(size.fleet.units)[1])

    def _amount(self, size: Size) -> str:
        return f"{size.fleet.hours:,.0f}"

    def _further_requirements(self, fleet: Candidate) -> list[Requirement]:
        options, figures = self._designer.options, self.search.validation.best_known(fleet)
        least = {}
        if floor := options.district_floor:
            least[f"Every district: {floor:.0%} on time"] = floor, np.nanmin(figures.districts)
        if free := 1 - (options.most_busy or 1):
            least[f"Every crew: {free:.0%} of its shifts off task"] = free, 1 - figures.crews.max()
        return [
            Requirement(label, Standard(minutes=1, share=share), float(achieved), 0.0)
            for label, (share, achieved) in least.items()
        ]

    def _next(self, size: Size, hours: float) -> Size | None:
        if self._budget.spent:
            return None
        try:
            found = self._designed(size.fleet, size.fleet.hours + hours)
        except InfeasibleError:
            return None
        return found if (self.cost(found) - self.cost(size)) * hours > 0 else None

    def _designed(self, start: Candidate, hours: float) -> Size:
        designer, limits = self._designer, self.limits.scaled_to(start, hours)
        climber = designer.design(start, limits, self._budget.part(_SHARE_FOR_A_SIZE), [_EFFORT])
        roster = designer.named(climber.best, limits)
        return self._checked(roster, designer.plan(roster))


def cheapest_roster(study: Study, options: CheapestRosterOptions, budget: Budget) -> Solution:
    designer = Designer(study, options, _SHARE_FOR_A_TEST * options.time_limit)
    sizing = _RosterSizing(designer, options.longest_wait_min, budget.part(_SHARE_FOR_SIZING))
    sizing.run()
    chosen = sizing.choose(sizing.cost, or_nearest=options.or_nearest)
    roster = chosen.size.fleet
    limits = sizing.limits.scaled_to(roster, roster.hours)
    rosters = steps_to(designer, roster, limits, budget)
    cost = designer.yearly_cost(roster.units)
    return Solution(
        plan=designer.plan([roster, *rosters][-1]),
        status=chosen.status,
        objective=roster.hours if cost is None else cost,
        objective_name="Unit-hours a week" if cost is None else "Cost a year",
        trace=trace_of(designer, rosters),
        notes=(*chosen.notes, designer.spending(roster), *order_notes(rosters, budget)),
    )


CHEAPEST_ROSTER = Method(
    name="cheapest-roster",
    family="shifts",
    goal="What is the cheapest roster that meets our standards?",
    source="The search of best-roster, for budgets up or down from today's.",
    options=CheapestRosterOptions,
    run=cheapest_roster,
)
