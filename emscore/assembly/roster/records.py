"""The jobs that a roster is read from, in order of dispatch, on the local clock."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from emscore.assembly.roster.week import SLOT_MIN, WEEK_SLOTS
from emscore.model.arrays import DAY_MIN, Bools, Floats, Ints
from emscore.model.log import Log
from emscore.model.region import Region

_LEAST_NAMED_SHARE, _FEWEST_JOBS_PER_UNIT = 0.8, 3
_CALLS_THAT_SUFFICE, _DAYS_THAT_SUFFICE = 80_000, 28
# The drive home is without sirens.
_HOME_FACTOR, _HOME_MARGIN_MIN = 1.6, 3


@dataclass(frozen=True, eq=False)
class Jobs:
    unit: Ints
    start_min: Floats
    end_min: Floats
    """As recorded, or else estimated."""
    zone: Ints
    end_node: Ints
    priority: Ints
    drive_min: Floats
    """To the scene; NaN where not recorded."""
    station: Ints
    """The base that the log names, or -1."""

    def __len__(self) -> int:
        return len(self.unit)

    def select(self, rows: Bools | Ints) -> "Jobs":
        return Jobs(**{column.name: getattr(self, column.name)[rows] for column in fields(self)})

    @cached_property
    def day(self) -> Ints:
        return (self.start_min // DAY_MIN).astype(np.int64)

    @cached_property
    def slot(self) -> Ints:
        """The half hour of the week."""
        return (self.start_min // SLOT_MIN).astype(np.int64) % WEEK_SLOTS


@dataclass(frozen=True, eq=False)
class Records:
    """A unit whose roster changed is two units here, one before and one after."""

    region: Region
    jobs: Jobs
    call_signs: tuple[str, ...]
    present: Bools
    """[unit, day]: the days on which it belongs to the fleet."""
    counted: Bools
    """[unit, day]: the days from which its shifts and base are read."""

    @property
    def units(self) -> range:
        return range(len(self.call_signs))

    @cached_property
    def rows(self) -> list[Ints]:
        """Each unit's jobs."""
        sizes = np.bincount(self.jobs.unit, minlength=len(self.call_signs))
        return np.split(np.argsort(self.jobs.unit, kind="stable"), np.cumsum(sizes)[:-1])

    @cached_property
    def is_counted(self) -> Bools:
        """By job."""
        return self.counted[self.jobs.unit, self.jobs.day]

    def counted_rows(self, unit: int) -> Ints:
        return self.rows[unit][self.is_counted[self.rows[unit]]]

    @cached_property
    def area(self) -> Ints:
        """By job: the base nearest to the call."""
        in_use = self.region.bases_in_use
        nearest: Ints = in_use[self.region.base_minutes[in_use].argmin(axis=0)]
        return nearest[self.jobs.zone]

    def counting(self, counted: Bools) -> "Records":
        """Read from these days of each unit. Days that count for nobody are left out."""
        jobs = self.jobs.select(np.take(counted.any(axis=0), self.jobs.day))
        return replace(self, jobs=jobs, counted=counted)

    def home_min(self, bases: Ints) -> Floats:
        """By job: when its unit would be back at its base."""
        jobs, base = self.jobs, bases[self.jobs.unit]
        drive_min = self.region.minutes[jobs.end_node, self.region.base_nodes[base]]
        drive_min = np.where(
            np.isnan(drive_min), self.region.base_minutes[base, jobs.zone], drive_min
        )
        return jobs.end_min + _HOME_FACTOR * drive_min + _HOME_MARGIN_MIN

    @cached_property
    def previous(self) -> Ints:
        """By job: its unit's job before, or -1."""
        previous = np.full(len(self.jobs), -1)
        for rows in self.rows:
            previous[rows[1:]] = rows[:-1]
        return previous

    def from_base(self, home_min: Floats) -> Bools:
        """By job: whether its unit had had the time to get back to its base."""
        return (self.previous < 0) | (home_min[self.previous] <= self.jobs.start_min)

    def is_free(self, unit: int, until_min: Floats, moments: Floats) -> Bools:
        """At each of these sorted moments. Each job keeps the unit until its `until_min`."""
        rows = self.rows[unit]
        return outside(self.jobs.start_min[rows], until_min[rows], moments)


def outside(start_min: Floats, end_min: Floats, moments: Floats) -> Bools:
    """Whether each sorted moment lies in none of these spells, which are sorted by start."""
    edges = np.searchsorted(moments, np.column_stack([start_min, end_min]))
    edges[:-1, 1] = np.minimum(np.maximum.accumulate(edges[:, 1])[:-1], edges[1:, 0])
    lengths = np.diff(np.maximum.accumulate(edges.ravel()), prepend=0, append=len(moments))
    return np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)


def read_records(table: pd.DataFrame, region: Region, log: Log) -> Records | None:
    """From `unit_jobs`. None unless most training jobs have a call sign, and these recur."""
    calls, call = log.calls, table["call"].to_numpy()
    named, training = table["unit"].to_numpy() >= 0, calls.day[call] < log.first_test_day
    in_training = table["unit"][named & training]
    if len(in_training) < max(
        _LEAST_NAMED_SHARE * training.sum(), _FEWEST_JOBS_PER_UNIT * in_training.nunique(), 1
    ):
        return None
    table, call = table[named], call[named]
    unit, call_signs = pd.factorize(table["call_sign"])
    zone = calls.zone[call]
    hospital = region.hospital_nodes(zone, calls.hospital[call])
    jobs = Jobs(
        unit=unit,
        start_min=table["start_min"].to_numpy() + calls.clock_min[call],
        end_min=table["likely_end_min"].to_numpy() + calls.clock_min[call],
        zone=zone,
        end_node=np.where(calls.transported[call], hospital, zone),
        priority=calls.priority[call],
        drive_min=table["drive_min"].to_numpy(),
        station=table["base"].to_numpy(),
    )
    order = np.argsort(jobs.start_min, kind="stable")
    days = _days_read(log)
    jobs = jobs.select(order[np.isin(jobs.day[order], days)])
    present = np.tile(np.isin(np.arange(days[-1] + 1), days), (len(call_signs), 1))
    return Records(region, jobs, tuple(call_signs), present, present) if len(jobs) else None


def _days_read(log: Log) -> Ints:
    """All, except the earlier training days of a huge log: they add only time."""
    day = log.calls.day
    if len(training := day[day < log.first_test_day]) <= _CALLS_THAT_SUFFICE:
        return log.days
    first = int(min(training[-_CALLS_THAT_SUFFICE], log.training_days[-_DAYS_THAT_SUFFICE:][0]))
    return log.days[log.days >= first]
