"""A unit that has not yet reached a less urgent call may be taken for priority 1."""

from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.movement import way_to
from emscore.simulation.kernel.state import NONE, TO_SCENE, World
from emscore.simulation.rules.needs import wants


@step
def nearer_to_divert(world: World, call: int, now: float, nearest: int, least: float) -> int:
    """The nearest such unit, if it is nearer than the free one that is `least` minutes away."""
    jobs, wanted = world.jobs, wants(world.jobs, call)
    for unit in range(len(world.fleet.units)):
        state = world.fleet.units[unit]
        may_go = state["home"] != NONE and state["serves"] & wanted == wanted
        if state["stage"] == TO_SCENE and jobs.priority[state["call"]] > 1 and may_go:
            _, minutes = way_to(world.network, state, now, jobs.zone[call])
            if minutes < least and minutes <= world.network.longest_min:
                nearest, least = unit, minutes
    return nearest
