"""How the calls of each resample are weighted: other days that might as well have been seen."""

from dataclasses import dataclass

import numpy as np

from emscore.model.arrays import Floats, Ints
from emscore.simulation.trials import Evidence

RESAMPLES = 1000
FEWEST_BLOCKS, _MOST_BLOCKS = 3, 200
# A figure is linear in small changes of weight, so they are made small and their effect scaled up.
_SMALL = 0.1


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
        draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
        return cls(index * count // len(days), draws.astype(float))

    @property
    def blocks(self) -> int:
        return int(self.weights.shape[1])

    def totals(self, by_block: Floats) -> Floats:
        return self.weights @ by_block

    def support(self, rows: Ints) -> int:
        """How many independent blocks these calls come from."""
        return int(np.count_nonzero(np.bincount(self.block[rows])))


@dataclass(frozen=True, eq=False)
class OtherCalls:
    """For many days built from a few real ones: as if other real calls had been seen.

    A call matters by its own response, and also by keeping a unit from the next call. Simulated
    days differ in how many calls they have of each group, so regression on those counts X finds
    both. A resample of the groups shifts the mean counts by d, and so do the weights
    1 + X (X'X / days)⁻¹ d on the days.
    """

    block: Ints
    """By call: its simulated day."""
    group: Ints
    shifts: Floats
    """[resample, direction]"""
    directions: Floats
    """[direction, day]"""
    gain = 1 / _SMALL

    @classmethod
    def of(cls, day: Ints, source: Ints, evidence: Evidence) -> "OtherCalls":
        (days, groups), rng = evidence.counts.shape, np.random.default_rng(0)
        by_week = evidence.counts.reshape(-1, 7, groups)
        unusual = (by_week - by_week.mean(axis=0)).reshape(days, groups)
        drawn = rng.multinomial(groups, np.full(groups, 1 / groups), RESAMPLES) - 1
        # Groups differ in size as Poisson counts do. Whole days differ by more.
        busier = rng.normal(0, evidence.day_spread / np.sqrt(evidence.days_seen), (RESAMPLES, 1))
        shifts = (drawn + busier) * evidence.counts.mean(axis=0)
        directions = days * np.linalg.pinv(unusual)
        # The regression's noise is that of the simulated days' luck, times groups / days seen.
        # Any luck that this leaves out is added, by runs of days.
        runs = min(days, _MOST_BLOCKS)
        luck = rng.normal(0, np.sqrt(max(0, 1 - groups / evidence.days_seen)), (RESAMPLES, runs))
        by_run = np.arange(runs)[:, None] == np.arange(days) * runs // days
        # So few days say nothing of how days differ.
        group = evidence.group[source] * (evidence.days_seen >= FEWEST_BLOCKS)
        return cls(day, group, np.hstack([shifts, luck]), np.vstack([directions, by_run]))

    @property
    def blocks(self) -> int:
        return int(self.directions.shape[1])

    def totals(self, by_block: Floats) -> Floats:
        totals: Floats = by_block.sum(axis=0) + _SMALL * self.shifts @ (self.directions @ by_block)
        return totals

    def support(self, rows: Ints) -> int:
        return int(np.count_nonzero(np.bincount(self.group[rows])))
