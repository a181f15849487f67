"""Calls: columns of arrays, read from a log or drawn from a demand model."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from emscore.model.arrays import DAY_MIN, WEEK_HOURS, Bools, Floats, Ints, Texts
from emscore.model.unit_types import ANY_AMBULANCE

FURTHER_STAGES = ("handling_min", "turnout_min", "scene_min", "second_min")
_USUAL: Any = None
"""Left out, a column is that of a log with one type of unit."""


@dataclass(frozen=True, eq=False)
class Calls:
    """One entry per call, in order of receipt. Times count from 00:00 on a Monday."""

    id: Texts
    received_min: Floats
    """Elapsed minutes, which never jump."""
    clock_min: Floats
    """The same moment on the local clock, which jumps with daylight saving."""
    zone: Ints
    district: Ints
    """Index into `Region.districts`, or -1."""
    priority: Ints
    """1 is the most urgent."""
    handling_min: Floats
    turnout_min: Floats
    scene_min: Floats
    transported: Bools
    hospital: Ints
    """Index into `Region.hospitals`, or -1 for the nearest."""
    handover_min: Floats
    second_min: Floats
    """How long the call also keeps a second unit, whether or not that is cancelled on the way."""
    need: Ints = _USUAL
    """The type of the unit that leads the call, and whose durations are those above."""
    further_min: Floats = _USUAL
    """[call, type, one of FURTHER_STAGES]: for each other type that it needs, and else NaN."""
    source: Ints = _USUAL
    """The call of the log that it is, or that lends it its durations."""

    def __post_init__(self) -> None:
        if self.need is None:
            object.__setattr__(self, "need", np.full(len(self), ANY_AMBULANCE))
        if self.further_min is None:
            object.__setattr__(self, "further_min", np.empty((len(self), 0, len(FURTHER_STAGES))))
        if self.source is None:
            object.__setattr__(self, "source", np.arange(len(self)))

    def __len__(self) -> int:
        return len(self.received_min)

    @property
    def day(self) -> Ints:
        return np.floor(self.clock_min / DAY_MIN).astype(np.int64)

    @property
    def hour_of_week(self) -> Ints:
        return np.floor(self.clock_min / 60).astype(np.int64) % WEEK_HOURS

    @property
    def further_needs(self) -> tuple[Ints, Ints]:
        """The call and the type of each, by call."""
        call, unit_type = np.isfinite(self.further_min[:, :, 0]).nonzero()
        return call, unit_type

    def select(self, rows: Bools | Ints) -> "Calls":
        if rows.dtype == bool and rows.all():
            return self
        return Calls(**{column.name: getattr(self, column.name)[rows] for column in fields(self)})

    @staticmethod
    def chain(parts: Sequence["Calls"]) -> "Calls":
        """The parts' calls, one part after another."""
        return Calls(
            **{
                column.name: np.concatenate([getattr(part, column.name) for part in parts])
                for column in fields(Calls)
            }
        )

    @staticmethod
    def merge(parts: Sequence["Calls"]) -> "Calls":
        """All the parts' calls, in order of receipt."""
        joined = Calls.chain(parts)
        return joined.select(np.argsort(joined.received_min, kind="stable"))
