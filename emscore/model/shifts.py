"""A plan's week as shifts, which is how planners write it, and back again."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emscore.model.arrays import DAY_MIN, WEEK_MIN, Bools, Ints
from emscore.model.errors import InputError
from emscore.model.plan import Period, Plan, Posting

EVERY_DAY = tuple(range(7))


@dataclass(frozen=True)
class Shift:
    """Ambulances on duty at a base. Shifts that overlap add up."""

    base: str
    units: int = 1
    days: tuple[int, ...] = EVERY_DAY
    """The days on which it starts; 0 is Monday."""
    start_min: int = 0
    length_min: int = DAY_MIN
    reserved: int = 0

    def __post_init__(self) -> None:
        Posting(self.base, self.units, self.reserved)  # It checks the counts.
        if not (self.days and set(self.days) <= set(EVERY_DAY)):
            raise InputError("A shift needs one or more days of the week.")
        if not (0 <= self.start_min < DAY_MIN and 0 < self.length_min <= DAY_MIN):
            raise InputError("A shift starts within its day, and lasts 24 hours at most.")


def shifts_of(plan: Plan) -> tuple[Shift, ...]:
    """Shifts that give each base the plan's ambulances in each minute, in the plan's order."""
    starts = [round(60 * period.start_hour) for period in plan.week]
    counts: defaultdict[str, Ints] = defaultdict(lambda: np.zeros((2, len(starts)), dtype=np.int64))
    for index, period in enumerate(plan.week):
        for posting in period.postings:
            counts[posting.base][:, index] += posting.units - posting.reserved, posting.reserved
    return tuple(shift for base, each in counts.items() for shift in _at_base(base, starts, each))


def _at_base(base: str, starts: Sequence[int], counts: Ints) -> list[Shift]:
    """`counts` is [general or reserved, period]. Each further ambulance works its longest runs."""
    units: Counter[tuple[int, int, tuple[int, ...]]] = Counter()
    reserved = units.copy()
    for is_reserved, row in enumerate(counts):
        for level in range(row.max()):
            days = defaultdict(list)
            for start_min, length_min in _runs(starts, row > level):
                days[start_min % DAY_MIN, length_min].append(start_min // DAY_MIN % 7)
            for hours, worked in days.items():
                key = (*hours, tuple(sorted(worked)))
                units[key] += 1
                reserved[key] += is_reserved
    shifts = [
        Shift(base, count, days, start_min, length_min, reserved[start_min, length_min, days])
        for (start_min, length_min, days), count in units.items()
    ]
    return sorted(shifts, key=lambda shift: (-len(shift.days), shift.days, -shift.length_min))


def _runs(starts: Sequence[int], on_duty: Bools) -> Iterator[tuple[int, int]]:
    """The start and length of each stretch on duty, around the week, cut into days."""
    comes_on = np.array(starts)[on_duty & ~np.roll(on_duty, 1)].tolist()
    goes_off = np.array(starts)[~on_duty & np.roll(on_duty, 1)].tolist()
    if not comes_on:
        comes_on, goes_off = [0], [WEEK_MIN]
    elif on_duty[-1]:
        goes_off = [*goes_off[1:], goes_off[0] + WEEK_MIN]
    for start_min, end_min in zip(comes_on, goes_off, strict=True):
        for cut_min in range(start_min, end_min, DAY_MIN):
            yield cut_min, min(DAY_MIN, end_min - cut_min)


def with_shifts(plan: Plan, shifts: Sequence[Shift]) -> Plan:
    """The plan's rules, with these shifts in place of its ambulances."""
    runs = [(day * DAY_MIN + shift.start_min, shift) for shift in shifts for day in set(shift.days)]
    ends = [start_min + shift.length_min for start_min, shift in runs]
    edges = np.unique(np.array([0, *(start_min for start_min, _ in runs), *ends]) % WEEK_MIN)
    counts = {shift.base: np.zeros((len(edges), 2), dtype=np.int64) for shift in shifts}
    for start_min, shift in runs:
        on_duty = (edges - start_min) % WEEK_MIN < shift.length_min
        counts[shift.base][on_duty] += shift.units, shift.reserved
    week: list[Period] = []
    for index, edge_min in enumerate(edges.tolist()):
        postings = tuple(
            Posting(base, *each[index].tolist()) for base, each in counts.items() if each[index, 0]
        )
        if not week or postings != week[-1].postings:
            week.append(Period(edge_min / 60, postings))
    return replace(plan, postings=week[0].postings, periods=tuple(week[1:]))
