"""The units that a plan in counts stands for: as few as it needs, making the fewest moves."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from emscore.model.arrays import WEEK_MIN, Bools, Floats, Ints
from emscore.model.caching import cached_per_owner
from emscore.model.plan import Period, Plan
from emscore.model.region import Region
from emscore.model.unit import Duty, Shift, shifts_from

OFF_DUTY = -1
# Any move costs more than the length of a drive, so that no unit moves that could stay.
_MOVE_COST_MIN, _SHIFT_COST_MIN = 1e4, 1e7


@dataclass(frozen=True, eq=False)
class Seating:
    start_min: Floats
    """Of each period."""
    base: Ints
    """[period, unit]: an index into the region's bases, or OFF_DUTY."""
    reserved: Bools
    successor: Ints
    """Whose week each unit works next, as the week need not end with everyone where they began."""

    def shifts(self, unit: int, region: Region) -> tuple[Shift, ...]:
        edges = pairwise([*self.start_min.round().astype(int).tolist(), WEEK_MIN])
        seats = zip(edges, self.base[:, unit], self.reserved[:, unit].tolist(), strict=True)
        return shifts_from(
            Duty(start, max(end, start), region.bases[base].id, reserved)
            for (start, end), base, reserved in seats
            if base != OFF_DUTY
        )


def seating(plan: Plan, region: Region) -> Seating:
    return _seating(region, plan)


@cached_per_owner(8)
def _seating(region: Region, plan: Plan) -> Seating:
    wanted = [_seats(period, region, plan.fleet_size) for period in plan.week]
    week = wanted[:1]
    for seats in wanted[1:]:
        seat = _reseat(week[-1], seats, region)
        week.append((seats[0][seat], seats[1][seat]))
    base, reserved = zip(*week, strict=True)
    successor = _reseat(week[-1], week[0], region) if plan.periods else np.arange(plan.fleet_size)
    start_min = 60.0 * np.array([period.start_hour for period in plan.week])
    return Seating(start_min, np.array(base), np.array(reserved), successor)


def _seats(period: Period, region: Region, fleet_size: int) -> tuple[Ints, Bools]:
    base, reserved = np.full(fleet_size, OFF_DUTY), np.zeros(fleet_size, dtype=bool)
    first = 0
    for posting in period.postings:
        base[first : first + posting.units] = region.base_index[posting.base]
        reserved[first : first + posting.reserved] = True
        first += posting.units
    return base, reserved


def _reseat(before: tuple[Ints, Bools], wanted: tuple[Ints, Bools], region: Region) -> Ints:
    """Each unit's place in `wanted`, with the fewest moves and then the least driving."""
    old, new = before[0][:, None], wanted[0]
    drive_min = np.nan_to_num(region.minutes[region.base_nodes[old], region.base_nodes[new]])
    cost = np.where(old == new, 0.0, _MOVE_COST_MIN + drive_min)
    cost = np.where((old == OFF_DUTY) != (new == OFF_DUTY), _SHIFT_COST_MIN, cost)
    _, seat = linear_sum_assignment(cost + 0.01 * (before[1][:, None] != wanted[1]))
    return np.asarray(seat, dtype=np.int64)
