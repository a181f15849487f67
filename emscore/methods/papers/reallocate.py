"""An allocation for each part of the day: Saisubramanian et al. (2015), equation 26 corrected.

The parts are chosen together, so that the move limit also holds from the last back to the first.
"""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start
from emscore.methods.fleet import Fleet, fleet_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import ByBase, Numbers, option
from emscore.methods.papers.call_models.risk import (
    RiskSearch,
    calls_needed,
    minutes_name,
    require_met,
    risk_level,
)
from emscore.methods.papers.call_models.sample import FORESIGHT_NOTE, samples_for
from emscore.methods.papers.call_models.serving import Layout, fallback_note
from emscore.methods.papers.rbo import RboOptions
from emscore.methods.solver import Program
from emscore.model.arrays import DAY_MIN, Floats, Ints
from emscore.model.errors import InputError, some_of
from emscore.model.plan import Period, Plan
from emscore.model.study import Study


def _hours_of_a_day(hours: tuple[float, ...]) -> tuple[float, ...]:
    if not 2 <= len(set(hours)) <= 24 or not all(0 <= hour < 24 for hour in hours):
        raise ValueError("give two or more different hours from 0 to 23, such as 8,20")
    return tuple(sorted(set(hours)))


class ReallocateOptions(RboOptions):
    starts: Annotated[Numbers, AfterValidator(_hours_of_a_day)] = option(
        (8.0, 20.0), "Hours at which a part of the day starts", "Such as 7, 15, 23."
    )
    moves: float = option(
        2.0, "Most moves at each change", "The limit Gamma on the summed cost of the moves.", ge=0
    )
    move_costs: ByBase = option(
        {}, "Cost of a move to a base", "Such as B01:2, B07:0.5. Other bases cost 1.", advanced=True
    )


def reallocate(study: Study, options: ReallocateOptions, budget: Budget) -> Solution:
    fleet, alpha = fleet_for(study, options), risk_level(study, options.alpha)
    costs, starts = _move_costs(fleet, options), np.array(options.starts)
    (sample,), notes = samples_for(study, fleet, options)
    part = _part_of(starts, sample.calls.clock_min % DAY_MIN / 60)

    def add_allocations(program: Program) -> Ints:
        counts = np.array([fleet.add_to(program) for _ in starts])
        for before, after in zip(np.roll(counts, 1, axis=0), counts, strict=True):
            increases = program.variables(len(fleet), upper=fleet.most)
            for columns in zip(increases, after, before, strict=True):
                program.require(([1, -1, 1], columns), at_least=0)
            program.require((costs, increases), at_most=options.moves)
        return counts

    start = np.tile(greedy_start(study, fleet), (len(starts), 1))
    layout = Layout(fleet, part == np.arange(len(starts))[:, None], add_allocations, start)
    budget.say("Narrowing down the minutes")
    best = RiskSearch(sample, layout, calls_needed(len(sample), alpha)).run(budget)
    require_met(best.minutes, best.bound, alpha)
    independence = (
        "The model treats the parts of the day as independent; the simulation drives the moves."
    )
    plan = _daily_plan(fleet, starts, best.counts)
    if not plan.periods:
        notes += ("No move was found that helps, so the plan is the same all day.",)
    return Solution(
        plan=plan,
        status=best.status,
        objective=best.minutes,
        objective_name=minutes_name(alpha),
        bound=best.bound,
        trace=best.trace,
        notes=(*notes, FORESIGHT_NOTE, independence, *fallback_note(best.trace)),
    )


def _move_costs(fleet: Fleet, options: ReallocateOptions) -> Floats:
    costs = {base.strip(): cost for base, cost in options.move_costs.items()}
    if unknown := [base for base in costs if base not in fleet.region.base_index]:
        raise InputError(f"move_costs names unknown bases: {some_of(unknown)}. Use the bases' ids.")
    return np.array([costs.get(base, 1.0) for base in fleet.ids])


def _part_of(starts: Floats, hours: Floats) -> Ints:
    return (np.searchsorted(starts, hours, side="right") - 1) % len(starts)


def _daily_plan(fleet: Fleet, starts: Floats, counts: Ints) -> Plan:
    hours = np.unique([0, *(24 * day + start for day in range(7) for start in starts)])
    first, *periods = (
        Period(float(hour), fleet.postings(counts[part]))
        for hour, part in zip(hours, _part_of(starts, (hours + 1e-9) % 24), strict=True)
    )
    return Plan(first.postings, periods=tuple(periods) if (counts != counts[0]).any() else ())


REALLOCATE = Method(
    name="reallocate",
    family="allocation",
    goal="Move a few ambulances between day and night",
    source="Risk-based reallocation with a limit on moves (Saisubramanian et al. 2015).",
    options=ReallocateOptions,
    run=reallocate,
)
