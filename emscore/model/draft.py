"""Draft: a scenario that is being edited by hand. Each edit gives a new draft."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from emscore.model.errors import InputError
from emscore.model.plan import Conditions, Plan, Scenario
from emscore.model.region import Region, Site
from emscore.model.shifts import Shift, shifts_of, with_shifts

Place = str | Site
"""A base's id, or a site that is to become a base."""


@dataclass(frozen=True)
class Draft:
    plan: Plan
    shifts: tuple[Shift, ...]
    """The plan's ambulances, in the rows that the planner wrote."""
    conditions: Conditions

    @classmethod
    def of(cls, scenario: Scenario) -> "Draft":
        return cls(scenario.plan, shifts_of(scenario.plan), scenario.conditions)

    @property
    def open_bases(self) -> set[str]:
        """Those with an ambulance at some hour, or to which a freed one may be sent."""
        rule = self.plan.redeployment
        staffed = {shift.base for shift in self.shifts if shift.units}
        return staffed if rule == "home" else staffed | set(rule.bases)

    def scenario(self, name: str) -> Scenario:
        """Without the new sites that were given up again."""
        guard = self.plan.dispatch
        used = self.open_bases | set(() if guard == "nearest" else guard.bases)
        sites = tuple(site for site in self.conditions.new_sites if site.id in used)
        return Scenario(name, self.plan, replace(self.conditions, new_sites=sites))

    def site_at(self, region: Region, lat: float, lon: float) -> Site:
        """Its id is its position, so that two scenarios never mean two places by one id."""
        sites, site_id = self.conditions.new_sites, f"new {lat:.4f} {lon:.4f}"
        taken = {each.name for each in region.bases} | {each.name for each in sites}
        name = next(name for number in count(1) if (name := f"New site {number}") not in taken)
        known = (site for site in sites if site.id == site_id)
        return next(known, Site(site_id, name, round(lat, 4), round(lon, 4)))

    def under(self, **conditions: Any) -> "Draft":
        return replace(self, conditions=replace(self.conditions, **conditions))

    def with_district_factor(self, district: str, factor: float) -> "Draft":
        factors = dict(self.conditions.district_factors) | {district: factor}
        return self.under(
            district_factors=tuple(sorted(pair for pair in factors.items() if pair[1] != 1))
        )

    def with_shifts(self, shifts: Sequence[Shift]) -> "Draft":
        """A base that gets its first ambulance is also opened to a redeployment rule."""
        plan = with_shifts(self.plan, shifts)
        if (rule := plan.redeployment) != "home":
            known = self.open_bases
            opened = [shift.base for shift in shifts if shift.units and shift.base not in known]
            rule = replace(rule, bases=(*rule.bases, *dict.fromkeys(opened)))
        return replace(self, plan=replace(plan, redeployment=rule), shifts=tuple(shifts))

    def add(self, place: Place) -> "Draft":
        """One more ambulance there, all week."""
        draft, base = self._with_place(place)
        shifts = list(self.shifts)
        for index, shift in enumerate(shifts):
            if replace(shift, units=1, reserved=0) == Shift(base):
                shifts[index] = replace(shift, units=shift.units + 1)
                return draft.with_shifts(shifts)
        return draft.with_shifts([*shifts, Shift(base)])

    def move(self, base: str, place: Place) -> "Draft":
        """All the base's shifts go there, and so does its part in the plan's rules."""
        draft, target = self._with_place(place)
        return draft._replace_base(base, target)

    def close(self, base: str) -> "Draft":
        """Its ambulances are withdrawn, and no rule sends another there."""
        if not any(shift.units and shift.base != base for shift in self.shifts):
            raise InputError("That is the last base with ambulances. Add another first.")
        return self._replace_base(base, None)

    def _with_place(self, place: Place) -> tuple["Draft", str]:
        if isinstance(place, str):
            return self, place
        sites = tuple(dict.fromkeys((*self.conditions.new_sites, place)))
        return self.under(new_sites=sites), place.id

    def _replace_base(self, old: str, new: str | None) -> "Draft":
        def successor(base: str | None) -> str | None:
            return new if base == old else base

        shifts = tuple(
            replace(shift, base=base) for shift in self.shifts if (base := successor(shift.base))
        )
        guard, rule = self.plan.dispatch, self.plan.redeployment
        if guard != "nearest":
            guard = replace(guard, bases=tuple(map(successor, guard.bases)))
        if rule != "home":
            bases = tuple(dict.fromkeys(filter(None, map(successor, rule.bases))))
            rule = replace(rule, bases=bases) if bases else "home"
        plan = replace(with_shifts(self.plan, shifts), dispatch=guard, redeployment=rule)
        return replace(self, plan=plan, shifts=shifts)


@dataclass(frozen=True)
class Edit:
    """One step of editing, and the draft that it led to."""

    text: str
    draft: Draft
    setting: Hashable | None = None
    """Changes to one setting in a row count as one."""
