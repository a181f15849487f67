"""How the calls of each resample are weighted: other days that might as well have been seen."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from emscore.model.arrays import Floats, Ints
from emscore.model.calls import Calls
from emscore.simulation.trials import Evidence

RESAMPLES = 1000
FEWEST_BLOCKS, _MOST_BLOCKS = 3, 200
_GROUPS = 100
# A figure is linear in small changes of weight, so they are made small and their effect scaled up.
_SMALL = 0.1

Summing = Callable[[Ints, int], Floats]
"""Given each call's block and the number of blocks, it gives the sums by block."""


@dataclass(frozen=True, eq=False)
class WholeDays:
    """Days are drawn with replacement, because calls close in time share their luck."""

    block: Ints
    """By call."""
    weights: Floats
    gain = 1.0

    @classmethod
    def of(cls, day: Ints, hours: Ints) -> "WholeDays":
        days = np.unique(hours // 24)
        count = min(len(days), _MOST_BLOCKS)
        index = np.searchsorted(days, day).clip(max=len(days) - 1)
        return cls(index * count // len(days), _with_replacement(count))

    def totals(self, summing: Summing) -> Floats:
        """In each resample."""
        return self.weights @ summing(self.block, self.weights.shape[1])


class _Shifts(NamedTuple):
    group_of_source: Ints
    by_group: Floats
    """[resample, group]: the change in weight. `by_area` is alike."""
    by_area: Floats
    of_means: Floats
    """[resample, column of X]"""
    by_day: Floats
    """[column of X, day]: the change in weight that raises its mean by 1."""


@dataclass(frozen=True, eq=False)
class OtherCalls:
    """For many days built from a few real ones: as if other real calls had been seen.

    The real calls are resampled in random groups, each with all its repeats. But a call also
    matters by keeping a unit from the next. Let X hold each simulated day's calls by area, and its
    work. A resample shifts the mean of X by d, and so do the weights 1 + X (X'X / days)⁻¹ d on the
    days. Those bring in both effects, so the part of the first that goes by area is taken out.
    """

    block: Ints
    """By call: its group."""
    area: Ints
    day: Ints
    shifts: _Shifts
    gain = 1 / _SMALL

    @classmethod
    def of(cls, calls: Calls, evidence: Evidence) -> "OtherCalls":
        shifts = _shifts(evidence)
        day = (calls.day - evidence.first_day).clip(0, evidence.days - 1)
        return cls(shifts.group_of_source[calls.source], evidence.area[calls.zone], day, shifts)

    def totals(self, summing: Summing) -> Floats:
        _, by_group, by_area, of_means, by_day = self.shifts
        groups = summing(self.block, _GROUPS)
        change = by_group @ groups - by_area @ summing(self.area, by_area.shape[1])
        change += of_means @ (by_day @ summing(self.day, by_day.shape[1]))
        totals: Floats = groups.sum(axis=0) + _SMALL * change
        return totals


@lru_cache(maxsize=4)
def _shifts(evidence: Evidence) -> _Shifts:
    calls, days, rng = evidence.calls, evidence.days, np.random.default_rng(1)
    # So few days say nothing of how days differ. All in one group, they get no interval.
    groups = _GROUPS if evidence.days_seen >= FEWEST_BLOCKS else 1
    group = rng.integers(groups, size=evidence.demand.recorded.source.max() + 1)
    area, areas = evidence.area[calls.zone], int(evidence.area.max()) + 1
    work_min = calls.scene_min + calls.handover_min + calls.second_min

    def columns(row: Ints, rows: int) -> Floats:
        counts = np.bincount(row * areas + area, minlength=rows * areas).reshape(rows, areas)
        return np.column_stack([counts, np.bincount(row, work_min / 30, rows)])

    by_week = columns(calls.day - evidence.first_day, days).reshape(-1, 7, areas + 1)
    unusual = (by_week - by_week.mean(axis=0)).reshape(days, areas + 1)
    # The groups differ in size as Poisson counts do. Real days differ by more.
    busier = rng.normal(0, evidence.day_spread / np.sqrt(evidence.days_seen), (RESAMPLES, 1))
    by_group = _with_replacement(_GROUPS) - 1 + busier
    a_day = columns(group[calls.source], _GROUPS) / days
    of_means = by_group @ a_day
    by_area = (of_means / a_day.sum(axis=0).clip(min=1e-9))[:, :areas]
    return _Shifts(group, by_group, by_area, of_means, days * np.linalg.pinv(unusual, 1e-9))


def _with_replacement(count: int) -> Floats:
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    return draws.astype(float)
