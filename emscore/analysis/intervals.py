"""95% intervals by resampling whole days, because calls close in time share their luck.

Figures taken over the same days use the same resamples, so their differences are paired.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from emscore.model.arrays import Floats, Ints

_RESAMPLES = 1000
_FEWEST_BLOCKS, _MOST_BLOCKS = 3, 200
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


class Resampler:
    """Measures values given per call, in which NaN marks a call that does not count."""

    def __init__(self, day: Ints, hours: Ints) -> None:
        days = np.unique(hours // 24)
        self._blocks = min(len(days), _MOST_BLOCKS)
        index = np.searchsorted(days, day).clip(max=len(days) - 1)
        self._block = index * self._blocks // len(days)
        chances = np.full(self._blocks, 1 / self._blocks)
        draws = np.random.default_rng(0).multinomial(self._blocks, chances, _RESAMPLES)
        self._weights = draws.astype(float)

    def share(self, ones: Floats) -> Measure:
        mean = self.mean(ones)
        return Measure(mean.value, mean.resampled, mean.blocks, int(np.isfinite(ones).sum()))

    def mean(self, values: Floats) -> Measure:
        """Of the finite values."""
        known = np.isfinite(values)
        counts = np.bincount(self._block[known], minlength=self._blocks)
        sums = np.bincount(self._block[known], values[known], minlength=self._blocks)
        with np.errstate(invalid="ignore"):
            resampled = (self._weights @ sums) / (self._weights @ counts)
            return Measure(float(sums.sum() / counts.sum()), resampled, int((counts > 0).sum()))

    def percentile(self, values: Floats, share: float) -> Measure:
        known = ~np.isnan(values)
        if not known.any():
            return self.mean(values)
        order = np.argsort(values[known])
        ranked, block = values[known][order], self._block[known][order]
        bins = min(_PERCENTILE_BINS, len(ranked))
        counts = np.zeros((self._blocks, bins))
        np.add.at(counts, (block, np.arange(len(ranked)) * bins // len(ranked)), 1)
        below = np.cumsum(self._weights @ counts, axis=1)
        reached = (below >= share * below[:, -1:]).argmax(axis=1)
        middles = ranked[((np.arange(bins) + 0.5) * len(ranked) / bins).astype(int)]
        resampled = np.where(below[:, -1] > 0, middles[reached], np.nan)
        return Measure(percentile(ranked, share), resampled, len(np.unique(block)))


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
