"""The nearest free unit goes. At equal distance a reserved one, and then the lowest number."""

import numpy as np

from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.movement import is_beyond, way_to
from emscore.simulation.kernel.state import NONE, Records, World
from emscore.simulation.rules.needs import wants


@step
def nearest_unit(world: World, call: int, now: float, besides: int) -> tuple[int, float]:
    """With its modelled minutes to the call; NONE if no free unit may take it.

    It looks outward from the call, so a large fleet costs little more than a small one.
    """
    network, first, units = world.network, world.fleet.first, world.fleet.units
    zone, wanted = world.jobs.zone[call], wants(world.jobs, call)
    limits = world.jobs.longest_drive_min
    chosen, least = NONE, min(limits[call] if len(limits) else np.inf, network.longest_min)
    for rank in range(len(network.base_nodes)):
        minutes = network.nearest_min[zone, rank]
        if minutes > least:
            break
        unit = first[network.nearest_bases[zone, rank]]
        while unit != NONE:
            state = units[unit]
            may_go = unit != besides and state["serves"] & wanted == wanted
            if may_go and (minutes < least or _wins_tie(units, unit, chosen)):
                chosen, least = unit, minutes
            unit = state["next"]
    unit = first[len(network.base_nodes)]
    while unit != NONE:
        state = units[unit]
        may_go = unit != besides and state["serves"] & wanted == wanted
        if may_go and not is_beyond(network, state, now, zone, least):
            _, minutes = way_to(network, state, now, zone)
            if minutes < least or (minutes == least and _wins_tie(units, unit, chosen)):
                chosen, least = unit, minutes
        unit = state["next"]
    return chosen, least if chosen != NONE else np.inf


@step
def _wins_tie(units: Records, unit: int, other: int) -> bool:
    if other == NONE:
        return True
    if units[unit]["reserved"] != units[other]["reserved"]:
        return bool(units[unit]["reserved"])
    return unit < other
