"""The ambulances as a whole: how many are at work, and how often calls find none free.

A log shows jobs, not shifts or breaks. So the simulation is measured by its jobs too.
"""

from operator import itemgetter

import numpy as np
import pandas as pd

from emscore.analysis.check.grading import (
    GRAVITY,
    SHARE_TOLERANCE,
    Figure,
    Finding,
    Grade,
    at_worst_fair,
    graded,
)
from emscore.analysis.check.jobs import Jobs
from emscore.assembly.job_times import ambulance_plan, sent_on_clearing, under_way, units_on_duty
from emscore.model.arrays import DAY_MIN, Bools, Floats, Ints
from emscore.model.study import Study

_SAME_SPELL_MIN = 4 * 60
"""A unit is at work between two jobs that are less than this far apart."""
_QUIET_SHARE = 0.25
"""With fewer of those on duty at work, the count shows only which of them goes first."""
_STEP_MIN, _SOON_MIN = 10, 180
_BLOCK_HOURS, _SHIFT_HOURS, _FEWEST_DAYS = 4, 8, 3
_MANY_BLOCKS = 1.5
"""The worst of many blocks is picked, so chance gets this much more room."""
# Without call signs to go by, a change of crew ends a spell in the log but not in the simulation.
_UNITS_TOLERANCE, _UNNAMED_TOLERANCE = 0.12, 0.2
_DAILY_TOLERANCE = 0.15
_BLOCK_TOLERANCE = 0.1
"""What a part of the day gets on top."""
_RARE_TOLERANCE = 0.4
"""A small error in the load makes a large one in how often the fleet runs out."""
_MORE_UNITS = 1.3


