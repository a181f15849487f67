"""The waiting calls, in lanes from the most urgent on, and oldest first in each.

A call that is held, or that needs a type of which none is free, then stops only its own lane.
"""

from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import NONE, WAITING, Queue, World


@step
def empty(queue: Queue) -> None:
    for lane in range(len(queue.first)):
        queue.first[lane], queue.last[lane] = NONE, NONE


@step
def push(world: World, call: int) -> None:
    queue, incident = world.queue, world.jobs.incident
    lane = (world.jobs.priority[call] - 1) * queue.needs + world.jobs.need[call] + 1
    ahead, behind = queue.last[lane], NONE
    if ahead != NONE and incident[call] < incident[queue.first[lane]]:
        ahead, behind = NONE, queue.first[lane]
    while ahead != NONE and incident[call] < incident[ahead]:
        ahead, behind = queue.ahead[ahead], ahead
    _link(queue, lane, ahead, call)
    _link(queue, lane, call, behind)
    world.fleet.counts[WAITING] += 1


@step
def remove(world: World, lane: int, call: int) -> None:
    _link(world.queue, lane, world.queue.ahead[call], world.queue.behind[call])
    world.fleet.counts[WAITING] -= 1


@step
def _link(queue: Queue, lane: int, ahead: int, behind: int) -> None:
    if ahead == NONE:
        queue.first[lane] = behind
    else:
        queue.behind[ahead] = behind
    if behind == NONE:
        queue.last[lane] = ahead
    else:
        queue.ahead[behind] = ahead
