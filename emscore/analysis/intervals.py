"""95% intervals by resampling.

Figures taken over the same days use the same resamples, so their differences are paired.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from emscore.analysis.weighting import FEWEST_BLOCKS, OtherCalls, WholeDays
from emscore.model.arrays import Floats, Ints
from emscore.simulation.responses import Responses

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
        if blocks < FEWEST_BLOCKS or not np.isfinite([self.value, *values]).all():
            return Estimate(self.value)
        half = float(stdtrit(blocks - 1, 0.975) * values.std() * np.sqrt(blocks / (blocks - 1)))
        low, high = self.value - half, self.value + half
        if self.share_of is not None:
            # Resampling finds no doubt in 20 out of 20; Wilson's interval does.
            least, most = _wilson(self.value, self.share_of)
            low, high = max(0.0, min(low, least)), min(1.0, max(high, most))
        return Estimate(self.value, low, high)


class Resampler:
    """Measures values given per call, in which NaN marks a call that does not count."""

    def __init__(self, day: Ints, hours: Ints) -> None:
        self._weighting: WholeDays | OtherCalls = WholeDays.of(day, hours)

    @classmethod
    def of(cls, responses: Responses) -> "Resampler":
        calls, evidence = responses.calls, responses.evidence
        resampler = cls(calls.day, responses.hours)
        if evidence is not None:
            resampler._weighting = OtherCalls.of(calls, evidence)
        return resampler

    def share(self, ones: Floats, among: Ints | None = None) -> Measure:
        counted = np.isfinite(ones if among is None else ones[among])
        return replace(self.mean(ones, among), share_of=int(counted.sum()))

    def mean(self, values: Floats, among: Ints | None = None) -> Measure:
        """Of the finite values, in these rows or in all."""
        rows = np.flatnonzero(np.isfinite(values if among is None else values[among]))
        rows = rows if among is None else among[rows]
        known, weighting = values[rows], self._weighting

        def sums_and_counts(block: Ints, blocks: int) -> Floats:
            own = block[rows]
            return np.column_stack([np.bincount(own, each, blocks) for each in (known, None)])

        sums, counts = weighting.totals(sums_and_counts).T
        with np.errstate(invalid="ignore", divide="ignore"):
            value, resampled = float(known.sum() / np.float64(len(known))), sums / counts
        if weighting.gain != 1:
            resampled = value + weighting.gain * (resampled - value)
        return Measure(value, resampled, self._blocks_of(rows))

    def percentile(self, values: Floats, share: float) -> Measure:
        rows = np.flatnonzero(~np.isnan(values))
        if not len(rows):
            return self.mean(values)
        rows = rows[np.argsort(values[rows])]
        ranked, bins, weighting = values[rows], min(_PERCENTILE_BINS, len(rows)), self._weighting
        bin_of = np.arange(len(rows)) * bins // len(rows)

        def counts_by_bin(block: Ints, blocks: int) -> Floats:
            counts = np.bincount(block[rows] * bins + bin_of, minlength=blocks * bins)
            return counts.reshape(blocks, bins).astype(float)

        below = np.cumsum(weighting.totals(counts_by_bin), axis=1)
        reached = (below >= share * below[:, -1:]).argmax(axis=1)
        if weighting.gain == 1:
            rank = (reached + 0.5) * len(rows) / bins
        else:  # A small change of weights moves the figure by less than a bin.
            moved = (reached + _part_of_bin(below, reached, share)) / bins - share
            rank = (share + weighting.gain * moved) * len(rows)
        resampled = np.where(
            below[:, -1] > 0, ranked[rank.astype(int).clip(0, len(rows) - 1)], np.nan
        )
        return Measure(percentile(ranked, share), resampled, self._blocks_of(rows))

    def _blocks_of(self, rows: Ints) -> int:
        return int(np.count_nonzero(np.bincount(self._weighting.block[rows])))


def _part_of_bin(below: Floats, reached: Ints, share: float) -> Floats:
    edges, row = np.pad(below, ((0, 0), (1, 0))), np.arange(len(below))
    low, high = edges[row, reached], edges[row, reached + 1]
    part: Floats = (share * below[:, -1] - low) / np.where(high > low, high - low, np.inf)
    return part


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
