"""Let a method that works in counts keep today's shifts."""

from dataclasses import asdict, replace

from emscore.fleet.naming import roster_of
from emscore.fleet.placing import placed_as
from emscore.methods.budget import Budget
from emscore.methods.method import Method, Solution, Step
from emscore.methods.options import Options
from emscore.model.plan import Plan
from emscore.model.study import Study


def on_todays_shifts(method: Method, study: Study, options: Options, budget: Budget) -> Solution:
    """It places the fleet of today's fullest hour, and today's units then take those places."""
    today, units = study.current, roster_of(study)
    fullest = max(
        (Plan(period.postings) for period in today.plan.week), key=lambda each: each.fleet_size
    )
    solution = method.run(replace(study, current=replace(today, plan=fullest)), options, budget)
    if solution.plan.fleet_size != fullest.fleet_size:
        note = "It has another number of ambulances than today, so they are on duty at all hours."
        return replace(solution, notes=(*solution.notes, note))

    def staffed(plan: Plan) -> Plan:
        return plan.with_roster(placed_as(plan, units, study.region))

    def with_plan(step: Step) -> Step:
        counts = step.get("units")
        if not isinstance(counts, dict) or sum(counts.values()) != fullest.fleet_size:
            return step
        return {**step, "plan": asdict(staffed(Plan.from_units(counts)))}

    note = (
        f"The model placed the {fullest.fleet_size} ambulances of today's fullest hour, and its "
        "objective is theirs. Today's units take those places, and keep their shifts."
    )
    return replace(
        solution,
        plan=staffed(solution.plan),
        trace=tuple(map(with_plan, solution.trace)),
        notes=(*solution.notes, note),
    )
