"""What a unit's drives say of its base, when it had stood idle long enough to be there.

log(drive + 1) = a constant for the priority + log(modelled drive + delay) + noise

The noise is Student's t, because status buttons get pressed late and units are not always in.
"""

import numpy as np

from emscore.assembly.roster.records import Records
from emscore.model.arrays import Floats, Ints

_DELAYS_MIN = (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 9, 14)
_FEWEST_DRIVES, _MOST_DRIVES, _SHORTEST_MIN = 20, 10_000, 0.2
_DEGREES_OF_FREEDOM, _LEAST_SPREAD = 4, 0.1


class Drives:
    def __init__(self, records: Records, bases: Ints) -> None:
        self._records, jobs = records, records.jobs
        self._usable = records.from_base(records.home_min(bases)) & records.is_counted
        self._usable &= jobs.drive_min >= _SHORTEST_MIN
        rows = np.flatnonzero(self._usable)
        self.are_known = len(rows) >= _FEWEST_DRIVES
        self._delay_min, self._spread = 1.0, 1.0
        self._offset = np.zeros(jobs.priority.max() + 1)
        self.point_to_bases = False
        """Whether the units' own bases explain the drives better than any base nearby would."""
        if self.are_known:
            self._fit(rows[:: len(rows) // _MOST_DRIVES + 1], bases)
        else:
            self._usable[:] = False

    def _fit(self, rows: Ints, bases: Ints) -> None:
        jobs, region = self._records.jobs.select(rows), self._records.region
        modelled_min = region.base_minutes[bases[jobs.unit], jobs.zone]

        def law(origin_min: Floats, delay_min: float) -> tuple[float, float, Floats]:
            gaps = np.log1p(jobs.drive_min) - np.log(origin_min + delay_min)
            offset = np.full(len(self._offset), np.median(gaps))
            for priority in np.flatnonzero(np.bincount(jobs.priority) >= _FEWEST_DRIVES):
                offset[priority] = np.median(gaps[jobs.priority == priority])
            return float(np.abs(gaps - offset[jobs.priority]).mean()), delay_min, offset

        error, self._delay_min, self._offset = min(law(modelled_min, d) for d in _DELAYS_MIN)
        self._spread = max(error, _LEAST_SPREAD)
        nearest = np.sort(region.base_minutes[region.bases_in_use], axis=0)[:3]
        nearby_min = ((nearest[0] + nearest.mean(axis=0)) / 2)[jobs.zone]
        self.point_to_bases = error < 0.9 * min(law(nearby_min, d)[0] for d in (*_DELAYS_MIN, 60))

    def evidence(self, unit: int, candidates: Ints) -> tuple[Ints, Floats]:
        """Each drive's day, and its log-likelihood [drive, candidate]."""
        jobs, rows = self._records.jobs, self._records.rows[unit]
        rows = rows[self._usable[rows]]
        modelled_min = self._records.region.base_minutes[candidates][:, jobs.zone[rows]]
        recorded = np.log1p(jobs.drive_min[rows]) - self._offset[jobs.priority[rows]]
        noise = (recorded - np.log(modelled_min + self._delay_min)).T / self._spread
        degrees = _DEGREES_OF_FREEDOM
        return jobs.day[rows], -(degrees + 1) / 2 * np.log1p(noise**2 / degrees)
