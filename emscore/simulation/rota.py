"""Who belongs to which base from when: a plan's week, and that week laid over the calls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emscore.fleet.seats import seating
from emscore.model.arrays import WEEK_MIN, Bools, Floats, Ints
from emscore.model.caching import cached_per_owner
from emscore.model.plan import Plan
from emscore.model.region import Region
from emscore.model.study import Study
from emscore.model.unit import Duty, Unit
from emscore.model.unit_types import main_type, type_index
from emscore.simulation.kernel.state import NONE, Rota


@dataclass(frozen=True, eq=False)
class Week:
    """The rows of a `Rota` for one week, in order. Every unit has a row at Monday 00:00."""

    start_min: Floats
    unit: Ints
    base: Ints
    reserved: Bools
    successor: Ints
    """Whose week each unit works next: its own, unless the plan is stated in counts."""
    unit_type: Ints
    """By unit."""

    @classmethod
    def of(cls, plan: Plan, study: Study) -> "Week":
        if plan.roster:
            return cls.of_units(plan.roster, study)
        seats = seating(plan, study.region)
        is_change = np.ones(seats.base.shape, dtype=bool)
        is_change[1:] = (np.diff(seats.base, axis=0) != 0) | np.diff(seats.reserved, axis=0)
        period, unit = is_change.nonzero()
        base, reserved = seats.base[is_change], seats.reserved[is_change]
        types = np.full(len(seats.successor), main_type(study.unit_types))
        return cls(seats.start_min[period], unit.copy(), base, reserved, seats.successor, types)

    @classmethod
    def of_units(cls, units: Sequence[Unit], study: Study) -> "Week":
        own = [_changes(study.region, unit.duties) for unit in units]
        unit, rows = np.repeat(np.arange(len(units)), list(map(len, own))), np.concatenate(own)
        order = np.argsort(rows[:, 0], kind="stable")
        start_min, base, reserved = rows[order].T
        types = np.array([type_index(study.unit_types, each.type) for each in units])
        return cls(1.0 * start_min, unit[order], base, reserved > 0, np.arange(len(units)), types)

    def during(self, clock_min: Floats, ahead_min: Floats, lead_min: float = 0) -> Rota:
        """From `lead_min` before the first of these calls to well after the last.

        Shifts follow the local clock, which never runs back here, and is `ahead_min` of elapsed
        time at each call.
        """
        count = len(self.successor)
        if len(self.unit) == count or len(clock_min) == 0:
            base = self.base[None, :count].copy()
            always = np.full(count, -np.inf)
            return Rota(always, self.unit[:count], base, self.reserved[:count], self.unit_type)
        first_min = clock_min[0] - lead_min
        weeks = np.arange(first_min // WEEK_MIN, clock_min[-1] // WEEK_MIN + 2)
        starts = (weeks[:, None] * WEEK_MIN + self.start_min).ravel()
        workers, predecessor = [self.unit], np.argsort(self.successor)
        for _ in weeks[1:]:
            workers.append(predecessor[workers[-1]])
        unit, row = np.concatenate(workers), np.tile(np.arange(len(self.unit)), len(weeks))
        begun = int(np.searchsorted(starts, first_min, side="right"))
        in_force = np.zeros(count, dtype=np.int64)
        np.maximum.at(in_force, unit[:begun], np.arange(begun))
        kept = np.append(in_force, np.arange(begun, len(starts)))
        next_call = np.searchsorted(clock_min, starts[kept]).clip(max=len(clock_min) - 1)
        start_min = starts[kept] - ahead_min[next_call]
        start_min[:count] = -np.inf
        base, reserved = self.base[row[kept]][None], self.reserved[row[kept]]
        return Rota(np.maximum.accumulate(start_min), unit[kept], base, reserved, self.unit_type)


@cached_per_owner(4096)
def _changes(region: Region, duties: tuple[Duty, ...]) -> Ints:
    """[row, start or base or reserved]"""
    rows = dict.fromkeys((0, *(duty.end_min % WEEK_MIN for duty in duties)), (NONE, False))
    rows |= {duty.start_min: (region.base_index[duty.base], duty.reserved) for duty in duties}
    return np.array([(start, *seat) for start, seat in rows.items()], dtype=np.int64)
