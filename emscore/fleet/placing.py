"""Put named units, on their own shifts, where a plan in counts wants ambulances."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emscore.model.arrays import WEEK_MIN, Ints
from emscore.model.plan import Period, Plan
from emscore.model.region import Region
from emscore.model.unit import Duty, Unit, shifts_from, week_edges

Seat = tuple[str, bool]
"""A base, and whether the place there is reserved."""


def placed_as(plan: Plan, units: Sequence[Unit], region: Region) -> tuple[Unit, ...]:
    """The counts are taken as those of the hours with the most units on duty."""
    seats = [(unit.shifts[0].base, unit.shifts[0].reserved) for unit in units]
    ends_min = [*(round(60 * period.start_hour) for period in plan.periods), WEEK_MIN]
    duties: list[list[Duty]] = [[] for _ in units]
    for period, end_min in zip(plan.week, ends_min, strict=True):
        start_min, seats = round(60 * period.start_hour), _reseated(units, seats, period, region)
        for own, unit, seat in zip(duties, units, seats, strict=True):
            own += [Duty(*duty[:2], *seat) for duty in unit.duties_within(start_min, end_min)]
    return tuple(map(_working, units, duties))


def _working(unit: Unit, duties: Sequence[Duty]) -> Unit:
    """A unit with one place all week keeps its shifts as they were written."""
    if len({(duty.base, duty.reserved) for duty in duties}) > 1:
        return replace(unit, shifts=shifts_from(duties))
    base, reserved = duties[0].base, duties[0].reserved
    return replace(
        unit, shifts=tuple(replace(each, base=base, reserved=reserved) for each in unit.shifts)
    )


def _reseated(
    units: Sequence[Unit], seats: Sequence[Seat], period: Period, region: Region
) -> list[Seat]:
    """Whoever fits stays, the longest hours first. The others fill what is left, by need."""
    wanted: Counter[Seat] = Counter()
    for posting in period.postings:
        wanted[posting.base, False] += posting.units - posting.reserved
        wanted[posting.base, True] += posting.reserved
    edges = week_edges(units)
    lengths = np.diff(edges, append=WEEK_MIN)
    hours = [np.sum([duty.covers(edges) for duty in unit.duties], axis=0) for unit in units]
    taken: defaultdict[Seat, Ints] = defaultdict(lambda: np.zeros_like(edges))

    def excess_min(index: int, seat: Seat) -> int:
        return int(lengths @ (hours[index] * (taken[seat] >= wanted[seat])))

    def drawbacks(index: int, seat: Seat) -> tuple[bool, int, bool, int, float]:
        base, old = (region.bases[region.base_index[each[0]]] for each in (seat, seats[index]))
        there = taken[base.id, False] + taken[base.id, True]
        is_full = base.capacity is not None and (there + hours[index]).max() > base.capacity
        manned_min = int(lengths @ (hours[index] * (there > 0)))
        drive_min = float(np.nan_to_num(region.minutes[old.node, base.node]))
        return is_full, excess_min(index, seat), base != old, manned_min, drive_min

    found: dict[int, Seat] = {}
    order = sorted(range(len(units)), key=lambda index: -units[index].hours)
    for is_reserved_alike in (True, False):
        for index in order:
            seat = (seats[index][0], seats[index][1] == is_reserved_alike)
            if index not in found and excess_min(index, seat) == 0:
                found[index] = seat
                taken[seat] += hours[index]
    for index in [index for index in order if index not in found]:
        found[index] = min(+wanted, key=lambda seat: drawbacks(index, seat))
        taken[found[index]] += hours[index]
    return [found[index] for index in range(len(units))]
