"""Spare vehicles: call signs that work now and then, in the place of a unit that is silent."""

from dataclasses import replace

import numpy as np

from emscore.assembly.roster.records import Jobs, Records
from emscore.model.arrays import WEEK_MIN, Bools, Floats, Ints

_FEWEST_DAYS, _SHORTEST_SPAN_DAYS = 14, 10
# Shares of its days that a call sign works: below the first it may be a spare, and below the
# second it is no part of a weekly roster, whether or not it stands in.
_NOT_ALWAYS, _SELDOM = 0.75, 0.25
_LEAST_STANDING_IN, _MOST_SPARE_SHARE = 0.6, 0.3
_SPELL_GAP_MIN, _LONGEST_SPELL_MIN = 5 * 60, 12 * 60


def without_spares(records: Records) -> tuple[Records, list[int]]:
    """With each spare's jobs given to the unit that it stood in for, or else left out."""
    if records.present[0].sum() < _FEWEST_DAYS:
        return records, []
    jobs, habits = records.jobs, _Habits(records)
    share = np.array([_share_worked(records, unit) for unit in records.units])
    # Where many call signs come and go, that is how the service works.
    if (share[jobs.unit] < 0.5).mean() > _MOST_SPARE_SHARE:
        return records, []
    unit, spares = jobs.unit.copy(), []
    for spare in np.flatnonzero(share < _NOT_ALWAYS).tolist():
        rows = records.rows[spare]
        hosts = np.flatnonzero(share > max(share[spare] + 0.15, 0.5))
        replaced = habits.replaced(jobs.select(rows), hosts)
        is_seldom = share[spare] < _SELDOM and not _is_new(records, spare)
        if is_seldom or (replaced >= 0).sum() >= _LEAST_STANDING_IN * len(rows):
            unit[rows] = replaced
            spares.append(spare)
    return replace(records, jobs=replace(jobs, unit=unit).select(unit >= 0)), spares


def _is_new(records: Records, unit: int) -> bool:
    """At work on most days of the log's last week or so, and never before."""
    days = np.unique(records.jobs.day[records.rows[unit]])
    return len(days) >= 5 and days[0] >= records.present.shape[1] - _SHORTEST_SPAN_DAYS


def _share_worked(records: Records, unit: int) -> float:
    """The share of the weeks in which a call sign works on its weekdays, however quiet it is.

    share = (pairs of its jobs on one weekday, per other week) / (pairs of its jobs on one day)

    It may have joined late or left early, so the days before or after all its jobs are spared.
    """
    days = np.flatnonzero(records.present[unit])
    jobs = np.bincount(records.jobs.day[records.rows[unit]], minlength=days[-1] + 1)[days]
    if not jobs.any():
        return 1.0
    worked = np.flatnonzero(jobs)
    shares = []
    for span in (slice(worked[0], None), slice(worked[-1] + 1)):
        weekday, count = days[span] % 7, jobs[span]
        other_weeks = np.bincount(weekday)[weekday] - 1
        in_other_weeks = np.bincount(weekday, count)[weekday] - count
        across = float((count * in_other_weeks / other_weeks.clip(min=1)).sum())
        within = float((count * (count - 1))[other_weeks > 0].sum())
        if len(count) < _SHORTEST_SPAN_DAYS or (across == 0 and (within or count.sum() == 1)):
            shares.append(0.0)
        elif within - across > 3 * np.sqrt(2 * across) + 6:
            shares.append(across / within)
        else:
            shares.append(1.0)
    return max(shares)


class _Habits:
    """Where and at what hours each unit usually works."""

    def __init__(self, records: Records) -> None:
        self._records, jobs = records, records.jobs
        in_use = records.region.bases_in_use
        self._area_of_zone = records.region.base_minutes[in_use].argmin(axis=0)
        self._by_area = self._affinity(self._area_of_zone[jobs.zone], len(in_use))
        self._by_hour = self._affinity(jobs.slot // 2 % 24, 24)

    def _affinity(self, cell: Ints, cells: int) -> Floats:
        """[unit, cell]: the log of its share of the cell's jobs, over its share of all jobs."""
        counts = np.zeros((len(self._records.units), cells))
        np.add.at(counts, (self._records.jobs.unit, cell), 1)
        overall = (counts.sum(axis=0) + 1) / (counts.sum() + cells)
        own = (counts + 3 * overall) / (counts.sum(axis=1, keepdims=True) + 3)
        return np.asarray(np.log(own / overall))

    def replaced(self, spare: Jobs, hosts: Ints) -> Ints:
        """By job: the unit that was silent throughout that spell of work, and is most like it."""
        firsts = _spell_starts(spare)
        sizes = np.diff(firsts, append=len(spare))
        start_min, end_min = spare.start_min[firsts], np.maximum.reduceat(spare.end_min, firsts)
        best, replaced = np.full(len(firsts), -np.inf), np.full(len(firsts), -1)
        for host in hosts:
            own_min = self._records.jobs.start_min[self._records.rows[host]]
            area = np.add.reduceat(self._by_area[host, self._area_of_zone[spare.zone]], firsts)
            hour = np.add.reduceat(self._by_hour[host, spare.slot // 2 % 24], firsts)
            likeness = area + hour + sizes * np.log(max(len(own_min), 1))
            is_better = (area > 0) & (hour > -0.5 * sizes) & (likeness > best)
            is_better &= ~_any_within(own_min, start_min, end_min)
            is_better &= _works_then_in_other_weeks(own_min, start_min, end_min)
            best[is_better], replaced[is_better] = likeness[is_better], host
        return np.repeat(replaced, sizes)


def _spell_starts(jobs: Jobs) -> Ints:
    """A long spell is cut, since a spare may go from one unit's place straight to another's."""
    firsts = [0]
    for row in range(1, len(jobs)):
        if (
            jobs.start_min[row] - jobs.end_min[row - 1] > _SPELL_GAP_MIN
            or jobs.start_min[row] - jobs.start_min[firsts[-1]] > _LONGEST_SPELL_MIN
        ):
            firsts.append(row)
    return np.array(firsts)


def _any_within(moments: Floats, start_min: Floats, end_min: Floats) -> Bools:
    return np.searchsorted(moments, start_min) < np.searchsorted(moments, end_min)


def _works_then_in_other_weeks(own_min: Floats, start_min: Floats, end_min: Floats) -> Bools:
    in_week = np.sort(own_min % WEEK_MIN)
    from_min = (start_min - 60) % WEEK_MIN
    to_min = from_min + end_min - start_min + 120
    return _any_within(np.append(in_week, in_week + WEEK_MIN), from_min, to_min)
