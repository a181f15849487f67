"""Fit driving speeds and their spread, so that modelled drives are distributed like recorded ones.

Quantiles are matched rather than means, because a status button pressed late or twice leaves
recorded drives of nothing and of hours.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtri

from emscore.model.arrays import Floats, Ints
from emscore.model.calibration import TIMES_OF_DAY, Calibration

FEWEST_DRIVES = 50
LIMITS = {"speed": (0.2, 5.0), "delay_min": (0.0, 15.0), "spread": (0.0, 1.0)}
# Standards are decided by the slower drives.
_QUANTILES = (0.3, 0.5, 0.7, 0.8, 0.9)
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_DRIVES_PER_BAND, _MOST_BANDS = 150, 5
# A group gets a speed of its own if it differs by this much, and by this many standard errors.
_LEAST_DIFFERENCE, _STANDARD_ERRORS = 0.03, 2.5
_SPREAD_FACTORS = tuple(step / 20 for step in range(12, 29))
# Of the distance from the median to the 90th percentile, for normal values: its error times √n.
_WIDTH_ERROR = 1.3


@dataclass(frozen=True, eq=False)
class Drives:
    """Drives to a scene. Where the start is not known, `modelled_min` is a simulated one's."""

    recorded_min: Floats
    modelled_min: Floats
    remoteness: Floats
    """Sorts the drives from short to long without looking at the recorded minutes."""
    priority: Ints
    time_of_day: Ints

    @cached_property
    def luck(self) -> Floats:
        """Standard normal values, spread evenly over alike drives so that they add no noise."""
        rank = np.argsort(np.lexsort((self.modelled_min, self.time_of_day, self.priority)))
        return np.asarray(ndtri((rank + 0.5) * _GOLDEN_RATIO % 1), dtype=float)

    def predicted_min(self, values: Calibration) -> Floats:
        speed = np.take(values.speed_by_priority, self.priority - 1, mode="clip")
        speed = speed * np.take(values.speed_by_time_of_day, self.time_of_day)
        minutes: Floats = values.minutes(self.modelled_min) / speed
        spread = values.spread * np.take(values.spread_by_priority, self.priority - 1, mode="clip")
        return np.asarray(minutes * np.exp(spread * self.luck), dtype=float)

    def pace(self, values: Calibration, rows: Ints | None = None) -> tuple[float, float]:
        """The log of recorded over predicted minutes, and its standard error."""
        rows = np.arange(len(self.priority)) if rows is None else rows
        recorded, modelled = (
            np.log(np.quantile(each[rows], _QUANTILES) + 0.1)
            for each in (self.recorded_min, self.predicted_min(values))
        )
        sigma = (recorded[-1] - recorded[1]) / 1.28
        return float((recorded - modelled).mean()), float(sigma * np.sqrt(2 / len(rows)))


def fit_speeds(drives: Drives, start: Calibration, held: Collection[str]) -> Calibration:
    """One round from `start`, in which the values named in `held` stay as they are."""
    values = start
    if "speed_by_priority" not in held:
        flat = replace(values, speed_by_priority=(1.0,))
        speeds = _group_speeds(drives, flat, drives.priority - 1, int(drives.priority.max()))
        values = replace(values, speed_by_priority=tuple((speeds / speeds[0]).tolist()))
    if "speed_by_time_of_day" not in held:
        flat = replace(values, speed_by_time_of_day=(1.0,) * len(TIMES_OF_DAY))
        speeds = _group_speeds(drives, flat, drives.time_of_day, len(TIMES_OF_DAY))
        values = replace(values, speed_by_time_of_day=tuple(speeds.tolist()))
    if {"spread", "spread_by_priority"} & set(held):
        return _with_shape(drives, values, held)
    values = _with_shape(drives, replace(values, spread_by_priority=(1.0,)), held)
    return replace(values, spread_by_priority=_priority_spreads(drives, values))


def corrected_priority_speeds(replayed: Drives, speeds: tuple[float, ...]) -> tuple[float, ...]:
    """`replayed` has drives that were simulated with these speeds. Empty if they will do."""
    factors = _group_speeds(replayed, Calibration(), replayed.priority - 1, len(speeds))
    corrected = np.round(speeds * factors / factors[0], 2)
    return tuple(corrected.tolist()) if (factors != 1).any() else ()


def _with_shape(drives: Drives, values: Calibration, held: Collection[str]) -> Calibration:
    """The speed, the delay and the spread of all drives together."""
    bands = int(np.clip(len(drives.luck) // _DRIVES_PER_BAND, 1, _MOST_BANDS))
    # Telling a delay from a low speed takes short drives and long ones.
    free = [name for name in LIMITS if name not in held and (name != "delay_min" or bands > 1)]
    if not free:
        return values
    members = np.array_split(np.argsort(drives.remoteness, kind="stable"), bands)

    def shape(minutes: Floats) -> Floats:
        return np.log([np.quantile(minutes[rows], _QUANTILES) + 0.1 for rows in members]).ravel()

    def tried(numbers: Floats) -> Calibration:
        return replace(values, **dict(zip(free, numbers.tolist(), strict=True)))

    wanted, (low, high) = shape(drives.recorded_min), np.array([LIMITS[name] for name in free]).T
    # Shifted by 1, so that a value at 0 still gets steps long enough to move the quantiles.
    found = least_squares(
        lambda shifted: shape(drives.predicted_min(tried(shifted - 1))) - wanted,
        np.clip([getattr(values, name) for name in free], low + 0.1, high - 0.1) + 1,
        bounds=(low + 1, high + 1),
        diff_step=0.01,
        max_nfev=12,
    )
    return tried(found.x - 1)


def _priority_spreads(drives: Drives, values: Calibration) -> tuple[float, ...]:
    """A factor for each priority whose slow drives are clearly nearer its median, or further."""

    def width(minutes: Floats) -> float:
        median, slow = np.log(np.quantile(minutes, [0.5, 0.9]) + 0.1)
        return float(slow - median)

    tried = {
        factor: drives.predicted_min(replace(values, spread_by_priority=(factor,)))
        for factor in _SPREAD_FACTORS
    }
    factors = [1.0] * int(drives.priority.max())
    for index in range(len(factors)):
        if len(rows := np.flatnonzero(drives.priority == index + 1)) >= _DRIVES_PER_BAND:
            recorded = width(drives.recorded_min[rows])
            gaps = {factor: abs(width(each[rows]) - recorded) for factor, each in tried.items()}
            error = _WIDTH_ERROR * recorded / np.sqrt(len(rows))
            if gaps[1.0] > max(_LEAST_DIFFERENCE, _STANDARD_ERRORS * error):
                factors[index] = min(gaps, key=gaps.__getitem__)
    return tuple(factors) if set(factors) != {1.0} else (1.0,)


def _group_speeds(drives: Drives, values: Calibration, group: Ints, groups: int) -> Floats:
    """Each group's speed against that of all drives; all 1 unless some group clearly differs."""
    overall, _ = drives.pace(values)
    gaps, is_clear = np.zeros(groups), False
    for index in range(groups):
        if len(rows := np.flatnonzero(group == index)) >= FEWEST_DRIVES:
            own, error = drives.pace(values, rows)
            gaps[index] = own - overall
            is_clear |= abs(own - overall) > max(_LEAST_DIFFERENCE, _STANDARD_ERRORS * error)
    return np.exp(-gaps * is_clear).clip(1 / 3, 3)
