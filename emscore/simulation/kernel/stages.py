"""A unit's change of stage, and the lists, counts and calendar that follow from it."""

import numpy as np

from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import (
    AMBULANCES_AVAILABLE,
    AT_BASE,
    AVAILABLE,
    CLEARED,
    NONE,
    OFF_DUTY,
    STRETCHES,
    Fleet,
)

_ONE = np.uint64(1)


@step
def stand_down(fleet: Fleet) -> None:
    """Every unit off duty, as before the first shift."""
    for unit in range(len(fleet.units)):
        state = fleet.units[unit]
        state["stage"], state["home"], state["list"] = OFF_DUTY, NONE, NONE
    for numbers, value in ((fleet.first, NONE), (fleet.bound_for, 0), (fleet.counts, 0)):
        for index in range(len(numbers)):
            numbers[index] = value


@step
def begin(fleet: Fleet, unit: int, stage: int, now: float, until_min: float) -> None:
    fleet.units[unit]["stage"], fleet.units[unit]["until_min"] = stage, until_min
    if len(fleet.stretches):
        _record(fleet, unit, now)


@step
def enlist(fleet: Fleet, unit: int) -> None:
    """Count a free unit at its base, and list it if it can be sent."""
    state = fleet.units[unit]
    fleet.bound_for[state["base"]] += state["transports"]
    if state["stage"] == AT_BASE or fleet.dispatch_en_route:
        own = state["base"] if state["stage"] == AT_BASE else len(fleet.bound_for)
        state["list"], state["previous"], state["next"] = own, NONE, fleet.first[own]
        if state["next"] != NONE:
            fleet.units[state["next"]]["previous"] = unit
        fleet.first[own] = unit
        fleet.counts[AVAILABLE] += 1
        fleet.counts[AMBULANCES_AVAILABLE] += state["transports"]


@step
def delist(fleet: Fleet, unit: int) -> None:
    """Undo `enlist`, before the unit's stage or base changes."""
    state = fleet.units[unit]
    if state["stage"] <= CLEARED:
        fleet.bound_for[state["base"]] -= state["transports"]
    if state["list"] == NONE:
        return
    if state["previous"] == NONE:
        fleet.first[state["list"]] = state["next"]
    else:
        fleet.units[state["previous"]]["next"] = state["next"]
    if state["next"] != NONE:
        fleet.units[state["next"]]["previous"] = state["previous"]
    state["list"] = NONE
    fleet.counts[AVAILABLE] -= 1
    fleet.counts[AMBULANCES_AVAILABLE] -= state["transports"]


@step
def schedule(fleet: Fleet, unit: int) -> None:
    """Put the end of the unit's stage in the calendar. On a tie, the lowest number is first."""
    due_min = fleet.units[unit]["until_min"]
    place, winner = np.uint64(len(fleet.due_min) // 2 + unit), np.int64(unit)
    fleet.due_min[place] = due_min
    while place > _ONE:
        rival_min, rival = fleet.due_min[place ^ _ONE], fleet.due_unit[place ^ _ONE]
        # Without a branch, which the processor could not predict.
        loses = (rival_min < due_min) | ((rival_min == due_min) & (rival < winner))
        winner += (rival - winner) & -np.int64(loses)
        due_min = min(due_min, rival_min)
        place >>= _ONE
        fleet.due_min[place], fleet.due_unit[place] = due_min, winner


@step
def _record(fleet: Fleet, unit: int, now: float) -> None:
    fleet.counts[STRETCHES] += 1
    if fleet.counts[STRETCHES] > len(fleet.stretches):
        return
    state, row = fleet.units[unit], fleet.stretches[fleet.counts[STRETCHES] - 1]
    row["unit"], row["start_min"], row["stage"] = unit, now, state["stage"]
    row["call"], row["home"], row["sent_by"] = state["call"], state["home"], state["sent_by"]
    row["base"], row["origin"], row["node"] = state["base"], state["origin"], state["node"]
    row["left_min"], row["arrives_min"] = state["left_min"], state["arrives_min"]
