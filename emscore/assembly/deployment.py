"""Today's deployment: as given, as the log shows it, or a stated default."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from emscore.assembly.notes import Notes
from emscore.assembly.roster.account import GIVE_A_ROSTER, tell
from emscore.assembly.roster.infer import infer_roster
from emscore.assembly.unit_types import TypeLog
from emscore.demand.load import mean_busy_units
from emscore.demand.sites import apportion, nearest_demand
from emscore.fleet.by_type import room_beside
from emscore.fleet.naming import own_units
from emscore.model.errors import InputError, counted
from emscore.model.inference import Inference
from emscore.model.log import Log
from emscore.model.operations import Operations
from emscore.model.plan import DEFAULT_PLAN, TODAYS_PLAN, Plan, Scenario
from emscore.model.region import Region
from emscore.model.study import zone_demand
from emscore.model.unit import Unit
from emscore.model.unit_types import UnitType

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
    region: Region,
    parts: Sequence[TypeLog],
    types: Sequence[UnitType],
    operations: Operations,
    notes: Notes,
) -> Deployment:
    """From the bases' units, or else the log's unit ids, or else a default; type by type."""
    known = Plan.from_units({base.id: base.units or 0 for base in region.bases})
    found, units = list[Deployment](), list[Unit]()
    for part in parts or (None,):
        told, room = Notes(), room_beside(region, units)
        if known.fleet_size and not found:
            found.append(Deployment(Scenario(TODAYS_PLAN, known), "given"))
        else:
            found.append(_from_the_log(room, part, operations, told))
        if part is None or len(parts) == 1:
            notes.take(told)
            return found[0]
        notes.take(told, about=(name := types[part.need].name))
        units += _of_type(own_units(found[-1].scenario.plan, room), name, units)
    return Deployment(
        replace(found[0].scenario, plan=Plan.from_roster(units)),
        found[0].source,
        _together([each.inference for each in found if each.inference]),
    )


def _of_type(units: Sequence[Unit], name: str, others: Sequence[Unit]) -> list[Unit]:
    """A call sign that the log gives to two types is two units."""
    taken = {unit.call_sign for unit in others}
    return [
        replace(
            unit, call_sign=unit.call_sign + f" ({name})" * (unit.call_sign in taken), type=name
        )
        for unit in units
    ]


def _together(inferences: Sequence[Inference]) -> Inference | None:
    if not inferences:
        return None
    return Inference(
        units_roam=inferences[0].units_roam,
        changed_on=max(filter(None, (each.changed_on for each in inferences)), default=None),
        spares=tuple(name for each in inferences for name in each.spares),
        rotating=tuple(name for each in inferences for name in each.rotating),
        guesses={name: guess for each in inferences[::-1] for name, guess in each.guesses.items()},
    )


def _from_the_log(
    region: Region, part: TypeLog | None, operations: Operations, notes: Notes
) -> Deployment:
    log = part.log if part and len(part.log.training_calls) else None
    if part and log:
        busy = mean_busy_units(region, log, operations)
        roster = infer_roster(part.jobs, region, log, busy)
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
