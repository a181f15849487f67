"""A low priority waits while few ambulances are free, which keeps those for what may come."""

from emscore.model.unit_types import ANY_AMBULANCE
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import AMBULANCES_AVAILABLE, World


@step
def is_held(world: World, call: int) -> bool:
    """A first responder is no ambulance: it is neither counted nor held."""
    rules, priority = world.rules, world.jobs.priority[call]
    if priority >= len(rules.hold):
        return False
    need = world.jobs.need[call]
    if need != ANY_AMBULANCE and not rules.types.transports[need]:
        return False
    return bool(world.fleet.counts[AMBULANCES_AVAILABLE] <= rules.hold[priority])
