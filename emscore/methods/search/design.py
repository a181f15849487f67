"""A plan in the form that the search changes: crews, each with a base and its hours on duty."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from emscore.model.arrays import WEEK_HOURS, Bools, Floats, Ints
from emscore.model.plan import Period, Plan, Posting
from emscore.model.region import Region
from emscore.model.rules import CoverageRedeployment

ALL_WEEK = 0
"""The duty that every `Week` has first."""


class Crew(NamedTuple):
    base: int
    duty: int = ALL_WEEK
    reserved: bool = False


@dataclass(frozen=True, eq=False)
class Week:
    """The periods that all designs of one search share, and the duties that a crew can have."""

    region: Region
    start_hours: tuple[float, ...]
    duties: Bools
    """[duty, period]"""

    @classmethod
    def constant(cls, region: Region) -> "Week":
        return cls(region, (0,), np.ones((1, 1), dtype=bool))

    @cached_property
    def duty_hours(self) -> Floats:
        return np.asarray(self.duties @ np.diff([*self.start_hours, WEEK_HOURS]), dtype=float)


@dataclass(frozen=True)
class Design:
    week: Week
    crews: tuple[Crew, ...]
    """In order, so that equal designs compare equal."""
    rule: Literal["home"] | CoverageRedeployment = "home"

    @classmethod
    def of(cls, plan: Plan, region: Region, shift_starts: Sequence[float] = ()) -> "Design":
        """Shifts that start at these hours become duties 1 and on, and no crew spans two."""
        own = [period.start_hour for period in plan.week]
        starts = np.union1d(own, [24 * day + hour for day in range(7) for hour in shift_starts])
        counts = np.zeros((len(region.bases), 2, len(own)), dtype=np.int64)
        for index, period in enumerate(plan.week):
            for each in period.postings:
                counts[region.base_index[each.base], :, index] += (
                    each.units - each.reserved,
                    each.reserved,
                )
        counts = counts[:, :, np.searchsorted(own, starts, side="right") - 1]
        shift = (np.searchsorted(sorted(shift_starts), starts % 24, side="right") - 1) % max(
            len(shift_starts), 1
        )
        shifts = [shift == number for number in range(shift.max() + 1)]
        duties = {tuple(each): None for each in (np.ones(len(starts), dtype=bool), *shifts)}
        found = [
            (base, on_duty, bool(reserved))
            for base, reserved in np.argwhere(counts.any(axis=2)).tolist()
            for level in range(counts[base, reserved].max())
            for hours in shifts
            if any(on_duty := tuple((counts[base, reserved] > level) & hours))
        ]
        duties |= dict.fromkeys(on_duty for _, on_duty, _ in found)
        number = {on_duty: index for index, on_duty in enumerate(duties)}
        week = Week(region, tuple(starts.tolist()), np.array(list(duties)))
        crews = [Crew(base, number[on_duty], reserved) for base, on_duty, reserved in found]
        return cls(week, tuple(sorted(crews)), plan.redeployment)

    def with_crews(self, crews: Sequence[Crew]) -> "Design":
        return replace(self, crews=tuple(sorted(crews)))

    @cached_property
    def counts(self) -> Ints:
        """[base, general or reserved, period]"""
        base, duty, reserved = np.array(self.crews, dtype=np.int64).reshape(-1, 3).T
        counts = np.zeros(
            (len(self.week.region.bases), 2, len(self.week.start_hours)), dtype=np.int64
        )
        np.add.at(counts, (base, reserved), self.week.duties[duty])
        return counts

    @property
    def weekly_hours(self) -> float:
        return float(self.week.duty_hours[[crew.duty for crew in self.crews]].sum())

    def moves_from(self, other: "Design") -> int:
        """How many crews changed base. One that is added or withdrawn has not moved."""
        mine, theirs = (Counter(crew[:2] for crew in each.crews) for each in (self, other))
        return min((mine - theirs).total(), (theirs - mine).total())

    @property
    def plan(self) -> Plan:
        bases, periods = self.week.region.bases, list[Period]()
        for start_hour, counts in zip(
            self.week.start_hours, self.counts.transpose(2, 0, 1), strict=True
        ):
            postings = tuple(
                Posting(base.id, general + reserved, reserved)
                for base, (general, reserved) in zip(bases, counts.tolist(), strict=True)
                if general + reserved
            )
            if not periods or postings != periods[-1].postings:
                periods.append(Period(start_hour, postings))
        return Plan(periods[0].postings, periods=tuple(periods[1:]), redeployment=self.rule)


class Change(NamedTuple):
    """A step that can be tried on any design: steps that gain alone often gain together."""

    removed: tuple[Crew, ...] = ()
    added: tuple[Crew, ...] = ()
    settings: tuple[tuple[str, Any], ...] = ()
    """Fields of the redeployment rule, and their new values."""

    def applied_to(self, design: Design) -> Design | None:
        crews = list(design.crews)
        for crew in self.removed:
            if crew not in crews:
                return None
            crews.remove(crew)
        changed = design.with_crews([*crews, *self.added])
        if self.settings and design.rule != "home":
            changed = replace(changed, rule=replace(design.rule, **dict(self.settings)))
        return changed if changed != design and changed.crews else None
