"""The sums that a search ranks plans by, counted where the calls are played."""

from collections.abc import Sequence

import numpy as np

from emscore.model.arrays import WEEK_HOURS, Floats
from emscore.model.standard import ON_TIME_TOLERANCE_MIN, Standard
from emscore.model.unit_types import UnitType, stopping_types
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import NONE, Jobs, Records, World

# A tally is [sum or count, figure]. After these figures come the standards, the districts, and
# lastly the hours of the week.
ON_TIME, MINUTES, MOVES, FIRST_STANDARD = range(4)
# In a mean, a call that nobody reaches counts as this long.
LONGEST_MIN = 240.0
_PRIORITY, _WITH_HANDLING, _WITH_TURNOUT, _LIMIT, _IS_MEAN, _TYPES, _STOP = range(7)


class Safeguard(Standard):
    """A limit that a search keeps. It is tallied like a standard, and judges no call."""


def standards_table(standards: Sequence[Standard], types: Sequence[UnitType]) -> Floats:
    """Of those that stop at the same arrival, the first that covers a call judges it."""
    stops = list(dict.fromkeys(each.stops_at for each in standards))
    rows = [
        (
            each.priority or 0,
            each.clock == "received",
            each.clock != "en_route",
            each.minutes + ON_TIME_TOLERANCE_MIN,
            each.statistic == "mean",
            sum(1 << index for index in stopping_types(types, each.stops_at)),
            0 if isinstance(each, Safeguard) else 1 << stops.index(each.stops_at),
        )
        for each in standards
    ]
    return np.array(rows, dtype=float).reshape(-1, 7)


@step
def count_up(world: World, standards: Floats, tally: Floats) -> None:
    jobs, services, ambulances = world.jobs, world.services, 0
    for kind in range(len(world.rules.types.transports)):
        ambulances |= int(world.rules.types.transports[kind]) << kind
    for call in range(len(services)):
        if not jobs.is_measured[call]:
            continue
        first = _first_to_arrive(jobs, services, call, ambulances)
        if first != NONE:
            _add(tally, MINUTES, min(_response_min(jobs, services, first), LONGEST_MIN))
        is_judged, on_time = _judge(jobs, services, call, standards, tally)
        if is_judged:
            _add(tally, ON_TIME, on_time)
            hour = int((jobs.ready_min[call] + jobs.clock_ahead_min[call]) / 60) % WEEK_HOURS
            _add(tally, tally.shape[1] - WEEK_HOURS + hour, on_time)
            if jobs.district[call] >= 0:
                _add(tally, FIRST_STANDARD + len(standards) + jobs.district[call], on_time)


@step
def _judge(
    jobs: Jobs, services: Records, call: int, standards: Floats, tally: Floats
) -> tuple[bool, float]:
    """Count the call for each standard. Returns whether any judges it, and 1 if it is on time."""
    judged_stops, on_time = 0, 1.0
    for row in range(len(standards)):
        standard = standards[row]
        if standard[_PRIORITY] != 0 and standard[_PRIORITY] != jobs.priority[call]:
            continue
        first = _first_to_arrive(jobs, services, call, int(standard[_TYPES]))
        if first == NONE:
            continue
        taken = services[first]["drive_min"]
        taken += jobs.turnout_min[first] if standard[_WITH_TURNOUT] else 0.0
        if standard[_WITH_HANDLING]:
            taken += jobs.handling_min[first] + services[first]["wait_min"]
        within = 1.0 if taken <= standard[_LIMIT] else 0.0
        value = min(taken, LONGEST_MIN) if standard[_IS_MEAN] else within
        _add(tally, FIRST_STANDARD + row, value)
        if int(standard[_STOP]) & ~judged_stops:
            judged_stops, on_time = judged_stops | int(standard[_STOP]), min(on_time, within)
    return judged_stops != 0, on_time


@step
def _first_to_arrive(jobs: Jobs, services: Records, call: int, types: int) -> int:
    """The row of the call's first unit of these types, one bit each; NONE if it needs none."""
    first = NONE
    while call != NONE:
        if (types >> services[call]["type"]) & 1 and (
            first == NONE
            or _response_min(jobs, services, call) < _response_min(jobs, services, first)
        ):
            first = call
        call = jobs.next_need[call]
    return first


@step
def _response_min(jobs: Jobs, services: Records, row: int) -> float:
    before_min = jobs.handling_min[row] + services[row]["wait_min"]
    return float(before_min + jobs.turnout_min[row] + services[row]["drive_min"])


@step
def _add(tally: Floats, figure: int, value: float) -> None:
    tally[0, figure] += value
    tally[1, figure] += 1
