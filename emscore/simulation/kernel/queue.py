"""The waiting calls, most urgent first and then oldest first.

A binary heap in a fixed array, because numba's `heapq` needs a list that allocates.
"""

from emscore.model.arrays import Ints
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import WAITING, World


@step
def _goes_before(priority: Ints, call: int, other: int) -> bool:
    return bool(
        priority[call] < priority[other] or (priority[call] == priority[other] and call < other)
    )


@step
def push(world: World, call: int) -> None:
    queue, slot = world.queue, world.fleet.counts[WAITING]
    world.fleet.counts[WAITING] += 1
    while slot > 0 and _goes_before(world.jobs.priority, call, queue[(slot - 1) // 2]):
        queue[slot] = queue[(slot - 1) // 2]
        slot = (slot - 1) // 2
    queue[slot] = call


@step
def pop(world: World) -> None:
    """Remove `world.queue[0]`."""
    world.fleet.counts[WAITING] -= 1
    queue, size = world.queue, world.fleet.counts[WAITING]
    last, slot = queue[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and _goes_before(world.jobs.priority, queue[child + 1], queue[child]):
            child += 1
        if not _goes_before(world.jobs.priority, queue[child], last):
            break
        queue[slot] = queue[child]
        slot = child
    queue[slot] = last
