"""Serve a sample's calls in order, each from the nearest base that has a unit in.

This is the papers' own simulator: ours with lost calls and dispatch from base, reduced to tables
so that a search can call it a million times. The tests hold the two equal.
"""

from bisect import bisect_left

import numpy as np

from emscore.methods.papers.call_models.sample import Sample
from emscore.model.arrays import Floats, Ints
from emscore.model.standard import ON_TIME_TOLERANCE_MIN
from emscore.simulation.compiled import entry

NOBODY = -1


@entry
def _play(
    allocations: Ints,
    start_min: Floats,
    bases: Ints,
    response_min: Floats,
    back_min: Floats,
    limit_min: float,
    farthest_min: float,
) -> tuple[Ints, Ints]:
    """The calls within `limit_min` for each allocation, and each call's base in the last."""
    on_time, served = np.zeros(len(allocations), np.int64), np.empty(len(start_min), np.int64)
    for row, counts in enumerate(allocations):
        ends, free_min = np.cumsum(counts), np.full(counts.sum(), -np.inf)
        for call in range(len(start_min)):
            served[call], rank = NOBODY, 0
            while (
                served[call] == NOBODY
                and rank < len(counts)
                and response_min[call, rank] < farthest_min
            ):
                base = bases[call, rank]
                for unit in range(ends[base] - counts[base], ends[base]):
                    if free_min[unit] <= start_min[call]:
                        free_min[unit], served[call] = back_min[call, rank], base
                        on_time[row] += response_min[call, rank] < limit_min
                        break
                rank += 1
    return on_time, served


class InOrder:
    """With `serve_late` off, a call that would be late gets nobody, as the linear models allow."""

    def __init__(self, sample: Sample, *, serve_late: bool) -> None:
        self._sample, self._serve_late = sample, serve_late
        self._bases = np.ascontiguousarray(sample.nearest_first)
        self._response_min, self._back_min = (
            np.ascontiguousarray(np.take_along_axis(table, self._bases, axis=1))
            for table in (sample.response_min, sample.back_min)
        )

    def _play(self, allocations: Ints, minutes: float) -> tuple[Ints, Ints]:
        limit_min = float(minutes) + ON_TIME_TOLERANCE_MIN
        return _play(
            np.ascontiguousarray(np.atleast_2d(allocations)),
            self._sample.start_min,
            self._bases,
            self._response_min,
            self._back_min,
            limit_min,
            np.inf if self._serve_late else limit_min,
        )

    def on_time(self, allocations: Ints, minutes: float) -> Ints:
        """For each allocation, one to a row, the calls reached within `minutes`."""
        return self._play(allocations, minutes)[0]

    def bases(self, counts: Ints, minutes: float) -> Ints:
        """The base that serves each call, or NOBODY."""
        return self._play(counts, minutes)[1]

    def minutes_for(self, counts: Ints, needed: int) -> float:
        """A short time within which this allocation reaches `needed` calls; infinite if none."""
        times = possible_minutes(self._sample.response_min[:, counts > 0])
        index = bisect_left(
            times, True, key=lambda minutes: self.on_time(counts, minutes)[0] >= needed
        )
        return float(times[index]) if index < len(times) else np.inf


def possible_minutes(response_min: Floats) -> Floats:
    return np.unique(response_min[np.isfinite(response_min)])
