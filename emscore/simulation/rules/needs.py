"""Which units may go to a call. A unit serves some priorities and some needs, one bit for each.

A reserved ambulance is one whose priorities are cut down to the first, for a shift.
"""

from collections.abc import Sequence

from emscore.model.unit_types import ANY_AMBULANCE, UnitType
from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import Jobs

_LAST_PRIORITY_BIT, _FIRST_TYPE_BIT = 31, 33
EVERY_PRIORITY = (2 << _LAST_PRIORITY_BIT) - 1
LESS_URGENT = EVERY_PRIORITY - (1 << 1)


@step
def wants(jobs: Jobs, call: int) -> int:
    """The two bits that a unit must have."""
    priority = min(jobs.priority[call], _LAST_PRIORITY_BIT)
    return int((1 << priority) | (1 << (_FIRST_TYPE_BIT + jobs.need[call])))


def serves(types: Sequence[UnitType], index: int) -> int:
    own, needs = types[index], {index}
    if own.transports:
        needs.add(ANY_AMBULANCE)
    if own.transports and not own.is_logged:
        needs |= {other for other, each in enumerate(types) if each.transports}
    priorities = sum({1 << min(each, _LAST_PRIORITY_BIT) for each in own.priorities})
    return (priorities or EVERY_PRIORITY) | sum(1 << (_FIRST_TYPE_BIT + need) for need in needs)
