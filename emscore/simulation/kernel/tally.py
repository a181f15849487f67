"""The sums that a search ranks plans by, counted where the calls are played."""

from collections.abc import Sequence

import numpy as np

from emscore.model.arrays import Floats
from emscore.model.standard import ON_TIME_TOLERANCE_MIN, Standard
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import Jobs, Records

# A tally is [sum or count, figure]. After these figures come the standards, then the districts.
ON_TIME, MINUTES, MOVES, FIRST_STANDARD = range(4)
# In a mean, a call that nobody reaches counts as this long.
_LONGEST_MIN = 240.0
_PRIORITY, _WITH_HANDLING, _WITH_TURNOUT, _LIMIT, _IS_MEAN = range(5)


def standards_table(standards: Sequence[Standard]) -> Floats:
    """The first that covers a call says whether it is on time."""
    rows = [
        (
            each.priority or 0,
            each.clock == "received",
            each.clock != "en_route",
            each.minutes + ON_TIME_TOLERANCE_MIN,
            each.statistic == "mean",
        )
        for each in standards
    ]
    return np.array(rows, dtype=float).reshape(-1, 5)


@step
def count_up(jobs: Jobs, services: Records, standards: Floats, tally: Floats) -> None:
    first_district = FIRST_STANDARD + len(standards)
    for call in range(len(services)):
        if not jobs.is_measured[call]:
            continue
        before_min = jobs.handling_min[call] + services[call]["wait_min"]
        turnout_min, drive_min = jobs.turnout_min[call], services[call]["drive_min"]
        _add(tally, MINUTES, min(before_min + turnout_min + drive_min, _LONGEST_MIN))
        is_judged = False
        for row in range(len(standards)):
            standard = standards[row]
            if standard[_PRIORITY] != 0 and standard[_PRIORITY] != jobs.priority[call]:
                continue
            taken = drive_min + (turnout_min if standard[_WITH_TURNOUT] else 0.0)
            taken += before_min if standard[_WITH_HANDLING] else 0.0
            on_time = 1.0 if taken <= standard[_LIMIT] else 0.0
            value = min(taken, _LONGEST_MIN) if standard[_IS_MEAN] else on_time
            _add(tally, FIRST_STANDARD + row, value)
            if not is_judged:
                is_judged = True
                _add(tally, ON_TIME, on_time)
                if jobs.district[call] >= 0:
                    _add(tally, first_district + jobs.district[call], on_time)


@step
def _add(tally: Floats, figure: int, value: float) -> None:
    tally[0, figure] += value
    tally[1, figure] += 1
