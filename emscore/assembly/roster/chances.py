"""When a unit could have been sent and was not. That is what shows it to be off duty."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import expit

from emscore.assembly.roster.choices import ChoiceRule, log_minutes
from emscore.assembly.roster.records import Records, outside
from emscore.model.arrays import Floats, Ints

_NEGLIGIBLE_LOG_ODDS, _AT_WORK_MIN = -4, 180
# Where misses far outnumber jobs, the likelihood in `shifts.py` is that of a Poisson process.
_EXPOSURE_SCALE = 100


class Misses(NamedTuple):
    """Jobs that went to others while the unit was free, and its chance of each if on duty."""

    rows: Ints
    weight: Floats


class Chances(Protocol):
    def misses(self, unit: int) -> Misses: ...


class ChancesFromBases:
    """A unit at its base misses a job by as much as it was nearer than the unit that went.

    weight = 1 / (1 + (its drive / the other's drive) ^ sharpness)

    Between two units of one base, it is the share of such ties that the unit wins.
    """

    def __init__(self, records: Records, bases: Ints, rule: ChoiceRule) -> None:
        self._records, self._bases, self._rule = records, bases, rule
        region, jobs = records.region, records.jobs
        self._home_min = records.home_min(bases)
        self._from_base = records.from_base(self._home_min)
        sent_min = region.base_minutes[bases[jobs.unit], jobs.zone]
        # A unit on its way home may have been nearer than its base.
        from_last_min = region.minutes[jobs.end_node[records.previous], jobs.zone]
        sent_min = np.where(self._from_base, sent_min, np.fmin(sent_min, from_last_min))
        self._sent = (rule.sharpness * log_minutes(sent_min)).astype(np.float32)

    def misses(self, unit: int) -> Misses:
        records, jobs, base = self._records, self._records.jobs, self._bases[unit]
        own = self._rule.sharpness * log_minutes(records.region.base_minutes[base])
        log_odds = self._sent - own.astype(np.float32).take(jobs.zone)
        is_free = records.is_free(unit, self._home_min, jobs.start_min)
        rows = np.flatnonzero(is_free & (log_odds > _NEGLIGIBLE_LOG_ODDS))
        rows = rows[records.counted[unit, jobs.day[rows]]]
        other = jobs.unit[rows]
        is_tie = (self._bases[other] == base) & self._from_base[rows]
        return Misses(rows, np.where(is_tie, self._rule.ties[unit, other], expit(log_odds[rows])))


class ChancesAnywhere:
    """With no bases to go by, the units that are at work and free share each job equally."""

    def __init__(self, records: Records) -> None:
        self._records, jobs = records, records.jobs
        free = np.ones(len(jobs), dtype=np.int32)
        for unit, rows in enumerate(records.rows):
            starts, ends = jobs.start_min[rows] - _AT_WORK_MIN, jobs.end_min[rows] + _AT_WORK_MIN
            at_work = ~outside(starts, ends, jobs.start_min)
            free += at_work & records.is_free(unit, jobs.end_min, jobs.start_min)
        self._weight = _EXPOSURE_SCALE / free

    def misses(self, unit: int) -> Misses:
        records, jobs = self._records, self._records.jobs
        is_free = records.is_free(unit, jobs.end_min, jobs.start_min)
        rows = np.flatnonzero(is_free & records.counted[unit].take(jobs.day))
        return Misses(rows, self._weight[rows])
