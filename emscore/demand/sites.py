"""Starting points made from the demand alone: candidate bases, and a default deployment."""

from collections.abc import Sequence

import numpy as np

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.region import Region

FEWEST_CALLS = 10
"""Fewer than these could point to a person."""


def busy_zones(call_zone: Ints, zones: int) -> Bools:
    """Where a site may be proposed, since one in a quiet zone shows where its few calls were.

    In a log so thin that most calls are in quiet zones: the busiest, which hold half of them.
    """
    calls = np.bincount(call_zone, minlength=zones)
    return np.asarray(calls >= min(FEWEST_CALLS, np.median(calls[call_zone])))


def propose_sites(
    zone_minutes: Floats,
    demand: Floats,
    count: int,
    served_min: Floats | None = None,
    allowed: Bools | None = None,
) -> list[int]:
    """Zones for up to `count` bases, each in turn cutting the average drive to a call the most.

    `served_min` is each zone's drive from the bases that there already are.
    """
    nearest = np.full(len(demand), 1e9) if served_min is None else served_min
    chosen: list[int] = []
    for _ in range(count):
        average = np.minimum(zone_minutes, nearest) @ demand
        if allowed is not None:
            average[~allowed] = np.inf
        best = int(average.argmin())
        if average[best] >= nearest @ demand - 1e-12:
            break
        chosen.append(best)
        nearest = np.minimum(nearest, zone_minutes[best])
    return chosen


def nearest_demand(region: Region, bases: Ints, demand: Floats) -> Floats:
    """The share of demand that has each of these bases as its nearest."""
    nearest = region.base_minutes[bases].argmin(axis=0)
    return np.bincount(nearest, weights=demand, minlength=len(bases)).astype(float)


def apportion(shares: Floats, units: int, least: Sequence[int], most: Sequence[float]) -> Ints:
    """Whole units in proportion to `shares` (by Sainte-Lague's rule), within the limits."""
    given = np.array(least, dtype=np.int64)
    while given.sum() < units and (room := given < np.array(most)).any():
        given[np.where(room, shares / (given + 0.5), -1).argmax()] += 1
    return given


class ExpectedDrives:
    """Each unit is busy with chance `busy`, and the nearest free one goes.

    expected drive = the nearest base's + sum over k of (k+1-th drive - k-th) * busy ^ (units at
    the k nearest bases)
    """

    def __init__(self, minutes: Floats, demand: Floats, busy: float, most_zones: int) -> None:
        """`minutes` is [base, zone]."""
        if len(demand) > most_zones:
            # Evenly spaced along the demand, so that each stands for an equal share of it.
            zones = np.searchsorted(np.cumsum(demand), (np.arange(most_zones) + 0.5) / most_zones)
            minutes, demand = minutes[:, zones], np.full(most_zones, 1 / most_zones)
        self._order = np.argsort(minutes, axis=0, kind="stable")
        # A call that finds every unit busy is taken to wait as long as the longest drive.
        self._steps = np.diff(np.sort(minutes, axis=0), axis=0, append=minutes.max()) * demand
        self._busy = busy

    def savings(self, posted: Ints) -> Floats:
        """By base: in proportion to what one more unit there would save."""
        powers = self._busy ** np.arange(posted.sum() + 1)
        all_nearer_busy = powers[np.cumsum(posted[self._order], axis=0)]
        beyond = np.cumsum((self._steps * all_nearer_busy)[::-1], axis=0)[::-1]
        return np.asarray(np.bincount(self._order.ravel(), beyond.ravel()), dtype=float)
