"""What the classic models share: the sites to choose from, and the plan that a choice becomes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from emscore.methods.covering.coverage import greedy_start
from emscore.methods.fleet import Fleet, check_base_count, sites_for
from emscore.methods.method import Solution, Status
from emscore.methods.options import SitingOptions, option
from emscore.methods.solver import Program
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import some_of
from emscore.model.limits import MOST_UNITS
from emscore.model.region import NO_ROUTE_MIN
from emscore.model.study import Study


class ClassicOptions(SitingOptions):
    units: int | None = option(
        None,
        "Ambulances",
        "Each base gets one, and the rest go where they cover most. Default: as today, or with "
        "no log one a base.",
        ge=1,
        le=MOST_UNITS,
    )


class CountOptions(ClassicOptions):
    bases: int | None = option(
        None, "Bases in all", "The kept ones included. Default: as today.", ge=1
    )


class Sites:
    def __init__(self, study: Study, options: ClassicOptions) -> None:
        self._study, self._options = study, options
        self.fleet, self.kept = sites_for(study, options)
        demand = study.zone_demand
        self.zones: Ints = np.flatnonzero(demand > 0)
        self.demand: Floats = demand[self.zones]
        self.minutes: Floats = self.fleet.minutes[:, self.zones]

    def count(self, wanted: int | None) -> int:
        today = len(self._study.current.plan.peak_units)
        count = wanted or int(np.clip(today, self.kept.sum(), len(self.kept)))
        check_base_count(count, self.kept)
        return count

    def add_to(self, program: Program, count: int | None = None, weight: float = 0) -> Ints:
        """A column for each site, which is 1 if it is open."""
        is_open = program.variables(len(self.kept), lower=self.kept, whole=True, weight=weight)
        if count is not None:
            program.require((1, is_open), at_least=count, at_most=count)
        return is_open

    def nearest_min(self, is_open: Bools) -> Floats:
        nearest: Floats = self.minutes[is_open].min(axis=0, initial=np.inf)
        return nearest

    def greedy(
        self, count: int, cost: Callable[[Floats], Floats] | None = None, start: Bools | None = None
    ) -> Bools:
        """Open sites one by one, for the least `cost` of each zone's drive: by default the mean."""
        is_open = (self.kept if start is None else start).copy()
        while is_open.sum() < count:
            drives = np.minimum(self.minutes, self.nearest_min(is_open))
            costs = drives @ self.demand if cost is None else cost(drives)
            is_open[np.where(is_open, np.inf, costs).argmin()] = True
        return is_open

    def solution(
        self,
        is_open: Bools,
        status: Status,
        objective: float,
        bound: float | None,
        name: str,
        notes: Sequence[str] = (),
    ) -> Solution:
        study, bases = self._study, self.fleet.bases[is_open]
        room = int(Fleet.at(study.region, bases, MOST_UNITS).most.sum())
        usual = study.current.plan.usual_units if study.log else 0
        units = self._options.units or int(np.clip(usual, len(bases), room))
        fleet = replace(
            Fleet.at(study.region, bases, units), least=np.ones(len(bases), dtype=np.int64)
        ).checked()
        if units > len(bases):
            notes = (
                *notes,
                "The model chooses bases only. Each has an ambulance, and the rest went where "
                "they cover most.",
            )
        if (cut_off := self.nearest_min(is_open) > study.region.longest_drive_min).any():
            zones = some_of(study.region.zones.ids[zone] for zone in self.zones[cut_off])
            notes = (
                *notes,
                f"These bases have no route to the zones {zones}. The model counts "
                f"{NO_ROUTE_MIN:,.0f} minutes for those, which is no real time.",
            )
        return Solution(
            plan=fleet.plan(greedy_start(study, fleet)),
            status=status,
            objective=objective,
            objective_name=name,
            bound=objective if status == "optimal" else bound,
            notes=tuple(notes),
        )
