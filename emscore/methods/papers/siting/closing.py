"""Which base could close: the paper's valuation, with each of today's bases left out in turn."""

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.method import Method, Solution, Step
from emscore.methods.options import option
from emscore.methods.papers.call_models.risk import require_met, risk_level
from emscore.methods.papers.call_models.sample import samples_for
from emscore.methods.papers.siting.valuation import VALUATION_NOTES, ValuationOptions, Valuer
from emscore.model.errors import InfeasibleError
from emscore.model.study import Study


class ClosingOptions(ValuationOptions):
    close: int = option(1, "Bases to close", "Their ambulances move to the other bases.", ge=1)


def close_bases(study: Study, options: ClosingOptions, budget: Budget) -> Solution:
    region = study.region
    fleet = Fleet.at(
        region, region.bases_in_use, options.units or study.current.plan.usual_units
    ).checked()
    alpha = risk_level(study, options.alpha) if options.objective == "risk" else None
    scale = 6 if options.valuation == "simulator" else 1
    (sample,), notes = samples_for(study, fleet, options, scale=scale, any_base=True)
    valuer = Valuer(
        sample, fleet, study.strictest_standard.minutes, options.valuation, alpha, serve_late=True
    )
    value, trace = (
        valuer.value(np.ones(len(fleet), dtype=bool), None, budget.part(0.3)),
        list[Step](),
    )
    trace.append(
        {
            "round": 0,
            "closes": None,
            "objective": valuer.objective(value),
            "loss": None,
            "units": fleet.plan(value.counts).units,
        }
    )
    for round_ in range(1, options.close + 1):
        budget.say(f"Closing base {round_} of {options.close}")
        spare = fleet.most[value.is_open].sum() - fleet.units
        sites = np.flatnonzero(value.is_open & (fleet.least == 0) & (fleet.most <= spare))
        if len(sites) == 0:
            raise InfeasibleError(
                f"After closing {round_ - 1}, every base is required or needed to hold the "
                f"{fleet.units} ambulances. Lower close or units, or raise the capacities."
            )
        without = {
            site: valuer.value(value.is_open & (np.arange(len(fleet)) != site), value, budget)
            for site in sites
        }
        losses = {site: -valuer.gain(value, each) for site, each in without.items()}
        ranked = sorted(losses, key=losses.__getitem__)
        trace += [
            {
                "round": round_,
                "closes": fleet.ids[site],
                "objective": valuer.objective(without[site]),
                "loss": losses[site],
                "units": fleet.plan(without[site].counts).units,
            }
            for site in ranked
        ]
        value = without[ranked[0]]
    if alpha is not None:
        require_met(value.minutes, 0, alpha)
    late = ["Time ran out, so some bases were valued by simulation."] * (
        budget.spent and options.valuation != "simulator"
    )
    return Solution(
        plan=fleet.plan(value.counts),
        status="time-limit" if budget.spent else "heuristic",
        objective=valuer.objective(value),
        objective_name=valuer.objective_name,
        trace=tuple(trace),
        notes=(*notes, VALUATION_NOTES[options.valuation], *late),
    )


CLOSE_BASES = Method(
    name="close-bases",
    family="siting",
    goal="Which base could we close?",
    source="Each base left out in turn, valued as by Ghosh and Varakantham (2016).",
    options=ClosingOptions,
    run=close_bases,
)
