"""What a plan's units could do with no new base, so that new bases get only their own credit."""

from dataclasses import replace

import numpy as np

from emscore.fleet.naming import roster_of
from emscore.methods.budget import Budget
from emscore.methods.search.allocation import AimOptions
from emscore.methods.search.candidates import Candidate, is_reserved, placed
from emscore.methods.search.search import Search
from emscore.model.errors import InfeasibleError
from emscore.model.plan import Plan, Scenario
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.simulation.warming import warm_up


def new_bases_of(study: Study, scenario: Scenario) -> list[str]:
    """The ids of the candidate bases and new sites that the plan uses, and today's does not."""
    todays = todays_bases(study)
    return [base for base in _bases_used(scenario.plan) if base not in todays]


def at_todays_bases(
    study: Study, scenario: Scenario, progress: Progress, time_limit: float = 30
) -> Plan:
    """The best plan found for the same units, shifts and rules, with no new base.

    It moves no more of today's units than the scenario does. `InfeasibleError` means that today's
    bases have no room for the units.
    """
    if not new_bases_of(study, scenario):
        return scenario.plan
    warm_up()
    options = AimOptions.model_validate({"time_limit": time_limit})
    budget = Budget.of(time_limit, progress)
    sites = [
        site for site in scenario.conditions.new_sites if site.id not in study.region.base_index
    ]
    study = replace(study, region=study.region.with_sites(sites)) if sites else study
    search = _Confined(study, scenario.plan, options)
    climber = search.begin(budget)
    climber.run(search.moves, budget.part(0.6))
    # With few moves to spend, single changes cannot undo a poor choice of the units that move.
    if search.unmoved != climber.path[0] and search.allows(search.unmoved):
        afresh = search.climber(search.unmoved)
        afresh.run(search.moves, budget.part(0.9))
        climber.choose([afresh.best], budget)
    progress.checkpoint(1, "Done")
    return replace(search.plan(climber.best), dispatch=search.rules.dispatch)


class _Confined(Search):
    def __init__(self, study: Study, plan: Plan, options: AimOptions) -> None:
        units, index = roster_of(study, plan), study.region.base_index
        bases = np.array(sorted(index[base] for base in todays_bases(study)))
        moves = Candidate(units).moves_from(Candidate(roster_of(study)))
        options = options.model_copy(update={"units": None, "max_moves": moves})
        super().__init__(study, options, bases, options.goal(study), units)
        # A plan that leaves a required base empty is not set against one that must staff it.
        on_duty = self.on_duty(Candidate(units)) > 0
        self.staffed, self._least = self.staffed & on_duty.any(axis=1), self._least & on_duty
        self.rules = plan.rebased(lambda base: self._by_distance(base)[0])
        nearest = self._withdrawn(Candidate(units, self.rules.redeployment))
        homes = {unit.call_sign: unit.bases for unit in self.today.units}
        at_home = (
            unit
            if homes.get(unit.call_sign, unit.bases) == unit.bases
            else placed(unit, homes[unit.call_sign][0])
            for unit in nearest.units
        )
        self.unmoved = replace(nearest, units=tuple(at_home))
        if not any(map(is_reserved, units)):
            self.add_greedy_starts()
        greedy = {replace(each, rule=nearest.rule): name for each, name in self.starts.items()}
        self.starts = {nearest: "the nearest bases", self.unmoved: "today's places", **greedy}

    def _by_distance(self, base: str) -> list[str]:
        """Today's bases, from this one outwards."""
        region = self.study.region
        profile = region.base_minutes[region.base_index[base]]
        # By their drives to the zones, as a matrix may lack those between bases.
        unlike = np.abs(region.base_minutes[self.bases] - profile) @ self.study.zone_demand
        ranked = [self.ids[each] for each in self.bases[np.argsort(unlike, kind="stable")]]
        return sorted(ranked, key=lambda each: each != base)

    def _withdrawn(self, candidate: Candidate) -> Candidate:
        """Each unit at a new base goes to the nearest of today's that has room for it."""
        index = self.study.region.base_index
        for number, unit in enumerate(candidate.units):
            for base in (base for base in unit.bases if not self.room[index[base]]):
                for target in self._by_distance(base):
                    moved = candidate.with_unit(number, candidate.units[number].moved(base, target))
                    if self.on_duty(moved)[index[target]].max() <= self.room[index[target]]:
                        candidate = moved
                        break
                else:
                    raise InfeasibleError(
                        f"Today's bases have no room for {unit.call_sign}. Raise their capacities."
                    )
        return candidate


def todays_bases(study: Study) -> set[str]:
    """The ids of those that are built, or that today's plan uses all the same."""
    built = {base.id for base in study.region.bases if base.status != "candidate"}
    return built | set(_bases_used(study.current.plan))


def _bases_used(plan: Plan) -> list[str]:
    sent_to = () if plan.redeployment == "home" else plan.redeployment.bases
    return list(dict.fromkeys([*plan.peak_units, *sent_to]))
