"""Stand-in bases for units that keep to none: together, where they would keep drives shortest."""

import numpy as np

from emscore.assembly.roster.capacity import capacities
from emscore.demand.sites import posting_order
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.region import Region

_SWEEPS, _HIGHEST_BUSY_SHARE = 4, 0.9


def posting_rankings(on: Bools, region: Region, demand: Floats, busy_units: float) -> list[Ints]:
    """Each unit's bases, the best first. `on` is [unit, half hour of the week].

    With n units on duty, the first n bases of `posting_order` are wanted. A unit has one base, so
    each in turn takes that which brings the cover of the zones nearest to the wanted cover.
    """
    in_use, on_duty = region.bases_in_use, on.sum(axis=0)
    minutes = region.base_minutes[in_use]
    busy = min(busy_units / max(on_duty.mean(), 1e-9), _HIGHEST_BUSY_SHARE)
    order = posting_order(minutes, demand, busy, capacities(region)[in_use], int(on_duty.max()))
    lacking = np.array([np.bincount(order[:n], minlength=len(in_use)) for n in on_duty], float)
    cover = np.exp(-minutes / max(float(minutes.min(axis=0) @ demand), 1.0))
    overlap = (cover * demand) @ cover.T
    size = np.sqrt(overlap.diagonal()).clip(min=1e-12)
    overlap /= np.outer(size, size)
    rankings: dict[int, Ints] = {}
    for _ in range(_SWEEPS):
        # Those on duty when few are come first, as their place matters most.
        for unit in np.argsort(-(on @ (1 / on_duty.clip(min=1))), kind="stable").tolist():
            if unit in rankings:
                lacking[on[unit], rankings[unit][0]] += 1
            rankings[unit] = np.argsort(-overlap @ lacking[on[unit]].sum(axis=0), kind="stable")
            lacking[on[unit], rankings[unit][0]] -= 1
    return [in_use[rankings[unit]] for unit in range(len(on))]
