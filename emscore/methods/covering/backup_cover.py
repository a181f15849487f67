"""Sung and Lee's baselines, which ask for several units in reach of a zone.

MALP II is ReVelle and Hogan's (1989), and BACOP2 is Hogan and ReVelle's (1986).
"""

from collections.abc import Sequence

import numpy as np

from emscore.demand.coverage import Coverage
from emscore.demand.load import mean_busy_units
from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start, reach_note, zones_in_reach
from emscore.methods.covering.exact import SCALE, maximise_share, nearest_among_equals
from emscore.methods.fleet import Fleet, busy_fraction, fleet_for
from emscore.methods.method import Method, Solution
from emscore.methods.options import AllocationOptions, BusyFraction, option
from emscore.methods.solver import Program
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.standard import ON_TIME_TOLERANCE_MIN
from emscore.model.study import Study


class MalpOptions(AllocationOptions):
    reliability: float = option(
        0.6, "Chance of a free ambulance in reach", "A zone counts once this is met.", gt=0, lt=1
    )
    busy_fraction: BusyFraction


class BacopOptions(AllocationOptions):
    first_weight: float = option(
        0.5, "Weight of the first ambulance in reach", "The second gets the rest.", ge=0, le=1
    )


def malp(study: Study, options: MalpOptions, budget: Budget) -> Solution:
    fleet = fleet_for(study, options)
    reaches, demand = zones_in_reach(study, fleet), study.zone_demand
    if study.log is None or options.busy_fraction is not None:
        busy, notes = busy_fraction(study, fleet.units, options.busy_fraction)
        load = busy * fleet.units
    else:
        load, notes = mean_busy_units(study.region, study.log, study.operations), ()
    needed = units_needed(load * (_neighbours(study) @ demand), options.reliability)
    levels = [
        (int(each), Coverage.of(reaches, demand * (needed == each))) for each in np.unique(needed)
    ]
    return _solve(study, fleet, levels, "Share of demand covered reliably", notes, budget)


def units_needed(local_load: Floats, reliability: float) -> Ints:
    """The least b for which b units, each busy `local_load / b` of the time, are reliable."""
    needed = np.ones(len(local_load), dtype=np.int64)
    while (short := (local_load / needed) ** needed > 1 - reliability + 1e-12).any():
        needed += short
    return needed


def _neighbours(study: Study) -> Bools:
    """[zone, zone] within reach; where that drive is unknown, sharing a nearest base will do."""
    zones = len(study.region.zones)
    minutes, nearest = (
        study.region.minutes[:zones, :zones],
        study.region.base_minutes.argmin(axis=0),
    )
    near = minutes <= study.reach_min(study.strictest_standard) + ON_TIME_TOLERANCE_MIN
    return np.where(np.isnan(minutes), nearest[:, None] == nearest, near) | np.eye(
        zones, dtype=bool
    )


def bacop(study: Study, options: BacopOptions, budget: Budget) -> Solution:
    fleet = fleet_for(study, options)
    reaches, weights = (
        zones_in_reach(study, fleet),
        (options.first_weight, 1 - options.first_weight),
    )
    levels = [
        (needed, Coverage.of(reaches, weight * study.zone_demand))
        for needed, weight in enumerate(weights, 1)
    ]
    return _solve(
        study, fleet, levels, "Weighted share of demand covered once and twice", (), budget
    )


def _solve(
    study: Study,
    fleet: Fleet,
    levels: Sequence[tuple[int, Coverage]],
    name: str,
    notes: Sequence[str],
    budget: Budget,
) -> Solution:
    """Each level's demand counts where that many units are in reach."""
    program = Program("maximise")
    counts = fleet.add_to(program)
    for needed, coverage in levels:
        covered = program.variables(
            len(coverage.demand), whole=True, weight=SCALE * coverage.demand
        )
        for reaches, column in zip(coverage.reaches.T, covered, strict=True):
            program.require((1, counts[reaches]), (-needed, column), at_least=0)

    def share(each: Ints) -> float:
        return float(
            sum(cover.demand @ (each @ cover.reaches >= needed) for needed, cover in levels)
        )

    found = maximise_share(program, counts, share, greedy_start(study, fleet), budget.part(0.9))
    busy, _ = busy_fraction(study, fleet.units, None)
    best = nearest_among_equals(fleet, found.counts, share, study.zone_demand, busy, budget)
    return Solution(
        plan=fleet.plan(best),
        status=found.status,
        objective=share(best),
        objective_name=name,
        bound=found.bound,
        trace=found.trace,
        notes=(*notes, reach_note(study)),
    )


MALP = Method(
    name="malp",
    family="allocation",
    goal="Reliable cover for the most calls",
    source="Maximum availability location (MALP II; ReVelle and Hogan 1989).",
    options=MalpOptions,
    run=malp,
    needs_log=False,
)
BACOP = Method(
    name="bacop",
    family="allocation",
    goal="A backup ambulance in reach of the most calls",
    source="Backup coverage (BACOP2; Hogan and ReVelle 1986).",
    options=BacopOptions,
    run=bacop,
    needs_log=False,
)
