"""The geometry of the report's charts, which its template draws as SVG."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from emscore.analysis.intervals import Estimate
from emscore.analysis.results import Simulation, stated_of
from emscore.model.standard import Standard

_MOST_STEPS = 4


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
    shares = stated_of(result).reached_by(standard, np.linspace(axis.low, axis.high, 101))
    return " ".join(f"{x},{100 - 100 * share:.1f}" for x, share in enumerate(shares))
