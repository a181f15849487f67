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
    ON_SCENE,
    TO_HOSPITAL,
    Fleet,
    Jobs,
    Records,
    World,
)


@step
def shift_changes(world: World, unit: int, home: int, reserved: bool, now: float) -> None:
    """A unit on a job finishes it before it moves or goes off duty."""
    state = world.fleet.units[unit]
    has_moved = home != state["home"]
    state["home"], state["reserved"] = home, reserved
    if not has_moved or state["stage"] > OFF_DUTY:
        return
    if home == NONE:
        delist(world.fleet, unit)
        begin(world.fleet, unit, OFF_DUTY, now, np.inf)
    elif state["stage"] == OFF_DUTY:
        state["base"], state["node"] = home, world.network.base_nodes[home]
        unit_reaches_base(world.fleet, unit, now)
    else:
        send_to_base(world, unit, home, now)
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
    if state["stage"] != ASSISTING:
        services[state["call"]]["cleared_min"] = now
    set_out(state, state["node"], state["node"], now, now)
    begin(fleet, unit, OFF_DUTY if state["home"] == NONE else CLEARED, now, np.inf)
    if state["stage"] == CLEARED:
        enlist(fleet, unit)


@step
def unit_reaches_base(fleet: Fleet, unit: int, now: float) -> None:
    state = fleet.units[unit]
    delist(fleet, unit)
    set_out(state, state["node"], state["node"], now, now)
    begin(fleet, unit, AT_BASE, now, np.inf)
    enlist(fleet, unit)
