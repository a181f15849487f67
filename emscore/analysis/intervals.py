"""95% intervals by resampling whole days, because calls close in time share their luck.

Many days built from a few real ones know no more than those do. So there it is the real calls that
are resampled, each with all its repeats, and the doubt about how busy a day is comes on top.
Figures taken over the same days use the same resamples, so their differences are paired.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from emscore.model.arrays import Floats, Ints
from emscore.simulation.responses import Responses
from emscore.simulation.trials import Evidence

_RESAMPLES = 1000
_FEWEST_BLOCKS, _MOST_BLOCKS = 3, 200
_STEADY_BLOCKS, _LOAD_BLOCKS, _SMALL_SHIFT = 28, 14, 0.1
_PERCENTILE_BINS = 400
_Z = 1.959964


@dataclass(frozen=True)
class Estimate:
    """A figure and its 95% interval, which is None where there are too few days for one."""

    value: float
    low: float | None = None
    high: float | None = None

    def times(self, factor: float) -> "Estimate":
        if self.low is None or self.high is None:
            return Estimate(self.value * factor)
        low, high = sorted((self.low * factor, self.high * factor))
        return Estimate(self.value * factor, low, high)


@dataclass(frozen=True, eq=False)
class Measure:
    """A figure, and its value in each resample."""

    value: float
    resampled: Floats
    blocks: int
    """How many blocks of days hold a call that counts."""
    share_of: int | None = None
    """The number of calls, if the figure is a share of them."""

    def minus(self, other: "Measure") -> "Measure":
        with np.errstate(invalid="ignore"):
            resampled = self.resampled - other.resampled
        return Measure(self.value - other.value, resampled, min(self.blocks, other.blocks))

    @property
    def estimate(self) -> Estimate:
        values, blocks = self.resampled[~np.isnan(self.resampled)], self.blocks
        if blocks < _FEWEST_BLOCKS or not np.isfinite([self.value, *values]).all():
            return Estimate(self.value)
        half = float(stdtrit(blocks - 1, 0.975) * values.std() * np.sqrt(blocks / (blocks - 1)))
        low, high = self.value - half, self.value + half
        if self.share_of is not None:
            # Resampling finds no doubt in 20 out of 20; Wilson's interval does.
            least, most = _wilson(self.value, self.share_of)
            low, high = max(0.0, min(low, least)), min(1.0, max(high, most))
        return Estimate(self.value, low, high)


class _Blocks(NamedTuple):
    """Each call's block, and the blocks' weights in each resample."""

    of_call: Ints
    weights: Floats
    gain: float = 1.0
    """On what the weights change, where they stand for a larger change in the same direction."""

    @classmethod
    def resampled(cls, of_call: Ints, count: int) -> "_Blocks":
        draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
        return cls(of_call, draws.astype(float))


class Resampler:
    """Measures values given per call, in which NaN marks a call that does not count."""

    def __init__(self, day: Ints, hours: Ints) -> None:
        days = np.unique(hours // 24)
        count = min(len(days), _MOST_BLOCKS)
        index = np.searchsorted(days, day).clip(max=len(days) - 1)
        self._blockings = [_Blocks.resampled(index * count // len(days), count)]

    @classmethod
    def of(cls, responses: Responses) -> "Resampler":
        calls, evidence = responses.calls, responses.evidence
        resampler = cls(calls.day, responses.hours)
        if evidence is not None:
            day = calls.day - responses.hours[0] // 24
            resampler._blockings = [_by_source(calls.source, evidence), _by_load(day, evidence)]
        return resampler

    def share(self, ones: Floats, among: Ints | None = None) -> Measure:
        counted = np.isfinite(ones if among is None else ones[among])
        return replace(self.mean(ones, among), share_of=int(counted.sum()))

    def mean(self, values: Floats, among: Ints | None = None) -> Measure:
        """Of the finite values, in these rows or in all."""
        rows = np.flatnonzero(np.isfinite(values if among is None else values[among]))
        rows = rows if among is None else among[rows]
        known, by_blocking = values[rows], []
        with np.errstate(invalid="ignore"):
            for of_call, weights, _ in self._blockings:
                counts = np.bincount(of_call[rows], minlength=weights.shape[1])
                sums = np.bincount(of_call[rows], known, minlength=weights.shape[1])
                by_blocking.append((weights @ sums) / (weights @ counts))
            return self._measure(float(sums.sum() / counts.sum()), by_blocking, rows)

    def percentile(self, values: Floats, share: float) -> Measure:
        rows = np.flatnonzero(~np.isnan(values))
        if not len(rows):
            return self.mean(values)
        rows = rows[np.argsort(values[rows])]
        ranked, bins, by_blocking = values[rows], min(_PERCENTILE_BINS, len(rows)), []
        bin_of = np.arange(len(rows)) * bins // len(rows)
        for of_call, weights, _ in self._blockings:
            counts = np.bincount(of_call[rows] * bins + bin_of, minlength=weights.shape[1] * bins)
            below = np.cumsum(weights @ counts.reshape(-1, bins), axis=1)
            reached = (below >= share * below[:, -1:]).argmax(axis=1)
            # Among many calls a figure moves by less than a bin, so it is found within its bin.
            within = _part_of_bin(below, reached, share) if len(self._blockings) > 1 else 0.5
            rank = ((reached + within) * len(rows) / bins).astype(int).clip(max=len(rows) - 1)
            by_blocking.append(np.where(below[:, -1] > 0, ranked[rank], np.nan))
        return self._measure(percentile(ranked, share), by_blocking, rows)

    def _measure(self, value: float, by_blocking: list[Floats], rows: Ints) -> Measure:
        resampled = by_blocking[0]
        with np.errstate(invalid="ignore"):
            for blocks, each in zip(self._blockings[1:], by_blocking[1:], strict=True):
                resampled = resampled + blocks.gain * (each - value)
        blocks_used = np.count_nonzero(np.bincount(self._blockings[0].of_call[rows]))
        return Measure(value, resampled, int(blocks_used))


def _part_of_bin(below: Floats, reached: Ints, share: float) -> Floats:
    edges, row = np.pad(below, ((0, 0), (1, 0))), np.arange(len(below))
    low, high = edges[row, reached], edges[row, reached + 1]
    part: Floats = (share * below[:, -1] - low) / np.where(high > low, high - low, np.inf)
    return part


def _by_source(source: Ints, evidence: Evidence) -> _Blocks:
    """The real calls by day. A few days are each dealt into parts, for a steadier interval."""
    seen, days = evidence.demand.recorded, len(evidence.days)
    parts = -(-_STEADY_BLOCKS // days) if days >= _FEWEST_BLOCKS else 1
    block = np.searchsorted(evidence.days, seen.day) * parts + np.arange(len(seen)) % parts
    count = min(days * parts, _MOST_BLOCKS)
    of_source = np.zeros(seen.source.max() + 1, dtype=np.int64)
    of_source[seen.source] = block * count // (days * parts)
    return _Blocks.resampled(of_source[source], count)


def _by_load(day: Ints, evidence: Evidence) -> _Blocks:
    """The mean work of n days is in doubt by 1/√n of one day's spread.

    Weighting the simulated days by 1 + z load/√n, for a normal z, shifts their mean by just that.
    """
    load = evidence.load
    block = np.argsort(np.argsort(load)) * _LOAD_BLOCKS // len(load)
    mean_load = np.bincount(block, load) / np.bincount(block)
    shift = _SMALL_SHIFT * np.random.default_rng(1).standard_normal((_RESAMPLES, 1))
    return _Blocks(block[day], 1 + shift * mean_load, len(evidence.days) ** -0.5 / _SMALL_SHIFT)


def percentile(values: Floats, share: float) -> float:
    """By linear interpolation, ignoring NaN; infinite if it falls among unreached calls."""
    values = values[~np.isnan(values)]
    if len(values) == 0:
        return float("nan")
    if np.isinf(np.quantile(values, share, method="higher")):
        return float("inf")
    return float(np.quantile(np.nan_to_num(values), share))


def _wilson(share: float, count: int) -> tuple[float, float]:
    centre = share + _Z**2 / (2 * count)
    half = _Z * float(np.sqrt(share * (1 - share) / count + _Z**2 / (4 * count**2)))
    return (centre - half) / (1 + _Z**2 / count), (centre + half) / (1 + _Z**2 / count)
