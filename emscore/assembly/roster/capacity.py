"""Room at the bases, taken unit by unit."""

import numpy as np

from emscore.assembly.roster.week import WEEK_SLOTS
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.region import Region

# Shifts that overlap by this little are a handover, or an error in their inferred ends.
_MOST_TRIMMED_SHARE = 0.15


def capacities(region: Region) -> Floats:
    return np.array([np.inf if base.capacity is None else base.capacity for base in region.bases])


class Room:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._left = np.repeat(capacities(region)[:, None], WEEK_SLOTS, axis=1)

    def take(self, ranking: Ints, on: Bools) -> tuple[int, Bools] | None:
        """The first base with room and the half hours there; then the nearest in use; or None."""
        minutes, in_use = self._region.base_minutes, self._region.bases_in_use
        nearest = in_use[np.argsort(minutes[in_use, minutes[ranking[0]].argmin()], kind="stable")]
        for base in [*ranking.tolist(), *nearest.tolist()]:
            fitting = on & (self._left[base] >= 1)
            if fitting.sum() >= (1 - _MOST_TRIMMED_SHARE) * on.sum():
                self._left[base, fitting] -= 1
                return base, fitting
        return None
