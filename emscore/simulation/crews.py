"""Which crew a unit has at each moment. Each row of a roster is taken to be one crew's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emscore.model.arrays import DAY_MIN, WEEK_MIN, Floats, Ints
from emscore.model.unit import Shift, Unit
from emscore.simulation.kernel.state import NONE, Jobs, Records

# Room for the week before, whose last shifts may run into Monday.
_UNIT_SPAN = 2 * WEEK_MIN


@dataclass(frozen=True, eq=False)
class Crews:
    rows: tuple[tuple[int, Shift], ...]
    """Each crew's unit and shift."""
    _starts: Ints
    _crew: Ints

    @classmethod
    def of(cls, units: Sequence[Unit], first_unit: int = 0) -> "Crews":
        """`first_unit` is the number that the simulator has for the first of them."""
        rows = [
            (number, shift)
            for number, unit in enumerate(units, first_unit)
            for shift in unit.shifts
        ]
        starts = sorted(
            (_UNIT_SPAN * number + DAY_MIN * day + shift.start_min, crew)
            for crew, (number, shift) in enumerate(rows)
            for weekday in shift.days
            for day in (weekday, weekday + 7)
        )
        return cls(tuple(rows), *np.array(starts, dtype=np.int64).T)

    @property
    def weekly_min(self) -> Floats:
        return np.array([len(shift.days) * shift.length_min for _, shift in self.rows], float)

    def at(self, unit: Ints, clock_min: Floats) -> tuple[Ints, Floats]:
        """The crew that last came on duty in each of these units, and how many minutes ago."""
        moment = _UNIT_SPAN * unit.astype(np.int64) + WEEK_MIN + clock_min % WEEK_MIN
        latest = np.searchsorted(self._starts, moment + 1e-6, side="right") - 1
        return self._crew[latest], moment - self._starts[latest]

    def busy_shares(self, jobs: Jobs, services: Records, weeks: int) -> Floats:
        """Each crew's time on the jobs that it is sent to, over its hours in these weeks."""
        is_served = jobs.is_measured[jobs.incident] & (services["unit"] != NONE)
        sent_min, busy_min = jobs.ready_min + services["wait_min"], np.zeros(len(self.rows))
        for role, minutes in (
            ("unit", services["cleared_min"] - sent_min),
            ("second", jobs.second_min),
        ):
            own = is_served & (services[role] >= self.rows[0][0])
            crew, _ = self.at(services[role][own], (sent_min + jobs.clock_ahead_min)[own])
            busy_min += np.bincount(crew, minutes[own], len(busy_min))
        return busy_min / (weeks * self.weekly_min)
