"""Today's deployment: as given, as the log shows it, or a stated default."""

import math
from typing import Literal, NamedTuple

import pandas as pd

from emscore.assembly.notes import Notes
from emscore.assembly.roster import duty_by_unit, home_bases, roster_plan, usable_jobs
from emscore.demand.load import mean_busy_units
from emscore.demand.sites import apportion, nearest_demand
from emscore.model.errors import InputError, counted
from emscore.model.log import Log
from emscore.model.plan import DEFAULT_PLAN, TODAYS_PLAN, Plan, Scenario
from emscore.model.region import Region
from emscore.model.study import Operations, zone_demand

_USUAL_BUSY_SHARE = 0.4
# Ids that change with each job make units look busy at all times, which is not believed.
_HIGHEST_BUSY_SHARE = 0.85


class Deployment(NamedTuple):
    scenario: Scenario
    source: Literal["given", "inferred", "assumed"]


def current_deployment(
    region: Region, log: Log | None, jobs: pd.DataFrame | None, operations: Operations, notes: Notes
) -> Deployment:
    """From the bases' units, or else the log's unit ids, or else a default."""
    known = Plan.from_units({base.id: base.units or 0 for base in region.bases})
    if known.fleet_size:
        return Deployment(Scenario(TODAYS_PLAN, known), "given")
    if (
        log is not None
        and jobs is not None
        and (plan := _inferred(region, log, jobs, operations, notes))
    ):
        return Deployment(Scenario(TODAYS_PLAN, plan), "inferred")
    return Deployment(Scenario(DEFAULT_PLAN, _default(region, log, operations, notes)), "assumed")


def _inferred(
    region: Region, log: Log, jobs: pd.DataFrame, operations: Operations, notes: Notes
) -> Plan | None:
    if (usable := usable_jobs(jobs, log)) is None:
        return None
    homes, placed = home_bases(usable, region, log)
    busy = mean_busy_units(region, log, operations)
    plan = roster_plan(duty_by_unit(usable, log), homes, region, log, busy)
    if busy > _HIGHEST_BUSY_SHARE * plan.mean_units:
        return None
    fewest = min(sum(each.units for each in period.postings) for period in plan.week)
    size = f"{fewest} to " * (fewest < plan.fleet_size) + counted(plan.fleet_size, "ambulance")
    notes.assumptions.append(
        f"Today's plan is inferred from the log's unit ids: {size} on duty, "
        f"{plan.mean_units:.1f} on average, {placed}. Correct it on the Data page, or give the "
        "bases their units."
    )
    return plan


def _default(region: Region, log: Log | None, operations: Operations, notes: Notes) -> Plan:
    units, reason = _fleet_size(region, log, operations)
    bases = [region.bases[index] for index in region.bases_in_use]
    capacity = [math.inf if base.capacity is None else base.capacity for base in bases]
    counts = apportion(
        nearest_demand(region, region.bases_in_use, zone_demand(region, log)),
        units,
        least=[
            int(base.status == "required" and room > 0)
            for base, room in zip(bases, capacity, strict=True)
        ],
        most=capacity,
    )
    if not counts.any():
        raise InputError("Every base has a capacity of 0. Raise one, or leave it blank.")
    notes.assumptions.append(
        f"Today's deployment is not known. The default plan has "
        f"{counted(int(counts.sum()), 'ambulance')} ({reason}), on duty at all hours and shared "
        "among the bases by the calls nearest to each. Enter the real numbers under units in the "
        "table of bases."
    )
    return Plan.from_units({base.id: int(n) for base, n in zip(bases, counts, strict=True)})


def _fleet_size(region: Region, log: Log | None, operations: Operations) -> tuple[int, str]:
    if log is None:
        return len(region.bases_in_use), "as many as there are bases"
    busy = mean_busy_units(region, log, operations)
    return (
        max(1, math.ceil(busy / _USUAL_BUSY_SHARE)),
        f"enough to be busy {_USUAL_BUSY_SHARE:.0%} of the time",
    )
