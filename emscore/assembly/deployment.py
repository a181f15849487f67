"""Today's deployment: as given, as the log shows it, or a stated default."""

import math
from typing import Literal, NamedTuple

import pandas as pd

from emscore.assembly.notes import Notes
from emscore.assembly.roster.account import GIVE_A_ROSTER, tell
from emscore.assembly.roster.infer import infer_roster
from emscore.demand.load import mean_busy_units
from emscore.demand.sites import apportion, nearest_demand
from emscore.model.errors import InputError, counted
from emscore.model.inference import Inference
from emscore.model.log import Log
from emscore.model.operations import Operations
from emscore.model.plan import DEFAULT_PLAN, TODAYS_PLAN, Plan, Scenario
from emscore.model.region import Region
from emscore.model.study import zone_demand

_USUAL_BUSY_SHARE = 0.4
# A quiet service keeps its ambulances for cover, so its load says little of their number.
_FEWEST_PER_STATION = 1 / 3
# Ids that change with each job make units look busy at all times, which is not believed.
_HIGHEST_BUSY_SHARE = 0.85


class Deployment(NamedTuple):
    scenario: Scenario
    source: Literal["given", "inferred", "assumed"]
    inference: Inference | None = None


def current_deployment(
    region: Region, log: Log | None, jobs: pd.DataFrame | None, operations: Operations, notes: Notes
) -> Deployment:
    """From the bases' units, or else the log's unit ids, or else a default."""
    known = Plan.from_units({base.id: base.units or 0 for base in region.bases})
    if known.fleet_size:
        return Deployment(Scenario(TODAYS_PLAN, known), "given")
    if log is not None and jobs is not None:
        busy = mean_busy_units(region, log, operations)
        roster = infer_roster(jobs, region, log, busy)
        if roster and (roster.without_room or busy <= _HIGHEST_BUSY_SHARE * roster.plan.mean_units):
            tell(roster, notes)
            return Deployment(Scenario(TODAYS_PLAN, roster.plan), "inferred", roster.inference)
    return Deployment(Scenario(DEFAULT_PLAN, _default(region, log, operations, notes)), "assumed")


def _default(region: Region, log: Log | None, operations: Operations, notes: Notes) -> Plan:
    bases = [region.bases[index] for index in region.bases_in_use]
    capacity = [math.inf if base.capacity is None else base.capacity for base in bases]
    stations = [
        base
        for base, room in zip(bases, capacity, strict=True)
        if room and base.status != "candidate"
    ]
    units, reason = _fleet_size(region, log, operations)
    staffed = {base.id for base in stations if base.status == "required"}
    shared = "shared among the bases by the calls nearest to each"
    if units < _FEWEST_PER_STATION * len(stations):
        units, reason = len(stations), "the log's calls alone would leave most stations empty"
        staffed, shared = {base.id for base in stations}, "one at each station"
    counts = apportion(
        nearest_demand(region, region.bases_in_use, zone_demand(region, log)),
        units,
        least=[int(base.id in staffed) for base in bases],
        most=capacity,
    )
    if not counts.any():
        raise InputError("Every base has a capacity of 0. Raise one, or leave it blank.")
    size = counted(int(counts.sum()), "ambulance")
    notes.assumptions.append(
        f"Today's deployment is not known. The default plan has {size} ({reason}), on duty at all "
        f"hours and {shared}. Enter the real numbers under units in the table of bases."
    )
    if log is not None:
        notes.warnings.append(
            "How many ambulances are there, and where? The log has no unit ids that show it, so "
            f"results rest on a default plan of {size}. Give the roster {GIVE_A_ROSTER}, or give "
            "the bases their units."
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
