"""The days on which units were added, dropped, re-timed or moved."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from emscore.assembly.roster.bases import Evidence
from emscore.assembly.roster.fit import Fit
from emscore.assembly.roster.records import Records
from emscore.assembly.roster.shifts import (
    Expectation,
    Tally,
    fit_week,
    likeliest_pattern,
    week_slots,
)
from emscore.assembly.roster.week import DAY_SLOTS, NEVER, Pattern
from emscore.model.arrays import Bools, Floats

# Less than a week shows no weekly pattern, and may be a vehicle in the workshop.
_FEWEST_DAYS = 7
# In log-likelihood: to look closer, to believe a change, and to tell two dates apart.
_HINT, _PROOF, _DATE_DOUBT = 8.0, 14.0, 5.0
_PROOF_OF_A_MOVE, _LEAST_SUPPORT = 25.0, 3.0
_MOST_CHANGES, _OUT_OF_USE_SHARE, _NIGHT_SLOTS = 3, 0.08, 14
_LONGEST_CYCLE_DAYS, _CYCLE_COST = 28, 8.0
_TRAINING_DAYS_THAT_SUFFICE = 21


class Change(NamedTuple):
    unit: int
    likelihood: Floats
    """By day: the log-likelihood that this is the first day of the new roster, at most 0."""


def change_days(fit: Fit) -> dict[int, int]:
    """For each unit that changed, the first day of its latest roster."""
    changes = [
        Change(unit, likelihood - likelihood.max())
        for unit in fit.records.units
        if (likelihood := _latest_change(fit, unit)) is not None
    ]
    # Rosters change for many units at once, and a quiet unit alone shows the day poorly.
    found: dict[int, int] = {}
    while changes:
        support = sum(each.likelihood.clip(min=-_DATE_DOUBT) for each in changes)
        day = int(np.argmax(support))
        found |= {each.unit: day for each in changes if each.likelihood[day] > -_DATE_DOUBT}
        changes = [each for each in changes if each.unit not in found]
    return found


def _latest_change(fit: Fit, unit: int) -> Floats | None:
    days, daily = fit.records.counted[unit], fit.tallies[unit]
    latest, on, expected = None, fit.weeks[unit].pattern.on, fit.weeks[unit].expected
    for _ in range(_MOST_CHANGES):
        likelihood = _retimed(daily, days, on)
        if likelihood is None and fit.evidence:
            likelihood = _moved(fit.evidence[unit], days)
        if likelihood is None or not _is_weekly_on_both_sides(daily, days, likelihood, expected):
            break
        latest, days = likelihood, days & (np.arange(len(days)) >= likelihood.argmax())
        on = _pattern_in(daily, fit.records.counted[unit], days).on
    return latest


def _possible_starts(days: Bools) -> Bools:
    before = _before(days.astype(float))
    return np.asarray(days & (before >= _FEWEST_DAYS) & (days.sum() - before >= _FEWEST_DAYS))


def _before(by_day: Floats) -> Floats:
    """For each day, the sum over the days before it."""
    return np.cumsum(by_day, axis=0) - by_day


def _retimed(daily: Tally, days: Bools, on: Bools) -> Floats | None:
    """Two weekly patterns, one after the other, that explain far more than `on` alone.

    A unit that was added or dropped has no duty in one of them.
    """
    possible, slots = _possible_starts(days), week_slots(len(days))
    if not possible.any() or not on.any():
        return None
    # Days without duty in the pattern would make the unit look quiet.
    worked = on[slots] & (days & daily.jobs.any(axis=1))[:, None]
    score = np.where(days[:, None], daily.score(daily.odds(worked)), 0)
    hint = np.where(possible, _contradiction(score, on[slots]), -np.inf)
    if hint.max() < _HINT:
        return None
    likelihood = hint
    for _ in range(2):
        is_later = np.arange(len(days)) >= likelihood.argmax()
        old, new = (_pattern_in(daily, days, days & part) for part in (~is_later, is_later))
        gain = np.where(old.on[slots], score, 0) - np.where(new.on[slots], score, 0)
        # The old roster's last night shift runs into the first day of the new.
        last_night = gain[:, :_NIGHT_SLOTS].sum(axis=1).clip(min=0)
        likelihood = np.where(possible, _before(gain.sum(axis=1)) + last_night, -np.inf)
    is_later = np.arange(len(days)) >= likelihood.argmax()
    both = np.where(is_later[:, None], new.on[slots], old.on[slots])
    one = max(score[each[slots]].sum() for each in (on, old.on, new.on))
    if score[both].sum() - one < _PROOF + min(old.cost, new.cost):
        return None
    # A rotation also fits one pattern in one week and another in the next.
    as_change = score[both].sum()
    if old.on.any() and new.on.any():
        as_change -= max(old.cost, new.cost)
    either = (old.on | new.on).reshape(7, -1)
    as_rotation = max(
        _as_rotation(np.where(hours, score, 0), days)
        for hours in (either.any(axis=0), either.ravel()[slots])
    )
    return likelihood if as_change > as_rotation else None


def _pattern_in(daily: Tally, days: Bools, part: Bools) -> Pattern:
    jobs = daily.jobs.sum(axis=1)
    if is_out_of_use(jobs[part].mean(), jobs[days & ~part].mean()):
        return NEVER
    return likeliest_pattern(daily.weekly(part))


def is_out_of_use(jobs_a_day: float, otherwise: float) -> bool:
    """A call sign that is not on the roster may still turn up now and then."""
    return jobs_a_day <= _OUT_OF_USE_SHARE * otherwise


def _as_rotation(score: Floats, days: Bools) -> float:
    """The worth of the same hours on the days of any cycle, at a coin's toss for each of them."""
    rolled = (np.roll(score, -start).sum(axis=1) for start in range(0, DAY_SLOTS, 2))
    by_day = max(rolled, key=lambda each: each.clip(min=0).sum())[days]
    worths = [
        np.bincount(np.flatnonzero(days) % cycle, by_day).clip(min=0).sum() - np.log(2) * cycle
        for cycle in range(2, min(_LONGEST_CYCLE_DAYS, len(by_day) // 2) + 1)
    ]
    on_any_days = by_day.clip(min=0).sum() - np.log(2) * len(by_day)
    return float(max(on_any_days, max(worths) - _CYCLE_COST))


def _is_weekly_on_both_sides(
    daily: Tally,
    days: Bools,
    likelihood: Floats,
    expected: Expectation,
    further: int = _MOST_CHANGES - 1,
) -> bool:
    """Whether the unit keeps to a pattern before the change and after, but for further changes."""
    is_later = np.arange(len(days)) >= likelihood.argmax()
    for part in (days & ~is_later, days & is_later):
        week = fit_week(daily, part, expected)
        if week.is_regular or _pattern_in(daily, days, part) is NEVER:
            continue
        again = _retimed(daily, part, week.pattern.on) if further else None
        if again is None or not _is_weekly_on_both_sides(daily, part, again, expected, further - 1):
            return False
    return True


def _contradiction(score: Floats, on: Bools) -> Floats:
    """By day: how strongly the days before it, or from it on, speak against the pattern.

    Each hour of the day is judged by itself, and so is each weekday.
    """
    is_weekday = np.arange(len(score))[:, None] % 7 == np.arange(7)
    against = [np.where(on, -score, 0), np.where(on, 0, score)]
    by_hour = np.hstack([each.reshape(len(score), 24, -1).sum(axis=2) for each in against])
    by_weekday = np.hstack([np.where(is_weekday, each.sum(axis=1)[:, None], 0) for each in against])
    totals = [
        part.clip(min=0).sum(axis=1)
        for cells in (by_hour, by_weekday)
        for part in (_before(cells), cells.sum(axis=0) - _before(cells))
    ]
    return np.asarray(np.max(totals, axis=0))


def _moved(evidence: Evidence, days: Bools) -> Floats | None:
    """Two bases, one after the other, that explain far more than either."""
    by_day = np.where(days[:, None], evidence.by_day, 0)
    before = _before(by_day.sum(axis=0))
    after = by_day.sum(axis=(0, 1)) - before
    likelihood = np.where(_possible_starts(days), before.max(axis=1) + after.max(axis=1), -np.inf)
    day = int(likelihood.argmax())
    if likelihood[day] - after[0].max() < _PROOF_OF_A_MOVE:
        return None
    lead = by_day[:, :, after[day].argmax()] - by_day[:, :, before[day].argmax()]
    stations, drives, choices = np.minimum(-lead[:, :day].sum(axis=1), lead[:, day:].sum(axis=1))
    # Roadworks change a unit's drives, and a neighbour's move its calls. A move changes both.
    drives_agree = drives >= _LEAST_SUPPORT or not by_day[1].any()
    if stations >= _PROOF_OF_A_MOVE or (drives_agree and choices > 0 and not by_day[0].any()):
        return likelihood
    return None


def split_at(records: Records, changes: dict[int, int], first_test_day: int) -> Records:
    """Each unit keeps the days since its change. Its earlier self is added as a further unit.

    Held-out days count only for a unit with too few training days since its change.
    """
    day, jobs = np.arange(records.present.shape[1]), records.jobs
    unit, present = jobs.unit.copy(), list(records.present)
    counted = [days & (day < first_test_day) for days in present]
    for changed, first_day in changes.items():
        rows = records.rows[changed]
        unit[rows[jobs.day[rows] < first_day]] = len(present)
        present.append(present[changed] & (day < first_day))
        counted.append(counted[changed] & (day < first_day))
        present[changed] = present[changed] & (day >= first_day)
        counted[changed] = counted[changed] & (day >= first_day)
        if counted[changed].sum() < _TRAINING_DAYS_THAT_SUFFICE:
            counted[changed] = present[changed]
    call_signs = (*records.call_signs, *(records.call_signs[each] for each in changes))
    split = replace(
        records, jobs=replace(jobs, unit=unit), call_signs=call_signs, present=np.array(present)
    )
    return split.counting(np.array(counted))
