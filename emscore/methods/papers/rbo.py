"""Risk-based optimisation: Saisubramanian et al. (2015), in Ghosh and Varakantham's (2016) form."""

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start
from emscore.methods.fleet import fleet_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import AllocationOptions, Alpha, LogOptions
from emscore.methods.papers.call_models.risk import (
    RiskSearch,
    calls_needed,
    minutes_name,
    require_met,
    risk_level,
)
from emscore.methods.papers.call_models.sample import FORESIGHT_NOTE, samples_for
from emscore.methods.papers.call_models.serving import Layout, fallback_note
from emscore.model.study import Study


class RboOptions(AllocationOptions, LogOptions):
    alpha: Alpha


def rbo(study: Study, options: RboOptions, budget: Budget) -> Solution:
    fleet, alpha = fleet_for(study, options), risk_level(study, options.alpha)
    (sample,), notes = samples_for(study, fleet, options)
    budget.say("Narrowing down the minutes")
    layout = Layout.single(fleet, sample, greedy_start(study, fleet))
    best = RiskSearch(sample, layout, calls_needed(len(sample), alpha)).run(budget)
    require_met(best.minutes, best.bound, alpha)
    return Solution(
        plan=fleet.plan(best.counts[0]),
        status=best.status,
        objective=best.minutes,
        objective_name=minutes_name(alpha),
        bound=best.bound,
        trace=best.trace,
        notes=(*notes, FORESIGHT_NOTE, *fallback_note(best.trace)),
    )


RBO = Method(
    name="rbo",
    family="allocation",
    goal="Shortest time that nearly all calls meet",
    source="Risk-based optimisation over the call log (Saisubramanian et al. 2015).",
    options=RboOptions,
    run=rbo,
)
