"""How many units to reserve: PTBO-RE for each number, judged on the held-out days."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from emscore.analysis.comparison import Difference
from emscore.analysis.results import Simulation, simulate
from emscore.methods.method import Solution, fell_back
from emscore.methods.papers.reservation.tiers import standards_by_priority
from emscore.methods.registry import solve
from emscore.model.errors import InfeasibleError, counted
from emscore.model.plan import Scenario
from emscore.model.progress import Progress
from emscore.model.standard import Standard
from emscore.model.study import Study

_FIRST_POINTS, _MOST_POINTS, _MOST_MISSES = 6, 8, 2


@dataclass(frozen=True, eq=False)
class Point:
    reserved: int
    solution: Solution
    result: Simulation
    """Its standards are those of `Sweep.standards`."""

    @property
    def keeps_lower_standards(self) -> bool:
        return all(
            not each.achieved.value < each.standard.share for each in self.result.standards[1:]
        )


@dataclass(frozen=True, eq=False)
class Sweep:
    standards: tuple[Standard, ...]
    """One for each priority, from 1 down."""
    points: tuple[Point, ...]
    """The first reserves none."""
    notes: tuple[str, ...]
    """Why numbers are missing, and whose plans were hurried."""

    @property
    def recommended(self) -> Point:
        """The best for priority 1 that keeps the other standards, if its gain is beyond chance."""
        helpful = [
            point
            for point in self.points[1:]
            if point.keeps_lower_standards
            and (Difference(self.points[0].result, point.result).standards[0].low or 0) > 0
        ]
        return max(
            helpful,
            key=lambda point: point.result.standards[0].achieved.value,
            default=self.points[0],
        )

    @property
    def sentence(self) -> str:
        none, best = self.points[0], self.recommended
        if best is none:
            if len(self.points) == 1:
                return "No plan with reserved ambulances was found to set beside the plan without."
            if any(point.keeps_lower_standards for point in self.points[1:]):
                return (
                    "Reserving does not help here: priority 1 gains nothing beyond chance while "
                    "the other standards hold."
                )
            return (
                "Reserving does not help here: every number tried misses a lower priority's "
                "standard."
            )
        gain = Difference(none.result, best.result).standards[0].times(100)
        return (
            f"Reserve {counted(best.reserved, 'ambulance')}: priority 1 gains {gain.value:.1f} "
            "points "
            f"({gain.low:.1f} to {gain.high:.1f}) over reserving none, and the other standards "
            "hold."
        )


def sweep(study: Study, most: int | None, options: Mapping[str, Any], progress: Progress) -> Sweep:
    """`options` are those of `ptbo-re`. By default up to two fifths of the fleet is reserved."""
    standards = tuple(standards_by_priority(study).values())
    judged, units = (
        replace(study, standards=standards),
        options.get("units") or study.current.plan.usual_units,
    )
    most = min(most or max(1, 2 * units // 5), units - 1)
    points: dict[int, Point] = {}
    holds: dict[int, bool] = {}
    notes = []
    while (reserved := next_number(most, holds)) is not None:
        if progress.cancelled and points:
            notes.append(f"Cancelled before trying {reserved} reserved.")
            break
        steps = min(_MOST_POINTS, most + 1)
        part = progress.part(len(holds) / steps, (len(holds) + 1) / steps, f"{reserved} reserved")
        try:
            solution = solve(study, "ptbo-re", progress=part, **{**options, "reserved": reserved})
        except InfeasibleError as error:
            if not points:
                raise InfeasibleError(
                    f"Reserving cannot help here, because it fails with none reserved. {error}"
                ) from error
            notes.append(f"With {reserved} reserved: {error}")
            holds[reserved] = False
            continue
        result = simulate(judged, Scenario(f"{reserved} reserved", solution.plan))
        points[reserved] = Point(reserved, solution, result)
        holds[reserved] = points[reserved].keeps_lower_standards
    if hurried := [str(each) for each in sorted(points) if fell_back(points[each].solution)]:
        notes.append(
            f"Time ran out before the model had a plan for {', '.join(hurried)} reserved, so "
            "better ones may exist. Raise the time limit."
        )
    return Sweep(standards, tuple(points[each] for each in sorted(points)), tuple(notes))


def next_number(most: int, holds: Mapping[int, bool]) -> int | None:
    """Step up until the lower standards fail twice running, then close in on where they begin to.

    `holds` says, for each number tried, whether they held.
    """
    steps = np.unique(np.linspace(0, most, _FIRST_POINTS).round().astype(int)).tolist()
    last_held = max((number for number, held in holds.items() if held), default=0)
    misses = sorted(number for number in holds if number > last_held)
    ahead = [number for number in steps if number > max(holds, default=-1)]
    if ahead and len(misses) < _MOST_MISSES:
        return int(ahead[0])
    if misses and misses[0] > last_held + 1 and len(holds) < _MOST_POINTS:
        return (last_held + misses[0]) // 2
    return None
