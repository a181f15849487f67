"""The event loop. At any one moment shifts change, then units' stages end, then calls come."""

from collections.abc import Callable

import numpy as np

from emscore.model.arrays import DAY_MIN, Floats
from emscore.simulation.kernel import events, queue
from emscore.simulation.kernel.compiled import SOURCE_DIGEST, entry, step
from emscore.simulation.kernel.orders import queue_call, send_to_base, send_to_call, sets_out_min
from emscore.simulation.kernel.stages import schedule, stand_down
from emscore.simulation.kernel.state import (
    AVAILABLE,
    CLEARED,
    EXTRA_MOVES,
    NONE,
    ON_BREAK,
    ON_SCENE,
    TO_BASE,
    TO_HOSPITAL,
    TO_SCENE,
    WAITING,
    Fleet,
    Jobs,
    Records,
    World,
)
from emscore.simulation.kernel.tally import count_up
from emscore.simulation.rules.diversion import nearer_to_divert
from emscore.simulation.rules.guard import spare_the_guarded
from emscore.simulation.rules.holding import is_held
from emscore.simulation.rules.move_ups import (
    SAME_MOMENT_MIN,
    band_now,
    count_in,
    take_count,
    to_an_empty_post,
    to_its_own_base,
)
from emscore.simulation.rules.nearest import nearest_unit
from emscore.simulation.rules.redeployment import base_for, best_extra_move


@step
def _play(world: World, variant: int) -> None:
    jobs, rota, fleet = world.jobs, world.rota, world.fleet
    stand_down(fleet)
    queue.empty(world.queue)
    handled, row, clock_ahead_min, band_min = 0, 0, 0.0, np.inf
    while True:
        call_min = jobs.ready_min[jobs.order[handled]] if handled < len(jobs.order) else np.inf
        shift_min = rota.start_min[row] if row < len(rota.start_min) else np.inf
        now = min(shift_min, fleet.due_min[1], call_min)
        unit, call = NONE, NONE
        if band_min < now - SAME_MOMENT_MIN:
            now = band_min
        elif now == np.inf:
            return
        elif now == shift_min:
            while row < len(rota.start_min) and rota.start_min[row] == now:
                home = rota.base[variant, row]
                events.shift_changes(world, rota.unit[row], home, rota.reserved[row], now)
                row += 1
        elif now == fleet.due_min[1]:
            unit = fleet.due_unit[1]
            if not _end_stage(fleet, jobs, world.services, unit, now):
                continue
        else:
            call, handled = jobs.order[handled], handled + 1
            clock_ahead_min = jobs.clock_ahead_min[call]
            events.call_arrives(world, call)
        _serve_waiting(world, now)
        if len(world.rules.move_ups.start_min):
            band, band_min = band_now(world.rules.move_ups, jobs, handled, now)
            _follow_table(world, band, now)
        else:
            _redeploy(world, unit, call != NONE, now, now + clock_ahead_min)


@step
def _end_stage(fleet: Fleet, jobs: Jobs, services: Records, unit: int, now: float) -> bool:
    """Whether the dispatcher has anything to decide."""
    if _go_on_with_job(fleet, jobs, unit):
        has_news = False
    elif fleet.units[unit]["stage"] <= TO_BASE:
        events.unit_reaches_base(fleet, unit, now)
        state = fleet.units[unit]
        leaves_a_post = state["on_table"] and state["stage"] == ON_BREAK
        has_news = bool(fleet.counts[WAITING] > 0 or leaves_a_post)
    elif fleet.units[unit]["stage"] == ON_BREAK:
        events.break_ends(fleet, services, unit, now)
        has_news = True
    else:
        events.unit_clears(fleet, services, unit, now)
        has_news = True
    schedule(fleet, unit)
    return has_news


@step
def _go_on_with_job(fleet: Fleet, jobs: Jobs, unit: int) -> bool:
    """To the next stage of its job, if it has one. These events concern that unit alone."""
    state = fleet.units[unit]
    if state["stage"] == TO_SCENE:
        events.unit_reaches_scene(fleet, jobs, unit, state["until_min"])
    elif state["stage"] == ON_SCENE and jobs.hospital_node[state["call"]] != NONE:
        events.unit_leaves_for_hospital(fleet, jobs, unit, state["until_min"])
    elif state["stage"] == TO_HOSPITAL:
        events.unit_reaches_hospital(fleet, jobs, unit, state["until_min"])
    else:
        return False
    return True


