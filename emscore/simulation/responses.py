"""Response times, simulated or observed, and each call judged by its standard."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.calls import Calls
from emscore.model.log import Log
from emscore.model.standard import ON_TIME_TOLERANCE_MIN, Standard, span_name
from emscore.model.unit_types import ANY_TYPE, UnitType, stopping_types
from emscore.simulation.trials import Evidence


@dataclass(frozen=True, eq=False)
class Responses:
    calls: Calls
    minutes: dict[str, Floats]
    """By `span_name`. Infinite where nobody came; NaN where none was needed, or it is unknown."""
    hours: Ints
    """The hours covered, counted from day 0."""
    evidence: Evidence | None = None
    origin: Ints | None = None
    """The node that each call's unit set out from, where it is simulated."""

    def select(self, rows: Bools) -> "Responses":
        minutes = {clock: values[rows] for clock, values in self.minutes.items()}
        origin = None if self.origin is None else self.origin[rows]
        return replace(self, calls=self.calls.select(rows), minutes=minutes, origin=origin)

    def with_drives(self, factor: float) -> "Responses":
        """Had each drive to a scene taken this many times as long, with all else as it was."""
        minutes = {}
        for span, values in self.minutes.items():
            drive_min = self.minutes["en_route" + span.removeprefix(span.split()[0])]
            minutes[span] = values + (factor - 1) * np.where(np.isinf(drive_min), 0, drive_min)
        return replace(self, minutes=minutes)

    def of(self, standard: Standard) -> Floats:
        """The minutes on this standard's clock; NaN for the calls that it does not cover."""
        # With one type of unit, every clock stops at the same arrival.
        span = span_name(standard.clock, standard.stops_at)
        minutes = self.minutes.get(span, self.minutes[standard.clock])
        if standard.priority is None:
            return minutes
        return np.where(self.calls.priority == standard.priority, minutes, np.nan)

    def reached_by(self, standard: Standard, grid_min: Floats) -> Floats:
        """The share of the standard's calls that are reached by each of these minutes."""
        minutes = self.of(standard)
        minutes = np.sort(minutes[~np.isnan(minutes)])
        reached = np.searchsorted(minutes, grid_min + ON_TIME_TOLERANCE_MIN)
        return np.asarray(reached / (len(minutes) or np.nan), dtype=float)

    def on_time(self, standards: Sequence[Standard]) -> Floats:
        """1 or 0 for each call by the standard of its own priority; NaN where none applies.

        Where standards stop at different arrivals, a call must be on time by each.
        """
        verdicts: dict[str | None, Floats] = {}
        for standard in by_precedence(standards):
            own = within(self.of(standard), standard)
            earlier = verdicts.get(standard.stops_at, own)
            verdicts[standard.stops_at] = np.where(np.isnan(earlier), own, earlier)
        return reduce(np.fmin, verdicts.values(), np.full(len(self.calls), np.nan))


def first_arrivals(
    types: Sequence[UnitType], call: Ints, unit_type: Ints, minutes: dict[str, Floats]
) -> dict[str, Floats]:
    """From a row for each unit, with its `minutes` by clock start, to those of each call's first.

    Every call has one row at least.
    """
    calls, spans = int(call.max(initial=-1)) + 1, {}
    latest_first = np.argsort(minutes["received"], kind="stable")[::-1]
    for stops_at in (None, ANY_TYPE, *(each.name for each in types)):
        rows = latest_first[np.isin(unit_type[latest_first], stopping_types(types, stops_at))]
        for clock, values in minutes.items():
            spans[span_name(clock, stops_at)] = own = np.full(calls, np.nan)
            own[call[rows]] = values[rows]  # Of a call's rows, the last to be written stays.
    return spans


def within(minutes: Floats, standard: Standard) -> Floats:
    """1 or 0, and NaN for NaN."""
    return np.where(np.isnan(minutes), np.nan, minutes <= standard.minutes + ON_TIME_TOLERANCE_MIN)


def by_precedence(standards: Sequence[Standard]) -> list[Standard]:
    """A call is on time or late by the first of these that covers it."""
    # A mean says little about one call, so it judges only those that no share covers.
    return sorted(
        standards, key=lambda each: (each.statistic == "mean", each.priority is None, each.minutes)
    )


def observed(log: Log, days: Ints, *, late_presses: bool = True) -> Responses:
    minutes = log.recorded_min if late_presses else log.observed_min
    everything = Responses(log.calls, minutes, log.hours_covered(days))
    return everything.select(np.isin(log.calls.day, days))
