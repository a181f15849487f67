"""The demand model: fitted to a log's training days, it draws new calls."""

from dataclasses import dataclass, replace

import numpy as np

from emscore.demand.arrivals import BAND_OF_HOUR, BANDS, Arrivals
from emscore.demand.profile import shrunk_shares
from emscore.model.arrays import Floats, Ints
from emscore.model.calls import Calls
from emscore.model.log import Log
from emscore.model.region import Region


@dataclass(frozen=True, eq=False)
class DemandModel:
    arrivals: Arrivals
    priorities: Ints
    priority_shares: Floats
    """[band, priority]"""
    zone_shares: Floats
    """[band, priority, zone]"""
    recorded: Calls
    """The calls that lend their durations, districts and hospitals."""
    zone_district: Ints

    @property
    def calls_per_hour(self) -> Floats:
        return self.arrivals.calls_per_hour

    @property
    def zone_shares_by_hour(self) -> Floats:
        """[hour of week, zone], over all priorities."""
        by_band: Floats = np.einsum("bp,bpz->bz", self.priority_shares, self.zone_shares)
        return by_band[BAND_OF_HOUR]

    def draw(self, hours: Ints, rng: np.random.Generator) -> Calls:
        """In these hours, counted from day 0."""
        time, band = self.arrivals.draw(hours, rng)
        level = _draw_from_rows(self.priority_shares, band, rng)
        zone_rows = self.zone_shares.reshape(-1, self.zone_shares.shape[-1])
        zone = _draw_from_rows(zone_rows, band * len(self.priorities) + level, rng)
        # All of a call's durations come from one recorded call, so they keep their correlations.
        recorded, priority, zones = self.recorded, self.priorities[level], len(self.zone_district)
        twin = _pick_alike(recorded.priority, priority, rng)
        if recorded.further_min.shape[1]:  # The types of unit that are needed vary by place.
            near = _pick_alike(
                recorded.priority * zones + recorded.zone, priority * zones + zone, rng
            )
            twin = np.where(near >= 0, near, twin)
        neighbour = _pick_alike(self.recorded.zone, zone, rng)
        carried = np.flatnonzero(self.recorded.transported)
        patient = _pick_alike(self.recorded.zone[carried], zone, rng)
        return replace(
            self.recorded.select(twin),
            id=np.full(len(time), "", dtype=object),
            received_min=time,
            clock_min=time,
            zone=zone,
            district=np.where(
                neighbour >= 0, self.recorded.district[neighbour], self.zone_district[zone]
            ),
            hospital=np.append(self.recorded.hospital[carried], -1)[patient],
        )

    def with_durations(self, calls: Calls, rng: np.random.Generator) -> Calls:
        """These calls, each with all the durations of one recorded call of its priority."""
        twin = _pick_alike(_kinds(self.recorded), _kinds(calls), rng)
        twin = np.where(twin >= 0, twin, rng.integers(len(self.recorded), size=len(twin)))
        carried = np.flatnonzero(self.recorded.transported)
        patient = _pick_alike(self.recorded.zone[carried], calls.zone, rng)
        kept = ("id", "received_min", "clock_min", "zone", "district", "priority")
        return replace(
            self.recorded.select(twin),
            hospital=np.append(self.recorded.hospital[carried], -1)[patient],
            **{name: getattr(calls, name) for name in kept},
        )


def fit_demand(region: Region, log: Log) -> DemandModel:
    calls = log.training_calls
    priorities, level = np.unique(calls.priority, return_inverse=True)
    counts = np.zeros((BANDS, len(priorities), len(region.zones)), dtype=np.int64)
    np.add.at(counts, (BAND_OF_HOUR[calls.hour_of_week], level, calls.zone), 1)
    if (weight := region.zones.weight) is not None:
        zone_shares = np.broadcast_to(weight / weight.sum(), counts.shape)
    else:
        overall = counts.sum(axis=(0, 1)) / len(calls)
        by_band = shrunk_shares(counts.sum(axis=1), overall)
        by_priority = shrunk_shares(counts.sum(axis=0), overall)
        zone_shares = by_band[:, None] * by_priority / np.where(overall > 0, overall, 1)
        zone_shares /= zone_shares.sum(axis=2, keepdims=True)
    return DemandModel(
        arrivals=Arrivals.on(log, log.training_days),
        priorities=priorities,
        priority_shares=shrunk_shares(counts.sum(axis=2), np.bincount(level) / len(calls)),
        zone_shares=zone_shares,
        recorded=calls,
        zone_district=region.zones.district,
    )


def _kinds(calls: Calls) -> Ints:
    """Alike for calls of one priority that need the same types of unit."""
    is_needed = np.isfinite(calls.further_min[:, :, 0])
    types = is_needed.shape[1]
    kinds: Ints = (calls.priority * (types + 1) + calls.need) << types
    kinds += is_needed @ 2 ** np.arange(types)
    return kinds


def _draw_from_rows(shares: Floats, row: Ints, rng: np.random.Generator) -> Ints:
    """For each entry of `row`, a column drawn by that row's shares."""
    drawn = np.empty(len(row), dtype=np.int64)
    for each in np.unique(row):
        members = row == each
        drawn[members] = rng.choice(shares.shape[1], size=members.sum(), p=shares[each])
    return drawn


def _pick_alike(keys: Ints, wanted: Ints, rng: np.random.Generator) -> Ints:
    """For each wanted key, the index of a random equal entry of `keys`, or -1."""
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], wanted, side="left")
    count = np.searchsorted(keys[order], wanted, side="right") - first
    offset = (rng.random(len(wanted)) * count).astype(np.int64)
    return np.append(order, -1)[np.where(count > 0, first + offset, -1)]
