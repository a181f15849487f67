"""Stand-in bases for units that keep to none: together, where they would keep drives shortest."""

import numpy as np

from emscore.assembly.roster.capacity import capacities
from emscore.demand.sites import ExpectedDrives
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.region import Region

_SWEEPS, _HIGHEST_BUSY_SHARE = 3, 0.9
_MOST_ZONES, _MOMENTS = 200, 8


def posting_rankings(on: Bools, region: Region, demand: Floats, busy_units: float) -> list[Ints]:
    """Each unit's bases, the best first. `on` is [unit, half hour of the week].

    Each unit in turn takes the base that cuts the expected drive the most over its shifts.
    """
    in_use, on_duty = region.bases_in_use, on.sum(axis=0)
    busy = min(busy_units / on_duty.mean(), _HIGHEST_BUSY_SHARE)
    drives = ExpectedDrives(region.base_minutes[in_use], demand, busy, _MOST_ZONES)
    room, posted = capacities(region)[in_use], np.zeros((on.shape[1], len(in_use)), dtype=np.int64)
    # Those on duty when few are come first, as their place matters most.
    order = np.argsort(-(on @ (1 / on_duty.clip(min=1))), kind="stable")[: on.any(axis=1).sum()]
    rankings: dict[int, Ints] = {}
    for unit in order.tolist() * _SWEEPS:
        slots = np.flatnonzero(on[unit])
        if unit in rankings:
            posted[slots, rankings[unit][0]] -= 1
        moments = slots[((np.arange(_MOMENTS) + 0.5) / _MOMENTS * len(slots)).astype(np.int64)]
        savings = sum(drives.savings(posted[moment]) for moment in moments)
        has_room = posted[slots].max(axis=0) < room
        rankings[unit] = np.argsort(-np.where(has_room, savings, -1), kind="stable")
        posted[slots, rankings[unit][0]] += 1
    return [in_use[rankings[unit]] if unit in rankings else in_use for unit in range(len(on))]
