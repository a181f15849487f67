"""MEXCLP: Daskin (1983), as stated by Jagtenberg, Bhulai and van der Mei (2015), section 3.1."""

from functools import partial

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import coverage_for, greedy_cover, reach_note
from emscore.methods.covering.exact import SCALE, maximise_share, nearest_among_equals
from emscore.methods.fleet import busy_fraction, fleet_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import AllocationOptions, BusyFraction
from emscore.methods.solver import Program
from emscore.model.study import Study

_NEGLIGIBLE_CHANCE = 1e-10


class MexclpOptions(AllocationOptions):
    busy_fraction: BusyFraction


def mexclp(study: Study, options: MexclpOptions, budget: Budget) -> Solution:
    fleet = fleet_for(study, options)
    busy, notes = busy_fraction(study, fleet.units, options.busy_fraction)
    coverage = coverage_for(study, fleet)

    program = Program("maximise")
    counts = fleet.add_to(program)
    chance = (1 - busy) * busy ** np.arange(fleet.units)
    chance = chance[chance > _NEGLIGIBLE_CHANCE]
    for reaches, demand in zip(coverage.reaches.T, coverage.demand, strict=True):
        # The k-th unit in reach is worth less than the one before, so these fill in order.
        worth = SCALE * demand * chance[: fleet.most[reaches].sum()]
        levels = program.variables(len(worth), weight=worth)
        program.require((1, counts[reaches]), (-1, levels), at_least=0)

    expected = partial(coverage.expected, busy=busy)
    found = maximise_share(program, counts, expected, greedy_cover(coverage, fleet, busy), budget)
    best = nearest_among_equals(fleet, found.counts, expected, study.zone_demand, busy, budget)
    return Solution(
        plan=fleet.plan(best),
        status=found.status,
        objective=expected(best),
        objective_name="Expected share of demand covered",
        bound=found.bound,
        trace=found.trace,
        notes=(*notes, reach_note(study)),
    )


MEXCLP = Method(
    name="mexclp",
    family="allocation",
    goal="A free ambulance in reach of the most calls",
    source="Maximum expected covering (MEXCLP; Daskin 1983, Jagtenberg et al. 2015).",
    options=MexclpOptions,
    run=mexclp,
    needs_log=False,
)
