"""A move-up table: which free ambulance goes where, until the posts of their level are filled.

A crew at a post that is wanted, or on its way there, is left alone. So each move fills an empty
post, or takes home a crew that has no reason to be where it is.
"""

import math
from typing import Any

import numpy as np

from emscore.model.arrays import DAY_MIN
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.movement import way_to
from emscore.simulation.kernel.network import Network
from emscore.simulation.kernel.state import CLEARED, NONE, ON_BREAK, Fleet, Jobs, MoveUps, Records

# A band and a shift that start at the same minute may differ in their last digits.
SAME_MOMENT_MIN = 1e-6


@step
def band_now(table: MoveUps, jobs: Jobs, handled: int, now: float) -> tuple[int, float]:
    """The band in force after this many calls, and when the next begins.

    The first call's band holds until that call, and none begins over a day after the last.
    """
    if len(table.start_min) == 1 or len(jobs.order) == 0:
        return 0, np.inf
    latest = jobs.order[max(handled - 1, 0)]
    ahead_min = jobs.clock_ahead_min[latest]
    clock_min = max(now, jobs.ready_min[latest]) + ahead_min + SAME_MOMENT_MIN
    midnight_min, begun = math.floor(clock_min / DAY_MIN) * DAY_MIN, 0
    while begun < len(table.start_min) and midnight_min + table.start_min[begun] <= clock_min:
        begun += 1
    start_min = table.start_min[0] + DAY_MIN
    if begun < len(table.start_min):
        start_min = table.start_min[begun]
    next_min = midnight_min + start_min - ahead_min
    if next_min > jobs.ready_min[jobs.order[-1]] + DAY_MIN:
        next_min = np.inf
    return (begun - 1) % len(table.start_min), next_min


@step
def take_count(table: MoveUps, fleet: Fleet, band: int) -> int:
    """Fill in `fleet.posts`. Returns the table's row for the number that are free."""
    posts, free = fleet.posts, 0
    for base in range(len(posts)):
        post = posts[base]
        post["wanted"], post["heading"], post["visitors"] = 0, 0, 0
        post["room"] = table.room[base]
    for unit in range(len(fleet.units)):
        state = fleet.units[unit]
        if state["stage"] == ON_BREAK:
            posts[state["base"]]["room"] -= 1
        elif not state["on_table"]:
            if state["home"] != NONE:
                posts[state["home"]]["room"] -= 1
        elif state["stage"] <= CLEARED:
            free += 1
            count_in(posts, state, 1)
    row = band * table.levels + min(free, table.levels - 1)
    for index in range(table.row_start[row], table.row_start[row + 1]):
        post = posts[table.posts[index]]
        if post["wanted"] < post["room"]:
            post["wanted"] += 1
    return int(row)


@step
def count_in(posts: Records, state: Any, change: int) -> None:
    """Count a free unit at its base, or with -1 take it out again."""
    if state["on_table"] and state["stage"] != CLEARED:
        post = posts[state["base"]]
        post["heading"] += change
        if state["base"] != state["home"]:
            post["visitors"] += change


@step
def to_an_empty_post(
    table: MoveUps, fleet: Fleet, network: Network, row: int, now: float
) -> tuple[int, int]:
    """The unit and post with the shortest drive, or NONE. Crews that must move anyway go first."""
    posts, mover, target, least, is_forced = fleet.posts, NONE, NONE, np.inf, False
    for index in range(table.row_start[row], table.row_start[row + 1]):
        base = table.posts[index]
        if posts[base]["heading"] >= posts[base]["wanted"]:
            continue
        for unit in range(len(fleet.units)):
            state = fleet.units[unit]
            if not _is_spare(posts, state):
                continue
            must_move = _must_move(posts, state)
            if is_forced and not must_move:
                continue
            _, minutes = way_to(network, state, now, network.base_nodes[base])
            if minutes <= network.longest_min and (minutes < least or must_move != is_forced):
                mover, target, least, is_forced = unit, base, minutes, must_move
    return mover, target


@step
def to_its_own_base(fleet: Fleet) -> tuple[int, int]:
    """The first unit that must move and that no post needs, and its home; or NONE."""
    for unit in range(len(fleet.units)):
        state = fleet.units[unit]
        if state["stage"] <= CLEARED and _must_move(fleet.posts, state):
            return unit, int(state["home"])
    return NONE, NONE


@step
def _is_spare(posts: Records, state: Any) -> bool:
    if state["stage"] > CLEARED or not state["on_table"]:
        return False
    post = posts[state["base"]]
    return bool(state["stage"] == CLEARED or post["heading"] > post["wanted"])


@step
def _must_move(posts: Records, state: Any) -> bool:
    """Of a free unit: it has just cleared, or is away from home where it is not wanted."""
    if state["stage"] == CLEARED:
        return True
    if state["base"] == state["home"]:
        return False
    post = posts[state["base"]]
    is_one_too_many = post["visitors"] > post["wanted"] or post["heading"] > post["room"]
    return bool(is_one_too_many or not state["on_table"])