class FleetCheck:
    def __init__(self, study: Study, jobs: Jobs) -> None:
        jobs = jobs.of_type(transports=True)
        self._study, self._jobs, self._plan = study, jobs, ambulance_plan(study)
        self._moments = (60 * jobs.hours[:, None] + np.arange(0.5, 60, _STEP_MIN)).ravel()
        self._day = (self._moments // DAY_MIN).astype(np.int64)
        self._on_duty = units_on_duty(self._plan, self._moments)
        self._at_work = [
            under_way(*_spells(side), self._moments) / repeats
            for side, repeats in ((jobs.seen, 1), (jobs.made, jobs.repeats))
        ]
        self._tolerance = _UNITS_TOLERANCE if jobs.is_named else _UNNAMED_TOLERANCE
        self._is_quiet = bool(self._at_work[0].mean() < _QUIET_SHARE * self._on_duty.mean())
        self.at_work, self.in_a_day = self._units_at_work(), self._units_in_a_day()
        self.shortages = [self._waits(), self._none_free()] if self._shows_waits else []

    @property
    def _shows_waits(self) -> bool:
        """It takes the times of dispatch and of clearing."""
        minutes = self._study.require_log().observed_min
        sent, reached = (np.isfinite(minutes[clock]).sum() for clock in ("dispatched", "received"))
        return bool(sent >= 0.8 * reached and self._jobs.seen["is_timed"].mean() >= 0.8)

    @property
    def figures(self) -> list[Figure]:
        return [self.at_work, *filter(None, [self.in_a_day]), *self.shortages]

    def by_hour(self) -> pd.DataFrame:
        sides = dict(zip(("observed_at_work", "simulated_at_work"), self._at_work, strict=True))
        return pd.DataFrame(sides).groupby((self._moments // 60 % 24).astype(np.int64)).mean()

    def _units_at_work(self) -> Figure:
        seen, made = self._at_work
        allowed = max(self._tolerance * seen.mean(), 0.3)
        grade = graded(made.mean() - seen.mean(), allowed, _error(made - seen, self._day))
        grade = "unchecked" if self._is_quiet and grade != "good" else grade
        return Figure("Units at work, on average", "units", seen.mean(), made.mean(), grade)

    def _units_in_a_day(self) -> Figure | None:
        """It shows the size of a quiet fleet, whose units are seldom at work by the rule above."""
        seen, made = self._units_with_jobs(0, 24)
        # One of the plan's units may stand for a day crew and a night crew of the log.
        if not self._jobs.is_named and made.mean() < seen.mean():
            return None
        allowed = max(_DAILY_TOLERANCE * seen.mean(), 1)
        grade = graded(
            made.mean() - seen.mean(), allowed, _error(made - seen, np.arange(len(seen)))
        )
        return Figure("Units with a job in a day", "units", seen.mean(), made.mean(), grade)

    def _units_with_jobs(self, first_hour: int, hours: int) -> tuple[Floats, Floats]:
        """On each day, how many units start a job in these hours: observed and simulated."""
        days, sides = np.unique(self._day), []
        for jobs in (self._jobs.seen, self._jobs.made):
            day, minute = np.divmod(jobs["start_min"].to_numpy() - 60 * first_hour, DAY_MIN)
            unit, day = jobs["unit"].to_numpy()[minute < 60 * hours], day[minute < 60 * hours]
            is_new = (np.diff(unit, prepend=-1) != 0) | (np.diff(day, prepend=-1) != 0)
            edges = np.searchsorted(np.sort(day[is_new]), [days, days + 1])
            sides.append(np.diff(edges, axis=0)[0].astype(float))
        return sides[0], sides[1] / self._jobs.repeats

    def _waits(self) -> Figure:
        """A call that goes to a unit the moment it clears had been waiting for one."""
        seen, made = (
            pd.Series(sent_on_clearing(side), (side["start_min"] // DAY_MIN).to_numpy())[
                side["is_first"].to_numpy()
            ]
            for side in (self._jobs.seen, self._jobs.made)
        )
        gaps = (made.groupby(level=0).mean() - seen.groupby(level=0).mean()).dropna().to_numpy()
        error = _error(gaps, np.arange(len(gaps)))
        return _shortage("Calls that waited for a unit", seen.mean(), made.mean(), error)

    def _none_free(self) -> Figure:
        """As many jobs are under way as today's plan has units on duty."""
        seen = self._is_full(self._jobs.seen).astype(float)
        made = np.mean([self._is_full(each) for _, each in self._jobs.made.groupby("repeat")], 0)
        error = _error(made - seen, self._day)
        return _shortage("Time with no unit free", seen.mean(), made.mean(), error)

    def _is_full(self, jobs: pd.DataFrame) -> Bools:
        busy = under_way(jobs["start_min"].to_numpy(), jobs["end_min"].to_numpy(), self._moments)
        return busy >= self._on_duty

    def causes(self) -> list[Finding]:
        """The first of these that finds anything."""
        return self._size() or self._too_few_to_share() or self._hours() or self._too_many_hours()

    def _size(self) -> list[Finding]:
        row = max(filter(None, [self.at_work, self.in_a_day]), key=lambda row: GRAVITY[row.grade])
        way = "many" if row.simulated > row.observed else "few"
        what = "are at work on average" if row is self.at_work else "have a job in a day"
        text = (
            f"Today's plan seems to have too {way} units: {row.observed:.1f} {what} in the "
            f"log, and {row.simulated:.1f} in the simulation."
        )
        return [Finding(row.grade, "size", text, "fleet")] if GRAVITY[row.grade] else []

    def _too_few_to_share(self) -> list[Finding]:
        sharing, most = _units_sharing(self._jobs.seen), self._plan.fleet_size
        text = (
            f"Today's plan seems to have too few units: it has {most} at most, and about "
            f"{sharing:.0f} share the log's jobs at any one time."
        )
        return [Finding("fair", "size", text, "fleet")] if sharing > _MORE_UNITS * most else []

    def _hours(self) -> list[Finding]:
        """The block of the day, on any day or at weekends, in which the two differ most."""
        seen, made = self._at_work
        hour, found = self._moments // 60 % 24, []
        for days, on_days in (("", hour >= 0), (" at weekends", self._day % 7 >= 5)):
            for first in range(0, 24, 2):
                rows = on_days & ((hour - first) % 24 < _BLOCK_HOURS)
                if self._is_quiet or rows.sum() < _FEWEST_DAYS * _BLOCK_HOURS * 60 / _STEP_MIN:
                    continue
                real, model = seen[rows].mean(), made[rows].mean()
                allowed = max((self._tolerance + _BLOCK_TOLERANCE) * real, 1)
                error = _MANY_BLOCKS * _error((made - seen)[rows], self._day[rows])
                if GRAVITY[grade := graded(model - real, allowed, error)]:
                    when = _clock_range(first, _BLOCK_HOURS) + days
                    finding = _of_hours(grade, when, "are at work", real, model)
                    found.append((abs(model - real) / allowed, finding))
        return [max(found, key=itemgetter(0))[1]] if found else []

    def _too_many_hours(self) -> list[Finding]:
        """Spare units take few jobs, but within the length of a shift most take one."""
        found = []
        for first in range(3, 24, 4):
            seen, made = self._units_with_jobs(first, _SHIFT_HOURS)
            if len(seen) < _FEWEST_DAYS:
                continue
            gap, allowed = (made - seen).mean(), max(_UNITS_TOLERANCE * seen.mean(), 1)
            error = _MANY_BLOCKS * _error(made - seen, np.arange(len(seen)))
            if gap > 0 and GRAVITY[graded(gap, allowed, error)]:
                when = _clock_range(first, _SHIFT_HOURS)
                found.append((gap, _of_hours("fair", when, "have a job", seen.mean(), made.mean())))
        return [max(found, key=itemgetter(0))[1]] if found else []


def _clock_range(first: int, hours: int) -> str:
    return f"from {first:02}:00 to {(first + hours) % 24:02}:00"


def _of_hours(grade: Grade, when: str, what: str, seen: float, made: float) -> Finding:
    text = (
        f"Today's shifts seem to have too {'many' if made > seen else 'few'} units {when}: "
        f"{seen:.1f} {what} then in the log, and {made:.1f} in the simulation."
    )
    return Finding(grade, "hours", text, "fleet")


def _shortage(label: str, seen: float, made: float, error: float) -> Figure:
    grade = graded(made - seen, max(SHARE_TOLERANCE, _RARE_TOLERANCE * seen), error)
    # Services log a hand-over from job to job in many ways, so this alone proves little.
    return Figure(label, "share", seen, made, at_worst_fair(grade))


def _spells(jobs: pd.DataFrame) -> tuple[Floats, Floats]:
    begins = ~(jobs["idle_min"] < _SAME_SPELL_MIN).to_numpy()
    return jobs["start_min"].to_numpy()[begins], jobs["end_min"].to_numpy()[np.roll(begins, -1)]


def _error(gaps: Floats, day: Ints) -> float:
    """Of their mean, taking days as independent."""
    counts = np.bincount(day)
    daily = np.bincount(day, gaps)[counts > 0] / counts[counts > 0]
    return float(daily.std(ddof=1) / np.sqrt(len(daily))) if len(daily) > 1 else 0.0


def _units_sharing(jobs: pd.DataFrame) -> float:
    """One over the chance that a job soon after another goes to the same unit.

    It is the number on duty, or fewer if they share unevenly, and holds for a sample of the jobs.
    """
    start, end = jobs["start_min"].to_numpy(), jobs["end_min"].to_numpy()
    # On this clock each unit's jobs lie far from every other's.
    apart = jobs["unit"].to_numpy() * (end.max() + 2 * _SOON_MIN)

    def pairs(starts: Floats, ends: Floats) -> int:
        edges = np.searchsorted(np.sort(starts), [ends, ends + _SOON_MIN])
        return int(np.diff(edges, axis=0).sum())

    same = pairs(start + apart, end + apart)
    # At the low end of what chance allows.
    return float(pairs(start, end) / (same + 2 * np.sqrt(same) + 2))
