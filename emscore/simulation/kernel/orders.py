"""What a unit can be told to do. Each order takes effect from wherever the unit is."""

from typing import Any

import numpy as np

from emscore.model.unit_types import ANY_AMBULANCE
from emscore.simulation.kernel import queue
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.movement import set_out, way_round, way_to
from emscore.simulation.kernel.stages import begin, delist, enlist, schedule
from emscore.simulation.kernel.state import (
    ASSISTING,
    CLEARED,
    NONE,
    TO_BASE,
    TO_SCENE,
    World,
)


@step
def send_to_call(world: World, unit: int, call: int, now: float, is_second: bool) -> None:
    """A second unit does not shorten the response, and may be stood down before it arrives."""
    jobs, state, service = world.jobs, world.fleet.units[unit], world.services[call]
    delist(world.fleet, unit)
    zone, types, kind = jobs.zone[call], world.rules.types, state["type"]
    origin, drive_min = way_to(world.network, state, now, zone)
    drive_min = (drive_min + types.added_min[kind]) * types.drive_factor[kind]
    drive_min *= jobs.drive_factor[call]
    left_min = now + jobs.turnout_min[call]
    set_out(state, origin, zone, left_min, left_min + drive_min)
    state["call"], state["sent_by"] = call, state["home"]
    stage, until_min = TO_SCENE, left_min + drive_min
    if is_second:
        service["second"], stage, until_min = unit, ASSISTING, now + jobs.second_min[call]
        if jobs.turnout_min[call] + drive_min > jobs.second_min[call]:
            set_out(state, origin, origin, now, now)
    else:
        service["unit"], service["base"], service["origin"] = unit, state["home"], origin
        service["type"] = kind
        service["wait_min"], service["drive_min"] = now - jobs.ready_min[call], drive_min
    begin(world.fleet, unit, stage, now, until_min)


@step
def sets_out_min(state: Any, now: float, delay_min: float) -> float:
    """When a rule moves it: a crew that waits at a base takes a while to get moving."""
    if state["stage"] != CLEARED and state["arrives_min"] <= now:
        return now + delay_min
    return float(max(now, state["left_min"]))


@step
def send_to_base(world: World, unit: int, base: int, now: float, leaves_min: float) -> None:
    network, state = world.network, world.fleet.units[unit]
    delist(world.fleet, unit)
    node = network.base_nodes[base]
    origin, drive_min = way_to(network, state, now, node)
    if drive_min > network.longest_min:
        drive_min = way_round(network, origin, node)
    if now < state["left_min"] and origin == node:  # Told to stay after all, before it has left.
        leaves_min, drive_min = now, 0.0
    arrives_min = leaves_min + drive_min / world.rules.return_speed
    set_out(state, origin, node, leaves_min, arrives_min)
    state["base"] = base
    begin(world.fleet, unit, TO_BASE, now, arrives_min)
    enlist(world.fleet, unit)
    schedule(world.fleet, unit)


@step
def queue_call(world: World, call: int) -> None:
    """The call waits for a unit: it is new, or its unit is being given another order."""
    service, need = world.services[call], world.jobs.need[call]
    service["type"] = world.rules.types.main if need == ANY_AMBULANCE else need
    service["unit"], service["base"], service["origin"] = NONE, 0, 0
    service["wait_min"], service["drive_min"], service["cleared_min"] = 0, np.inf, 0
    queue.push(world, call)
