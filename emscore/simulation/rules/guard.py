"""Konda et al. (2018): spare the last free unit of the base that priority 1 needs."""

import math

import numpy as np

from emscore.model.arrays import WEEK_HOURS
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import NONE, World
from emscore.simulation.rules.nearest import nearest_unit


@step
def spare_the_guarded(world: World, call: int, now: float, nearest: int) -> int:
    """For a less urgent call: the next nearest unit instead, if that is within its limit."""
    guard, jobs, fleet = world.rules.guard, world.jobs, world.fleet
    clock_min = jobs.ready_min[call] - jobs.handling_min[call] + jobs.clock_ahead_min[call]
    guarded, state = (
        guard.base[math.floor(clock_min / 60 + 1e-9) % WEEK_HOURS],
        fleet.units[nearest],
    )
    if fleet.dispatch_en_route:
        has_company = fleet.bound_for[state["base"]] >= 2
    else:
        has_company = state["previous"] != NONE or state["next"] != NONE
    if state["base"] != guarded or has_company or not state["transports"]:
        return nearest
    other, minutes = nearest_unit(world, call, now, nearest)
    level = jobs.priority[call] - 2
    limit_min = guard.drive_min[level] if level < len(guard.drive_min) else np.inf
    return other if minutes < limit_min else nearest
