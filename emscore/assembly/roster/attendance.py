"""How often each call sign is at work in each hour of the week, with no weekly pattern assumed.

Its jobs are joined into shifts, unless the wait between two is longer than chance explains.
"""

import numpy as np

from emscore.assembly.roster.records import Jobs, Records
from emscore.model.arrays import WEEK_HOURS, Bools, Floats, Ints
from emscore.model.log import Log

# No shorter wait ends a shift, and of the breaks found this share may be long waits on duty.
_SHIFT_GAP_MIN, _FALSE_BREAKS, _FEWEST_WAITS = 4 * 60, 0.05, 20
# A unit is off duty in hours with this small a share of the jobs to be expected, if those are many.
_RARE_SHARE, _JOBS_THAT_PROVE_ABSENCE = 0.05, 8
_BUSY_WAIT_MIN, _REST_MIN = 90, 8 * 60
# One hour of the week is pulled towards that hour of other days, as if by this many more weeks.
_WEEKS_OF_PULL = 2


def attendance(records: Records, log: Log) -> Floats:
    """[unit, hour of week]: the share of the training weeks in which it is on duty then."""
    jobs, is_training = records.jobs, records.jobs.day < log.first_test_day
    by_unit = [jobs.select(rows[is_training[rows]]) for rows in records.rows]
    days_read = log.training_days[np.take(records.present.any(axis=0), log.training_days)]
    hours = log.hours_covered(days_read)
    all_sent = np.bincount(_hour_of_day(jobs)[is_training], minlength=24)
    exposure, pace = log.exposure(days_read), (all_sent + 1).astype(float)
    # How often a waiting unit is sent depends on how many share the calls, so this runs twice.
    for _ in range(2):
        seen = np.array(
            [
                np.bincount(hours % WEEK_HOURS, _on_duty(own, hours, all_sent, pace), WEEK_HOURS)
                for own in by_unit
            ]
        )
        pace = (all_sent + 1) / (seen.reshape(-1, 24).sum(axis=0) + 1)
    days = exposure.reshape(7, 24).sum(axis=0)
    daily = seen.reshape(-1, 7, 24).sum(axis=1) / days.clip(min=1)
    daily[:, days == 0] = daily[:, days > 0].mean(axis=1, keepdims=True)
    duty: Floats = (seen + _WEEKS_OF_PULL * np.tile(daily, 7)) / (exposure + _WEEKS_OF_PULL)
    return duty


def _hour_of_day(jobs: Jobs) -> Ints:
    return jobs.slot // 2 % 24


def _on_duty(own: Jobs, hours: Ints, all_sent: Ints, pace: Floats) -> Floats:
    """The share of each hour that lies in one of this unit's shifts."""
    if not len(own):
        return np.zeros(len(hours))
    sent = np.bincount(_hour_of_day(own), minlength=24)
    absent = _absent_hours(sent, all_sent)
    # Waits are measured on a clock that runs fast in busy hours, and stands still in absent ones.
    clock_min = 60.0 * np.arange(hours[0] - 24, hours[-1] + 49)
    pace = np.where(absent, 1e-6, pace)[(clock_min[:-1] // 60 % 24).astype(np.int64)]
    pace = np.where(np.isin(clock_min[:-1] // 60, hours), pace, 1e-6)
    clock = np.append(0, np.cumsum(pace))
    start_min, end_min = own.start_min, np.maximum.accumulate(own.end_min)
    start, end = np.interp(start_min, clock_min, clock), np.interp(end_min, clock_min, clock)
    waits = (start[1:] - end[:-1]).clip(min=0)
    is_long = start_min[1:] - end_min[:-1] > _SHIFT_GAP_MIN
    # A unit with few jobs, all far apart, has no usual wait to go by.
    breaks = is_long
    if len(waits) >= _FEWEST_WAITS:
        breaks = np.zeros(len(waits), dtype=bool)
        for _ in range(3):
            breaks = is_long & _too_long(waits, float(np.median(waits[~breaks]) / np.log(2)))
    # A busy unit's jobs mark its shifts closely, so every wait as long as a rest is a break.
    if len(waits) and np.median(start_min[1:] - end_min[:-1]) < _BUSY_WAIT_MIN:
        breaks |= start_min[1:] - end_min[:-1] > _REST_MIN
    usual = float(waits[~breaks].mean()) if (~breaks).any() else 0.0
    # A shift starts a usual wait before its first job. At its end, waiting and overtime cancel out.
    starts = np.interp(start[np.append(True, breaks)] - usual, clock, clock_min)
    edges = np.maximum.accumulate(
        np.column_stack([starts, end_min[np.append(breaks, True)]]).ravel()
    )
    if clock[-1] - end[-1] < 3 * usual:
        edges[-1] = max(edges[-1], clock_min[-1])  # The records end; the shift need not.
    worked = np.append(0, np.cumsum(np.where(np.arange(len(edges) - 1) % 2, 0, np.diff(edges))))
    minutes = np.interp(60 * hours + 60, edges, worked) - np.interp(60 * hours, edges, worked)
    return np.where(absent[hours % 24], 0, minutes / 60)


def _too_long(waits: Floats, usual: float) -> Bools:
    """Longer than a unit on duty waits by chance, by Benjamini and Hochberg's rule.

    The more such waits a unit has, the more surely it works in shifts, and the less it takes.
    """
    ranked = np.sort(waits)[::-1]
    by_chance = len(waits) * np.exp(-ranked / max(usual, 1e-9))
    proven = ranked[by_chance <= _FALSE_BREAKS * np.arange(1, len(waits) + 1)]
    return waits >= float(proven.min(initial=np.inf))


def _absent_hours(sent: Ints, all_sent: Ints) -> Bools:
    """A quiet unit's nights off are no longer than its waits, but they come at the same hours."""
    expected = all_sent * np.average(sent / all_sent.clip(min=1), weights=sent)
    is_rare, first = sent <= _RARE_SHARE * expected, int(sent.argmax())
    run = np.roll(np.cumsum(np.roll(~is_rare, -first)), first)
    absent: Bools = is_rare & (
        np.bincount(run, np.where(is_rare, expected, 0))[run] >= _JOBS_THAT_PROVE_ABSENCE
    )
    return absent
