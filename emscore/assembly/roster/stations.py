"""What a station column says of a unit's base.

A row names its unit's base with chance `trust`. Otherwise it names a station as the other rows
of its zone do, so a column that gives the station of the call's area earns no trust.
"""

import numpy as np

from emscore.assembly.roster.records import Records
from emscore.assembly.roster.week import WEEK_SLOTS, best_pattern
from emscore.model.arrays import Bools, Floats, Ints

_TRUSTS = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.98)
_FEWEST_JOBS_ELSEWHERE, _CLEAR_SHARE = 10, 0.85


class Stations:
    def __init__(self, records: Records) -> None:
        self._records, jobs, bases = records, records.jobs, len(records.region.bases)
        self._is_named = (jobs.station >= 0) & records.is_counted
        named = jobs.select(self._is_named)
        by_zone = np.zeros((len(records.region.zones), bases))
        np.add.at(by_zone, (named.zone, named.station), 1)
        self._usual = (by_zone + 0.1 / bases) / (by_zone.sum(axis=1, keepdims=True) + 0.1)
        self.counts = np.zeros((len(records.units), bases))
        """[unit, base]"""
        np.add.at(self.counts, (named.unit, named.station), 1)
        is_own = named.station == self.counts.argmax(axis=1)[named.unit]
        usual = self._usual[named.zone, named.station]
        self.trust = max(
            _TRUSTS,
            key=lambda trust: np.log(np.where(is_own, trust, 0) + (1 - trust) * usual).sum(),
        )

    def _rows(self, unit: int) -> Ints:
        rows = self._records.rows[unit]
        return rows[self._is_named[rows]]

    def evidence(self, unit: int, candidates: Ints) -> tuple[Ints, Floats]:
        """Each named job's day, and its log-likelihood [job, candidate]."""
        jobs = self._records.jobs.select(self._rows(unit))
        gain = np.log1p(self.trust / (1 - self.trust) / self._usual[jobs.zone, jobs.station])
        return jobs.day, np.where(jobs.station[:, None] == candidates, gain[:, None], 0)

    def second_base(self, unit: int, base: int, on: Bools) -> tuple[int, Bools] | None:
        """Another base and its half hours, where the column clearly names it in some shifts."""
        counts = np.where(np.arange(self.counts.shape[1]) == base, 0, self.counts[unit])
        if counts.max() < _FEWEST_JOBS_ELSEWHERE or not self.trust:
            return None
        other, jobs = int(counts.argmax()), self._records.jobs.select(self._rows(unit))
        first, second, named = (
            np.bincount(jobs.slot[rows], minlength=WEEK_SLOTS)
            for rows in (jobs.station == base, jobs.station == other, jobs.station >= 0)
        )
        there = best_pattern(3.0 * (second - first)).on & on
        is_clear = all(
            own[when].sum() >= max(_CLEAR_SHARE * named[when].sum(), _FEWEST_JOBS_ELSEWHERE)
            for own, when in ((second, there), (first, on & ~there))
        )
        return (other, there) if is_clear else None