@step
def _serve_waiting(world: World, now: float) -> None:
    """From the most urgent lane on, send units for as long as one can take its first call."""
    lane = 0
    while world.fleet.counts[WAITING] > 0 and lane < len(world.queue.first):
        call = world.queue.first[lane]
        if call == NONE or is_held(world, call):
            lane += 1
            continue
        unit = _unit_for(world, call, now)
        if unit == NONE and not world.rules.lose_calls and world.network.longest_min < np.inf:
            call, unit = _first_in_reach(world, lane, now)
        if unit != NONE:
            queue.remove(world, lane, call)
            _dispatch(world, unit, call, now)
        elif world.rules.lose_calls:
            queue.remove(world, lane, call)
        else:
            lane += 1


@step
def _first_in_reach(world: World, lane: int, now: float) -> tuple[int, int]:
    """A call to which no free unit has a route holds up no other. After a day it is given up."""
    call = world.queue.first[lane]
    while call != NONE and world.fleet.counts[AVAILABLE] > 0:
        unit, behind = _unit_for(world, call, now), world.queue.behind[call]
        if unit != NONE:
            return call, unit
        if now - world.jobs.ready_min[call] > DAY_MIN:
            queue.remove(world, lane, call)
        call = behind
    return NONE, NONE


@step
def _dispatch(world: World, unit: int, call: int, now: float) -> None:
    jobs, fleet = world.jobs, world.fleet
    if fleet.units[unit]["stage"] == TO_SCENE:
        queue_call(world, fleet.units[unit]["call"])
    send_to_call(world, unit, call, now, False)
    # Unless a rule looks at the stages of jobs, they need not wait their turn in the calendar.
    while not world.rules.watch_jobs and _go_on_with_job(fleet, jobs, unit):
        pass
    schedule(fleet, unit)
    if jobs.second_min[call] > 0 and world.services[call]["second"] == NONE:
        second, _ = nearest_unit(world, call, now, NONE)
        if second != NONE:
            send_to_call(world, second, call, now, True)
            schedule(fleet, second)


@step
def _unit_for(world: World, call: int, now: float) -> int:
    jobs, unit, minutes = world.jobs, NONE, np.inf
    if world.fleet.counts[AVAILABLE] > 0:
        unit, minutes = nearest_unit(world, call, now, NONE)
    if jobs.priority[call] == 1:
        return nearer_to_divert(world, call, now, unit, minutes) if world.rules.divert else unit
    if unit != NONE and len(world.rules.guard.base):
        return spare_the_guarded(world, call, now, unit)
    return unit


@step
def _redeploy(world: World, unit: int, is_call: bool, now: float, clock_min: float) -> None:
    """Give a unit that has just cleared its base, and perhaps move one more."""
    cover, units = world.rules.cover, world.fleet.units
    is_idle = unit != NONE and units[unit]["stage"] == CLEARED
    if is_idle:
        send_to_base(world, unit, base_for(world, unit, clock_min), now, now)
    if (is_idle and cover.moves_on_clear) or (is_call and cover.moves_on_call):
        mover, base = best_extra_move(world, unit, now, clock_min)
        if mover != NONE:
            leaves_min = sets_out_min(units[mover], now, world.rules.move_delay_min)
            send_to_base(world, mover, base, now, leaves_min)
            world.fleet.counts[EXTRA_MOVES] += 1


@step
def _follow_table(world: World, band: int, now: float) -> None:
    """Move free units until the move-up table is met, as far as it can be."""
    table, fleet = world.rules.move_ups, world.fleet
    row = take_count(table, fleet, band)
    while True:
        unit, base = to_an_empty_post(table, fleet, world.network, row, now)
        if unit == NONE:
            unit, base = to_its_own_base(fleet)
        if unit == NONE:
            return
        state = fleet.units[unit]
        if state["stage"] != CLEARED:
            fleet.counts[EXTRA_MOVES] += 1
        count_in(fleet.posts, state, -1)
        send_to_base(world, unit, base, now, sets_out_min(state, now, world.rules.move_delay_min))
        count_in(fleet.posts, state, 1)


def _cached_by(digest: str) -> Callable[[World, Floats, Floats], int]:
    @entry
    def play(world: World, standards: Floats, tallies: Floats) -> int:
        for variant in range(len(world.rota.base)):
            _play(world, variant)
            if len(standards):
                count_up(world, standards, tallies[variant])
        return len(digest)

    return play


play = _cached_by(SOURCE_DIGEST)
"""Play every call for each variant of the rota. `world.services` is then that of the last."""
