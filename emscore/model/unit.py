"""Unit: a call sign and its shifts. A shift has days, a start, a length and a base."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from emscore.model.arrays import DAY_MIN, WEEK_MIN, Bools, Ints
from emscore.model.errors import InputError

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EVERY_DAY = tuple(range(7))


@dataclass(frozen=True)
class Shift:
    """By default, all week."""

    base: str
    days: tuple[int, ...] = EVERY_DAY
    """The days on which it starts; 0 is Monday."""
    start_min: int = 0
    length_min: int = DAY_MIN
    reserved: bool = False
    """For priority 1 only."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "days", tuple(sorted(set(self.days))))
        if not (self.days and set(self.days) <= set(EVERY_DAY)):
            raise InputError("A shift needs one or more days of the week.")
        if not (0 <= self.start_min < DAY_MIN and 0 < self.length_min <= DAY_MIN):
            raise InputError("A shift starts within its day, and lasts 24 hours at most.")


class Duty(NamedTuple):
    """An unbroken stretch at one base, in minutes after Monday 00:00. It ends within the week."""

    start_min: int
    end_min: int
    base: str
    reserved: bool

    def covers(self, minutes: Ints) -> Bools:
        return (self.start_min <= minutes) & (minutes < self.end_min)


@dataclass(frozen=True)
class Unit:
    call_sign: str
    shifts: tuple[Shift, ...]
    type: str = ""
    """The name or a code of one of the study's types. Blank is the first that transports."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "shifts", tuple(self.shifts))
        if not (self.call_sign.strip() and self.shifts):
            raise InputError("A unit needs a call sign and one shift or more.")
        for earlier, later in zip(self.duties, self.duties[1:], strict=False):
            if later.start_min < earlier.end_min:
                raise InputError(
                    f"{self.call_sign!r} is on two shifts at once, on "
                    f"{WEEKDAYS[later.start_min // DAY_MIN]} at {clock_text(later.start_min)}. "
                    "Shorten one, or give the second crew a call sign of its own."
                )

    @cached_property
    def duties(self) -> tuple[Duty, ...]:
        """The same for any two ways of writing one week of work."""
        pieces = []
        for shift in self.shifts:
            for day in shift.days:
                start_min = day * DAY_MIN + shift.start_min
                end_min = start_min + shift.length_min
                pieces.append(Duty(start_min, min(end_min, WEEK_MIN), shift.base, shift.reserved))
                if end_min > WEEK_MIN:
                    pieces.append(Duty(0, end_min - WEEK_MIN, shift.base, shift.reserved))
        return _joined(pieces)

    @cached_property
    def bases(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(shift.base for shift in self.shifts))

    @cached_property
    def hours(self) -> float:
        """On duty in a week."""
        return sum(len(shift.days) * shift.length_min for shift in self.shifts) / 60

    @property
    def works_all_week(self) -> bool:
        """At one base, with no change."""
        return self.duties[0][:2] == (0, WEEK_MIN)

    def duties_within(self, start_min: int, end_min: int) -> list[Duty]:
        return [
            duty._replace(
                start_min=max(duty.start_min, start_min), end_min=min(duty.end_min, end_min)
            )
            for duty in self.duties
            if duty.start_min < end_min and duty.end_min > start_min
        ]

    def moved(self, source: str, target: str) -> "Unit":
        """With its shifts at one base worked at another."""
        shifts = (
            replace(each, base=target) if each.base == source else each for each in self.shifts
        )
        return replace(self, shifts=tuple(shifts))


def shifts_from(duties: Iterable[Duty]) -> tuple[Shift, ...]:
    """Shifts that make up these duties, with alike days together."""
    runs = list(_joined(duties))
    if len(runs) > 1 and _follows(runs[-1], runs[0], WEEK_MIN):
        runs = [*runs[1:-1], runs[-1]._replace(end_min=WEEK_MIN + runs[0].end_min)]
    days = defaultdict(list)
    for run in runs:
        for start_min in range(run.start_min, run.end_min, DAY_MIN):
            hours = (start_min % DAY_MIN, min(DAY_MIN, run.end_min - start_min))
            days[run.base, hours, run.reserved].append(start_min // DAY_MIN % 7)
    return tuple(
        Shift(base, tuple(worked), *hours, reserved)
        for (base, hours, reserved), worked in days.items()
    )


def week_edges(units: Iterable[Unit]) -> Ints:
    """Monday 00:00, and each minute at which one of the units comes on, moves or goes off."""
    ends = [end for unit in units for duty in unit.duties for end in duty[:2]]
    return np.unique(np.array([0, *ends], dtype=np.int64) % WEEK_MIN)


def new_call_signs(taken: Iterable[Unit]) -> Iterator[str]:
    names = {unit.call_sign for unit in taken}
    return (name for number in count(1) if (name := f"New {number}") not in names)


def natural_order(name: str) -> tuple[list[str], str]:
    """M2 comes before M10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [part.zfill(20) if index % 2 else part for index, part in enumerate(parts)], name


def clock_text(minute: int) -> str:
    return f"{minute % DAY_MIN // 60:02}:{minute % 60:02}"


def _joined(duties: Iterable[Duty]) -> tuple[Duty, ...]:
    runs: list[Duty] = []
    for duty in sorted(duties):
        if runs and _follows(runs[-1], duty):
            runs[-1] = runs[-1]._replace(end_min=duty.end_min)
        else:
            runs.append(duty)
    return tuple(runs)


def _follows(earlier: Duty, later: Duty, offset_min: int = 0) -> bool:
    is_alike = (earlier.base, earlier.reserved) == (later.base, later.reserved)
    return is_alike and earlier.end_min == later.start_min + offset_min
