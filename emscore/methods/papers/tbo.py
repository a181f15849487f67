"""Time-bounded optimisation: Ghosh and Varakantham (2016), Table 1."""

import math

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start, zones_in_reach
from emscore.methods.fleet import fleet_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import AllocationOptions, LogOptions
from emscore.methods.papers.call_models.sample import FORESIGHT_NOTE, Sample, samples_for
from emscore.methods.papers.call_models.serving import Layout, Served, ServingModel, fallback_note
from emscore.model.study import Study

SHARE_IN_TIME = "Share of training calls within the standard"


class TboOptions(AllocationOptions, LogOptions):
    pass


def most_in_time(sample: Sample, layout: Layout, minutes: float, budget: Budget) -> Served:
    allowed = sample.within(minutes)
    reached = int(sample.on_time(layout.start, minutes)[0])
    trace = ({"step": "greedy start", "objective": reached, "kept": True},)
    known = Served(layout.start, reached, int(np.any(allowed, axis=1).sum()), trace=trace)
    return known if budget.spent else ServingModel(sample, allowed, layout).maximise(budget, known)


def tbo(study: Study, options: TboOptions, budget: Budget) -> Solution:
    fleet = fleet_for(study, options)
    zones_in_reach(study, fleet)
    (sample,), notes = samples_for(study, fleet, options)
    budget.say("Solving")
    layout = Layout.single(fleet, sample, greedy_start(study, fleet))
    best = most_in_time(sample, layout, study.strictest_standard.minutes, budget)
    bound = math.floor(best.bound + 1e-4)
    return Solution(
        plan=fleet.plan(best.counts[0]),
        status="optimal" if best.value >= bound else "time-limit",
        objective=best.value / len(sample),
        objective_name=SHARE_IN_TIME,
        bound=max(bound, best.value) / len(sample),
        trace=tuple({**step, "objective": step["objective"] / len(sample)} for step in best.trace),
        notes=(*notes, FORESIGHT_NOTE, *fallback_note(best.trace)),
    )


TBO = Method(
    name="tbo",
    family="allocation",
    goal="Most calls within the standard",
    source="Time-bounded optimisation over the call log (Ghosh and Varakantham 2016).",
    options=TboOptions,
    run=tbo,
)
