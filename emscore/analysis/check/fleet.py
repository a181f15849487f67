"""The fleet as a whole: how many units are at work, and how often calls find none free.

A log shows jobs, not shifts or breaks. So the simulation is measured by its jobs too.
"""

import numpy as np
import pandas as pd

from emscore.analysis.check.grading import (
    SHARE_TOLERANCE,
    Figure,
    Finding,
    at_worst_fair,
    graded,
)
from emscore.analysis.check.jobs import Jobs
from emscore.assembly.job_times import sent_on_clearing, under_way, units_on_duty
from emscore.model.arrays import DAY_MIN, Floats, Ints
from emscore.model.study import Study

_SAME_SPELL_MIN = 4 * 60
"""A unit is at work between two jobs that are less than this far apart."""
_STEP_MIN, _BLOCK_HOURS, _SOON_MIN = 10, 4, 180
# Without call signs to go by, a change of crew ends a spell in the log but not in the simulation.
_UNITS_TOLERANCE, _UNNAMED_TOLERANCE, _BLOCK_TOLERANCE = 0.12, 0.2, 0.25
_RARE_TOLERANCE = 0.4
"""A small error in the load makes a large one in how often the fleet runs out."""
_MORE_UNITS = 1.3


class FleetCheck:
    def __init__(self, study: Study, jobs: Jobs) -> None:
        self._study, self._jobs = study, jobs
        self._moments = (60 * jobs.hours[:, None] + np.arange(0.5, 60, _STEP_MIN)).ravel()
        self._day = (self._moments // DAY_MIN).astype(np.int64)
        self._on_duty = units_on_duty(study.current.plan, self._moments)
        self._at_work = [
            under_way(*_spells(side), self._moments) / repeats
            for side, repeats in ((jobs.seen, 1), (jobs.made, jobs.repeats))
        ]
        self.at_work, self.in_a_day = self._units_at_work(), self._units_in_a_day()
        self.shortages = [self._waits(), self._none_free()] if self._has_ends else []

    @property
    def _has_ends(self) -> bool:
        return bool(self._jobs.seen["is_timed"].mean() >= 0.8)

    @property
    def figures(self) -> list[Figure]:
        return [self.at_work, *filter(None, [self.in_a_day]), *self.shortages]

    def by_hour(self) -> pd.DataFrame:
        sides = dict(zip(("observed_at_work", "simulated_at_work"), self._at_work, strict=True))
        return pd.DataFrame(sides).groupby((self._moments // 60 % 24).astype(np.int64)).mean()

    def _units_at_work(self) -> Figure:
        seen, made = self._at_work
        tolerance = _UNITS_TOLERANCE if self._jobs.is_named else _UNNAMED_TOLERANCE
        allowed = max(tolerance * seen.mean(), 0.3)
        grade = graded(made.mean() - seen.mean(), allowed, _error(made - seen, self._day))
        return Figure("Units at work, on average", "units", seen.mean(), made.mean(), grade)

    def _units_in_a_day(self) -> Figure | None:
        """It shows the size of a quiet fleet, whose units are seldom at work by the rule above."""
        seen, made = (
            side["unit"].groupby(side["start_min"] // DAY_MIN).nunique().reindex(np.unique(self._day))
            .fillna(0).to_numpy() / repeats
            for side, repeats in ((self._jobs.seen, 1), (self._jobs.made, self._jobs.repeats))
        )  # fmt: skip
        # One of the plan's units may stand for a day crew and a night crew of the log.
        if not self._jobs.is_named and made.mean() < seen.mean():
            return None
        allowed = max(_UNNAMED_TOLERANCE * seen.mean(), 1)
        grade = graded(
            made.mean() - seen.mean(), allowed, _error(made - seen, np.arange(len(seen)))
        )
        return Figure("Units with a job in a day", "units", seen.mean(), made.mean(), grade)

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
        seen, made = (
            np.mean(
                [
                    under_way(*each[["start_min", "end_min"]].to_numpy().T, self._moments)
                    >= self._on_duty
                    for _, each in side.groupby("repeat")
                ],
                axis=0,
            )
            for side in (self._jobs.seen.assign(repeat=0), self._jobs.made)
        )
        error = _error(made - seen, self._day)
        return _shortage("Time with no unit free", seen.mean(), made.mean(), error)

    def causes(self) -> list[Finding]:
        return self._size() or self._hours()

    def _size(self) -> list[Finding]:
        rows = [self.at_work, *filter(None, [self.in_a_day])]
        row = max(rows, key=lambda each: (each.grade == "poor", each.grade == "fair"))
        if row.grade in {"fair", "poor"}:
            way = "many" if row.simulated > row.observed else "few"
            what = "are at work on average" if row is self.at_work else "have a job in a day"
            text = (
                f"Today's plan seems to have too {way} units: {row.observed:.1f} {what} in the "
                f"log, and {row.simulated:.1f} in the simulation."
            )
            return [Finding(row.grade, "size", text, "fleet")]
        sharing, most = _units_sharing(self._jobs.seen), self._study.current.plan.fleet_size
        if sharing > _MORE_UNITS * most + 1:
            text = (
                f"Today's plan seems to have too few units: it has {most} at most, and about "
                f"{sharing:.0f} share the log's jobs at any one time."
            )
            return [Finding("fair", "size", text, "fleet")]
        return []

    def _hours(self) -> list[Finding]:
        """The block of the day, on weekdays or at weekends, in which the two differ most."""
        seen, made = self._at_work
        hour, is_weekend, found = self._moments // 60 % 24, self._day % 7 >= 5, []
        for days, on_days in (("", hour >= 0), (" at weekends", is_weekend)):
            for first in range(0, 24, 2):
                rows = on_days & ((hour - first) % 24 < _BLOCK_HOURS)
                if len(np.unique(self._day[rows])) < 3:
                    continue
                real, model = seen[rows].mean(), made[rows].mean()
                allowed = max(_BLOCK_TOLERANCE * real, 1) * (1 if self._jobs.is_named else 1.2)
                error = _error((made - seen)[rows], self._day[rows])
                # There are many blocks, so chance gets more room.
                grade = graded(model - real, allowed, 1.5 * error)
                text = (
                    f"The shifts seem wrong: from {first:02}:00 to "
                    f"{(first + _BLOCK_HOURS) % 24:02}:00{days}, {real:.1f} units are at work in "
                    f"the log, and {model:.1f} in the simulation."
                )
                if grade in {"fair", "poor"}:
                    found.append((abs(model - real) / allowed, grade, text))
        return [Finding(grade, "hours", text, "fleet") for _, grade, text in sorted(found)[-1:]]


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
    return pairs(start, end) / (same + 2 * np.sqrt(same) + 2)
