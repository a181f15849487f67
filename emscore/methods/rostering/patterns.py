"""The shifts that a roster may use."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from emscore.fleet.hours import hour_shares
from emscore.io.times.week import parse_clock, parse_days
from emscore.methods.rostering.options import RosterOptions
from emscore.methods.search.candidates import is_reserved, placed, reserving
from emscore.model.arrays import DAY_MIN, Floats
from emscore.model.errors import InputError
from emscore.model.unit import EVERY_DAY, Shift, Unit, clock_text

Days = tuple[int, ...]
_USUAL_LENGTHS_MIN, _TODAYS_LENGTHS = (480, 600, 720), 4
_USUAL_DAYS = (EVERY_DAY, (0, 1, 2, 3, 4), (5, 6), (4, 5))
_USUAL_FIRST_MIN, _USUAL_LAST_MIN, _USUAL_HANDOVER_MIN = 6 * 60, 22 * 60, 7 * 60


@dataclass(frozen=True, eq=False)
class Family:
    """Patterns that differ only in their start. Each is a unit at no base."""

    patterns: tuple[Unit, ...]

    @cached_property
    def shares(self) -> Floats:
        """[pattern, hour of the week]"""
        return np.array([hour_shares(each.duties) for each in self.patterns])


class Patterns:
    """A pattern is one shift on some days, or equal shifts back to back, as two crews would work.

    Today's shifts stay allowed unless they break a rule that the planner has stated.
    """

    def __init__(self, options: RosterOptions, today: Sequence[Unit]) -> None:
        if not all(1 <= hours <= 24 for hours in options.lengths):
            raise InputError("Each of the lengths must be from 1 to 24 hours, as in 8, 12.")
        self._stated_lengths = {round(60 * hours) for hours in options.lengths}
        self._stated_days = _day_sets(options.days)
        first, last = _clock(options, "earliest_start"), _clock(options, "latest_start")
        self._stated_starts = (first or 0, DAY_MIN - 1 if last is None else last)
        if last is None:
            last = _USUAL_LAST_MIN if (first or 0) <= _USUAL_LAST_MIN else DAY_MIN - 1
        if first is None:
            first = _USUAL_FIRST_MIN if last >= _USUAL_FIRST_MIN else 0
        self._window = first, last
        self._starts = [each for each in range(0, DAY_MIN, 60) if _is_between(each, first, last)]
        if not self._starts:
            raise InputError(
                f"New shifts start on the hour, and none lies from {clock_text(first)} to "
                f"{clock_text(last)}. Widen earliest_start or latest_start."
            )
        worked = Counter(shift.length_min for unit in today for shift in unit.shifts)
        common = [each for each, _ in worked.most_common() if each >= min(_USUAL_LENGTHS_MIN)]
        self._lengths = self._stated_lengths or {*_USUAL_LENGTHS_MIN, *common[:_TODAYS_LENGTHS]}
        self._days = self._stated_days or set(_USUAL_DAYS)
        self._family = lru_cache(maxsize=None)(self._new_family)

    def families(self, unit: Unit | None = None) -> list[Family]:
        """Those open to a new unit, or to this one, which may also keep its days or its length."""
        own = [shift for shift in (unit.shifts if unit else ()) if self._obeys(shift)]
        day_sets = self._days | {shift.days for shift in own}
        found: dict[tuple[Days, int], Family] = {}
        for length_min in sorted(self._lengths | {shift.length_min for shift in own})[::-1]:
            for crews in range(1, DAY_MIN // length_min + 1 if length_min in self._lengths else 2):
                span_min = crews * length_min
                is_odd = span_min == DAY_MIN and EVERY_DAY in day_sets
                for days in [EVERY_DAY] if is_odd else sorted(day_sets):
                    if (family := self._family(days, length_min, crews)).patterns:
                        found.setdefault((days, span_min), family)
        return list(found.values())

    def allow(self, unit: Unit) -> bool:
        return all(map(self._obeys, unit.shifts))

    def rewritten(self, unit: Unit) -> Unit:
        """With the same hours in allowed shifts, if its own are not and that can be done."""
        if self.allow(unit) or len(unit.bases) > 1:
            return unit
        tried = (
            worked_by(unit, pattern, unit.bases[0])
            for family in self.families(unit)
            if family.patterns[0].hours == unit.hours
            for pattern in family.patterns
        )
        return next((each for each in tried if each.duties == unit.duties), unit)

    def _obeys(self, shift: Shift) -> bool:
        return (
            shift.length_min in (self._stated_lengths or {shift.length_min})
            and shift.days in (self._stated_days or {shift.days})
            and _is_between(shift.start_min, *self._stated_starts)
        )

    def _new_family(self, days: Days, length_min: int, crews: int) -> Family:
        found: dict[object, Unit] = {}
        for first_min in sorted(self._starts, key=lambda each: abs(each - _USUAL_HANDOVER_MIN)):
            shifts = [
                _shift(days, first_min + crew * length_min, length_min) for crew in range(crews)
            ]
            if all(
                _is_between(each.start_min, *self._window) and self._obeys(each) for each in shifts
            ):
                pattern = Unit("pattern", tuple(shifts))
                found.setdefault(pattern.duties, pattern)
        return Family(tuple(found.values()))


def worked_by(unit: Unit, pattern: Unit, base: str) -> Unit:
    """The unit keeps its call sign, its type, and being reserved."""
    return reserving(placed(replace(unit, shifts=pattern.shifts), base), is_reserved(unit))


def _shift(days: Days, start_min: int, length_min: int) -> Shift:
    later, start_min = divmod(start_min, DAY_MIN)
    return Shift("", tuple((day + later) % 7 for day in days), start_min, length_min)


def _is_between(minute: int, first: int, last: int) -> bool:
    """A `last` before `first` is on the next day."""
    return (minute - first) % DAY_MIN <= (last - first) % DAY_MIN


def _clock(options: RosterOptions, name: str) -> int | None:
    if (text := getattr(options, name)) is None:
        return None
    try:
        return min(parse_clock(text.strip()), DAY_MIN - 1)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _day_sets(text: str | None) -> set[Days]:
    try:
        return {parse_days(part) for part in (text or "").split(";") if part.strip()}
    except InputError as error:
        raise InputError(f"days: {error}") from error
