"""PTBO-RE, their Table 1: a pool of units that only priority 1 may use."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from emscore.fleet.naming import roster_of
from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start
from emscore.methods.fleet import fleet_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import option
from emscore.methods.papers.call_models.sample import samples_for
from emscore.methods.papers.call_models.serving import Layout, fallback_note
from emscore.methods.papers.redeployment import RedeploymentOptions, coverage_rule
from emscore.methods.papers.reservation.margins import Attempt, TieredOptions, with_best_margin
from emscore.methods.papers.reservation.tiers import (
    PRIORITY_1_SHARE,
    TierModel,
    standards_by_priority,
)
from emscore.methods.papers.reservation.ties import best_among_equals
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.goals import SHORTFALL_PRICE, Goal
from emscore.methods.search.validation import Validation
from emscore.methods.solver import Program
from emscore.model.arrays import Ints
from emscore.model.errors import InfeasibleError
from emscore.model.plan import Plan
from emscore.model.standard import Standard
from emscore.model.study import Study

_SECONDS_FOR_TIES = 6


class ReserveOptions(TieredOptions):
    reserved: int | None = option(
        None, "Of these reserved", "For priority 1 only. Default: a fifth.", ge=0
    )
    break_ties: bool = option(
        True,
        "Choose among equal plans by simulation",
        "The model rates many plans alike; the paper takes any one of them.",
        advanced=True,
    )
    redeploy: bool = option(
        False,
        "Also redeploy freed ambulances",
        "By dynamic MEXCLP, with its default options.",
        advanced=True,
    )


def ptbo_re(study: Study, options: ReserveOptions, budget: Budget) -> Solution:
    standards, fleet = standards_by_priority(study), fleet_for(study, options)
    reserved = (
        min(max(1, fleet.units // 5), fleet.units - 1)
        if options.reserved is None
        else options.reserved
    )
    if reserved >= fleet.units:
        raise InfeasibleError(
            f"Reserving {reserved} of {fleet.units} ambulances leaves none for the other "
            "priorities. Lower reserved, or raise units."
        )
    (sample,), notes = samples_for(study, fleet, options, scale=0.35)
    is_first = sample.calls.priority == 1
    rule = coverage_rule(
        study,
        RedeploymentOptions(units=fleet.units, candidates=options.candidates, busy_fraction=None),
    )

    def add_pools(program: Program) -> Ints:
        pools = np.array(
            [program.variables(len(fleet), upper=fleet.most, whole=True) for _ in range(2)]
        )
        for total, general, held in zip(fleet.add_to(program), *pools, strict=True):
            program.require(([1, -1, -1], [total, general, held]), at_least=0, at_most=0)
        program.require((1, pools[1]), at_least=reserved, at_most=reserved)
        return pools

    def plan_of(pools: Ints) -> Plan:
        return replace(
            fleet.plan(pools.sum(axis=0), pools[1]),
            redeployment=rule if options.redeploy else "home",
        )

    everyone = greedy_start(study, fleet)
    held = greedy_start(study, replace(fleet, units=reserved, least=0 * everyone, most=everyone))
    layout = Layout(
        fleet,
        np.array([np.ones_like(is_first), is_first]),
        add_pools,
        np.array([everyone - held, held]),
    )

    @cache
    def validation() -> Validation:
        goal = Goal(list(standards.values()), raised=0, shortfall_price=SHORTFALL_PRICE)
        return Validation(study, goal, fleet.units, _SECONDS_FOR_TIES, options.seed)

    def attempt(bounds: Mapping[int, Standard], share: Budget) -> Attempt | None:
        if share.spent:
            return None
        model = TierModel(sample, layout, bounds)
        if (best := model.solve(share.part(0.35 if options.break_ties else 1))) is None:
            return None
        if options.break_ties and not best.must_miss:
            start = Candidate(roster_of(study, plan := plan_of(best.counts)), plan.redeployment)
            best = best_among_equals(model, best, start, validation(), share)
        calls = max(1, int(is_first.sum()))
        solution = Solution(
            plan=plan_of(best.counts),
            status="optimal" if best.is_optimal else "time-limit",
            objective=best.on_time / calls,
            objective_name=PRIORITY_1_SHARE,
            bound=None if best.bound is None else best.bound / calls,
            trace=best.trace,
            notes=(*notes, *fallback_note(best.trace)),
        )
        return Attempt(solution, best.shares, best.must_miss)

    return with_best_margin(study, standards, options, attempt, plan_of(layout.start), budget)


PTBO_RE = Method(
    name="ptbo-re",
    family="reservation",
    goal="Reserve a given number of ambulances for priority 1",
    source="Prioritised optimisation with reserved vehicles (PTBO-RE; Konda et al. 2018).",
    options=ReserveOptions,
    run=ptbo_re,
)
