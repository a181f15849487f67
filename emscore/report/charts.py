"""The geometry of the report's charts, which its template draws as SVG."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emscore.analysis.intervals import Estimate
from emscore.analysis.results import Simulation, metrics_of, outcome_of
from emscore.model.arrays import WEEK_MIN
from emscore.model.plan import Plan
from emscore.model.standard import Standard
from emscore.wording import colours
from emscore.wording.plans import units_at, units_text

_MOST_STEPS = 4
_WEEK_TINTS = dict(zip(range(-2, 3), colours.CHANGE, strict=True))
WEEK_KEY = {
    "at least 2 fewer": _WEEK_TINTS[-2],
    "1 fewer": _WEEK_TINTS[-1],
    "the same": _WEEK_TINTS[0],
    "1 more": _WEEK_TINTS[1],
    "at least 2 more": _WEEK_TINTS[2],
}


@dataclass(frozen=True)
class Axis:
    """Runs between round numbers."""

    low: float
    high: float
    step: float

    @classmethod
    def around(cls, values: Iterable[float | Estimate]) -> "Axis":
        """Wide enough for these values, and for the intervals of the estimates among them."""
        ends = [
            end
            for each in values
            for end in ((each.value, each.low, each.high) if isinstance(each, Estimate) else [each])
            if end is not None and math.isfinite(end)
        ] or [0.0]
        span = max(ends) - min(ends) or 0.01
        power = 10 ** math.floor(math.log10(span / _MOST_STEPS))
        step = next(each * power for each in (1, 2, 5, 10) if each * power * _MOST_STEPS >= span)
        first, last = math.floor(round(min(ends) / step, 9)), math.ceil(round(max(ends) / step, 9))
        return cls(first * step, max(last, first + 1) * step, step)

    @property
    def ticks(self) -> list[float]:
        count = round((self.high - self.low) / self.step)
        return [round(self.low + index * self.step, 9) + 0.0 for index in range(count + 1)]

    def at(self, value: float) -> float:
        """How far along the axis a value lies, in per cent."""
        return round(100 * (value - self.low) / (self.high - self.low), 2)


def response_curve(result: Simulation, standard: Standard, axis: Axis) -> str:
    """The share of the standard's calls reached by each minute, in a box of 100 by 100."""
    minutes = metrics_of(result).responses.of(standard)
    minutes, grid = np.sort(minutes[~np.isnan(minutes)]), np.linspace(axis.low, axis.high, 101)
    shares = np.searchsorted(minutes, grid, side="right") / len(minutes)
    return " ".join(f"{x},{100 - 100 * share:.1f}" for x, share in enumerate(shares))


@dataclass(frozen=True)
class WeekStrip:
    """How one base's ambulances change, through the week."""

    name: str
    units: tuple[str, ...]
    extra_hours: float
    reserved: int
    """The most that are reserved at once, afterwards."""
    paths: dict[str, str]
    """By colour, in a box that is 168 hours wide and 1 high."""


def week_strips(before: Simulation, after: Simulation) -> list[WeekStrip]:
    """For the bases that change or hold a reserve, from the greatest gain to the greatest loss."""
    plans, strips = (before.scenario.plan, after.scenario.plan), []
    reserves = [Plan(period.postings).reserved for period in plans[1].week]
    for base in outcome_of(after).study.region.bases:
        change = units_at(plans[1], base.id) - units_at(plans[0], base.id)
        reserved = max(each.get(base.id, 0) for each in reserves)
        if not (change.any() or reserved):
            continue
        paths: defaultdict[str, str] = defaultdict(str)
        for start, end in pairwise([0, *(np.flatnonzero(np.diff(change)) + 1), WEEK_MIN]):
            if step := int(np.clip(change[start], -2, 2)):
                paths[_WEEK_TINTS[step]] += f"M{start / 60:g} 0H{end / 60:g}V1H{start / 60:g}Z"
        units = tuple(units_text(plan, base.id) for plan in plans)
        strips.append(WeekStrip(base.name, units, change.sum() / 60, reserved, paths))
    return sorted(strips, key=lambda strip: -strip.extra_hours)
