"""What happens at each event. A unit's stage may be cut short by any of `orders`."""

import numpy as np

from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.movement import set_out
from emscore.simulation.kernel.orders import queue_call, send_to_base
from emscore.simulation.kernel.stages import begin, delist, enlist, schedule
from emscore.simulation.kernel.state import (
    ASSISTING,
    AT_BASE,
    AT_HOSPITAL,
    CLEARED,
    NONE,
    OFF_DUTY,
    ON_BREAK,
    ON_SCENE,
    TO_HOSPITAL,
    Fleet,
    Jobs,
    Records,
    World,
)
from emscore.simulation.rules.breaks import next_due_min
from emscore.simulation.rules.needs import EVERY_PRIORITY, LESS_URGENT


@step
def shift_changes(world: World, unit: int, home: int, reserved: bool, now: float) -> None:
    """A unit on a job or a break finishes it before it moves or goes off duty."""
    state, types, kind = world.fleet.units[unit], world.rules.types, world.rota.unit_type[unit]
    has_moved = home != state["home"]
    if state["home"] == NONE:
        state["break_due_min"] = next_due_min(world.fleet.breaks, unit, now)
    state["home"], state["type"], state["transports"] = home, kind, types.transports[kind]
    state["serves"] = types.serves[kind] & ~LESS_URGENT if reserved else types.serves[kind]
    state["reserved"] = state["serves"] & EVERY_PRIORITY != EVERY_PRIORITY
    state["on_table"] = (
        len(world.rules.move_ups.start_min) > 0 and kind == types.main and not reserved
    )
    if not has_moved or state["stage"] > OFF_DUTY:
        return
    if home == NONE:
        delist(world.fleet, unit)
        begin(world.fleet, unit, OFF_DUTY, now, np.inf)
    elif state["stage"] == OFF_DUTY:
        state["base"], state["node"] = home, world.network.base_nodes[home]
        unit_reaches_base(world.fleet, unit, now)
    elif not state["on_table"]:
        send_to_base(world, unit, home, now, now)
    schedule(world.fleet, unit)


@step
def call_arrives(world: World, call: int) -> None:
    world.services[call]["second"] = NONE
    queue_call(world, call)


@step
def unit_reaches_scene(fleet: Fleet, jobs: Jobs, unit: int, now: float) -> None:
    state = fleet.units[unit]
    set_out(state, state["node"], state["node"], now, now)
    begin(fleet, unit, ON_SCENE, now, now + jobs.scene_min[state["call"]])


@step
def unit_leaves_for_hospital(fleet: Fleet, jobs: Jobs, unit: int, now: float) -> None:
    state = fleet.units[unit]
    arrives_min = now + jobs.transport_min[state["call"]]
    set_out(state, state["node"], jobs.hospital_node[state["call"]], now, arrives_min)
    begin(fleet, unit, TO_HOSPITAL, now, arrives_min)


@step
def unit_reaches_hospital(fleet: Fleet, jobs: Jobs, unit: int, now: float) -> None:
    state = fleet.units[unit]
    set_out(state, state["node"], state["node"], now, now)
    begin(fleet, unit, AT_HOSPITAL, now, now + jobs.handover_min[state["call"]])


@step
def unit_clears(fleet: Fleet, services: Records, unit: int, now: float) -> None:
    state = fleet.units[unit]
    if state["stage"] != ASSISTING and state["stage"] != ON_BREAK:
        services[state["call"]]["cleared_min"] = now
    set_out(state, state["node"], state["node"], now, now)
    begin(fleet, unit, OFF_DUTY if state["home"] == NONE else CLEARED, now, np.inf)
    if state["stage"] == CLEARED:
        enlist(fleet, unit)


@step
def unit_reaches_base(fleet: Fleet, unit: int, now: float) -> None:
    """Or it is there already, and its break has fallen due."""
    state = fleet.units[unit]
    delist(fleet, unit)
    set_out(state, state["node"], state["node"], now, now)
    if state["break_due_min"] <= now:
        state["sent_by"] = state["home"]
        begin(fleet, unit, ON_BREAK, now, now + fleet.breaks.length_min)
    else:
        begin(fleet, unit, AT_BASE, now, state["break_due_min"])
        enlist(fleet, unit)


@step
def break_ends(fleet: Fleet, services: Records, unit: int, now: float) -> None:
    state = fleet.units[unit]
    state["break_due_min"] = next_due_min(fleet.breaks, unit, now)
    if state["home"] == state["sent_by"]:
        unit_reaches_base(fleet, unit, now)
    else:
        unit_clears(fleet, services, unit, now)
