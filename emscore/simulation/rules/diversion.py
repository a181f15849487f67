"""A unit that has not yet reached a less urgent call may be taken for priority 1."""

from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.movement import position
from emscore.simulation.kernel.state import NONE, TO_SCENE, World


@step
def nearer_to_divert(world: World, call: int, now: float, nearest: int, least: float) -> int:
    """The nearest such unit, if it is nearer than the free one that is `least` minutes away."""
    jobs, network = world.jobs, world.network
    for unit in range(len(world.fleet.units)):
        state = world.fleet.units[unit]
        is_on_duty = state["home"] != NONE
        if state["stage"] == TO_SCENE and jobs.priority[state["call"]] > 1 and is_on_duty:
            minutes = network.minutes_to[jobs.zone[call], position(network, state, now)]
            if minutes < least:
                nearest, least = unit, minutes
    return nearest
