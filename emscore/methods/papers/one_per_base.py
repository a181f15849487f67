"""One ambulance at each base: the baseline of Ghosh and Varakantham (2016)."""

import numpy as np

from emscore.demand.sites import nearest_demand
from emscore.methods.budget import Budget
from emscore.methods.fleet import fleet_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import AllocationOptions, option
from emscore.methods.training import SIMULATED_SHARE, share_on_time, training_evaluator
from emscore.model.limits import MOST_UNITS
from emscore.model.study import Study


class OnePerBaseOptions(AllocationOptions):
    units: int | None = option(
        None,
        "Ambulances",
        "Default: one for each base. Any other number is spread evenly, busiest bases first.",
        ge=1,
        le=MOST_UNITS,
    )


def one_per_base(study: Study, options: OnePerBaseOptions, budget: Budget) -> Solution:
    region = study.region
    allowed = range(len(region.bases)) if options.candidates else region.bases_in_use
    units = options.units or sum(region.bases[index].capacity != 0 for index in allowed)
    fleet = fleet_for(study, options.model_copy(update={"units": units}))
    demand, counts = nearest_demand(region, fleet.bases, study.zone_demand), fleet.least.copy()
    for _ in range(fleet.units - counts.sum()):
        counts[np.lexsort((-demand, counts, counts == fleet.most))[0]] += 1
    plan = fleet.plan(counts)
    return Solution(
        plan=plan,
        status="heuristic",
        objective=share_on_time(training_evaluator(study, options.seed), plan),
        objective_name=SIMULATED_SHARE,
    )


ONE_PER_BASE = Method(
    name="one-per-base",
    family="allocation",
    goal="Spread evenly over the bases",
    source="One ambulance at each base, the baseline of Ghosh and Varakantham (2016).",
    options=OnePerBaseOptions,
    run=one_per_base,
)
