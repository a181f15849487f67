"""A unit's shifts: the plainest weekly pattern that explains when it was and was not sent."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emscore.assembly.roster.chances import Chances
from emscore.assembly.roster.records import Records
from emscore.assembly.roster.week import (
    ALWAYS,
    COSTS,
    DAY_SLOTS,
    NEVER,
    SLOT_MIN,
    WEEK_SLOTS,
    Pattern,
    best_pattern,
    refined,
    shift_sums,
)
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.inference import Certainty

# A unit off duty is sent this often, as a share of when on duty: overtime, and mistyped rows.
_STRAY_SHARE = 0.02
# No unit takes every chance: there are breaks, and the drives are only modelled.
_MOST_JOBS_PER_MISS = 3.0
_MOST_IRREGULAR_SHARE = 0.22
_TOLERANCE, _CAUTION, _MOST_PLAIN_COST = 0.1, 0.7, 12
_JOBS_TO_BE_LIKELY, _JOBS_TO_BE_SURE = 12, 30


class Expectation(NamedTuple):
    """What is usual for a unit in its place."""

    always: Pattern = ALWAYS
    """Duty at all hours, with its cost."""
    longest_silence: float = 6
    """On duty, in the jobs that it would usually have had meanwhile."""


class Tally(NamedTuple):
    """Jobs and misses, by half hour of the week or as [day, half hour of the day]."""

    jobs: Floats
    misses: Floats

    def weekly(self, days: Bools) -> "Tally":
        slots = week_slots(len(days))[days].ravel()
        jobs, misses = (np.bincount(slots, each[days].ravel(), WEEK_SLOTS) for each in self)
        return Tally(jobs.astype(float), misses.astype(float))

    def odds(self, on: Bools) -> float:
        """Jobs per miss, while on duty."""
        jobs, misses = self.jobs[on].sum(), self.misses[on].sum()
        return float(min(jobs / max(misses, 1e-9), _MOST_JOBS_PER_MISS))

    def score(self, odds: float) -> Floats:
        """The log-likelihood of being on duty, less that of being off.

        score = jobs * log(1 / stray share) - misses * log(1 + odds)
        """
        score: Floats = -np.log(_STRAY_SHARE) * self.jobs - np.log1p(odds) * self.misses
        return score

    def likelihood(self, pattern: Pattern) -> float:
        """With the odds that suit the pattern, less the pattern's cost."""
        odds = max(self.odds(pattern.on), 1e-12)
        jobs = float(self.jobs.sum())
        return pattern.worth(self.score(odds)) + jobs * float(np.log(odds / (1 + odds)))


def week_slots(days: int) -> Ints:
    """[day, half hour of the day]: the half hour of the week."""
    return np.arange(days * DAY_SLOTS).reshape(days, DAY_SLOTS) % WEEK_SLOTS


def likeliest_pattern(week: Tally, always: Pattern = ALWAYS) -> Pattern:
    if not week.jobs.any():
        return NEVER
    # The odds and the pattern depend on each other. A start from all week would often stay there.
    pattern = best_pattern(week.score(min(3 * week.odds(always.on), _MOST_JOBS_PER_MISS)), always)
    if not pattern.on.all():
        pattern = best_pattern(week.score(week.odds(pattern.on)), always)
    pattern = refined(pattern, week.score(week.odds(pattern.on)))
    return max((always, pattern), key=week.likelihood) if pattern.on.any() else always


@dataclass(frozen=True, eq=False)
class Week:
    """One unit's weekly pattern, and how well it keeps to it."""

    pattern: Pattern
    tally: Tally
    expected: Expectation
    absences: Floats
    """[spell, from and to]: silences on duty that are too long for chance."""
    is_regular: bool

    @property
    def certainty(self) -> Certainty:
        """By the posterior of the plain patterns that are within a tenth of this one's hours."""
        on, jobs = self.pattern.on, self.tally.jobs.sum()
        score = _CAUTION * self.tally.score(self.tally.odds(on))
        others = [self.pattern.worth(score), self.expected.always.worth(score)]
        worth = np.append(shift_sums(score) - COSTS, others)
        differing = np.append(on.sum() + shift_sums(np.where(on, -1.0, 1.0)), [0, (~on).sum()])
        plausible = worth > worth.max() - 15
        posterior = np.exp(worth[plausible] - worth.max())
        chance = posterior[differing[plausible] <= _TOLERANCE * on.sum()].sum() / posterior.sum()
        # A pattern of several shifts has more rivals than are weighed here.
        is_plain = self.pattern.cost <= _MOST_PLAIN_COST
        if chance >= 0.95 and jobs >= (_JOBS_TO_BE_SURE if is_plain else 5 * _JOBS_TO_BE_SURE):
            return "sure"
        return "likely" if chance >= 0.75 and jobs >= _JOBS_TO_BE_LIKELY else "unsure"


def daily_tally(records: Records, chances: Chances, unit: int) -> Tally:
    jobs, days = records.jobs, records.counted.shape[1]

    def tally(rows: Ints, weight: Floats | None) -> Floats:
        cell = jobs.day[rows] * DAY_SLOTS + jobs.slot[rows] % DAY_SLOTS
        return np.bincount(cell, weight, days * DAY_SLOTS).reshape(days, -1).astype(float)

    return Tally(tally(records.counted_rows(unit), None), tally(*chances.misses(unit)))


def fit_week(daily: Tally, days: Bools, expected: Expectation) -> Week:
    week = daily.weekly(days)
    pattern = likeliest_pattern(week, expected.always)
    on = pattern.on[week_slots(len(days))] & days[:, None]
    misses = np.where(on, daily.misses, 0)
    absences, absent_share = _absences(daily.jobs.ravel(), misses.ravel(), expected.longest_silence)
    stray_share = week.jobs[~pattern.on].sum() / max(week.jobs.sum(), 1)
    is_regular = bool(absent_share + stray_share <= _MOST_IRREGULAR_SHARE)
    return Week(pattern, week, expected, absences, is_regular)


def _absences(jobs: Floats, misses: Floats, longest: float) -> tuple[Floats, float]:
    """The runs of half hours with many misses and no job, and their share of all chances."""
    edges = np.concatenate([[-1], np.flatnonzero(jobs), [len(jobs)]])
    running = np.append(0, np.cumsum(misses))
    missed = running[edges[1:]] - running[edges[:-1] + 1]
    is_absent = np.zeros(len(missed), dtype=bool)
    odds = 0.0
    # Long absences make a unit look quiet, so the odds are taken again without those found.
    for limit in (0.6, 0.8, 1, 1):
        on_duty = misses.sum() - missed[is_absent].sum()
        odds = min(jobs.sum() / max(on_duty, 1e-9), _MOST_JOBS_PER_MISS)
        is_absent = missed * np.log1p(odds) > limit * longest
    absent = missed[is_absent].sum() * odds / (1 + odds)
    spells = np.column_stack([edges[:-1] + 1, edges[1:]])[is_absent] * float(SLOT_MIN)
    return spells, float(absent / max(absent + jobs.sum(), 1))
