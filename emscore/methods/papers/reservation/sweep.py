"""How many units to reserve: PTBO-RE for each number, judged on validation calls."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from emscore.analysis.intervals import Measure
from emscore.fleet.by_type import part_for
from emscore.methods.method import Solution, fell_back
from emscore.methods.papers.reservation.tiers import standards_by_priority
from emscore.methods.registry import solve
from emscore.methods.search.harm import Harm, HarmOptions
from emscore.model.errors import InfeasibleError
from emscore.model.progress import Progress
from emscore.model.standard import Standard
from emscore.model.study import Study

_FIRST_POINTS, _MOST_POINTS, _MOST_MISSES = 6, 8, 2


@dataclass(frozen=True, eq=False)
class Point:
    reserved: int
    solution: Solution
    priority_1: Measure
    """Its share on time."""
    missed: tuple[int, ...]
    """The lower priorities that miss their standard."""
    slowed: tuple[int, ...]
    """Those with no standard timed from the call that are slowed more than is allowed."""

    @property
    def spares_the_rest(self) -> bool:
        return not (self.missed or self.slowed)


@dataclass(frozen=True, eq=False)
class Sweep:
    standards: tuple[Standard, ...]
    """One for each priority that has one, from 1 down."""
    exposed: tuple[int, ...]
    """The priorities with no standard timed from the call."""
    points: tuple[Point, ...]
    """The first reserves none."""
    notes: tuple[str, ...]
    """Why numbers are missing, and whose plans were hurried."""

    @property
    def recommended(self) -> Point:
        """The best for priority 1 that spares the other calls, if its gain is beyond chance."""
        none = self.points[0]
        helpful = [
            point
            for point in self.points[1:]
            if point.spares_the_rest
            and (point.priority_1.minus(none.priority_1).estimate.low or 0) > 0
        ]
        return max(helpful, key=lambda point: point.priority_1.value, default=none)


def sweep(study: Study, most: int | None, options: Mapping[str, Any], progress: Progress) -> Sweep:
    """`options` are those of `ptbo-re`, and `allow_slower`.

    By default up to two fifths of the fleet is reserved.
    """
    placed = part_for(study, options.get("unit_type") or "")
    standards, today = tuple(standards_by_priority(placed).values()), placed.current.plan
    options, units = dict(options), options.get("units") or today.usual_units
    allow_slower = options.pop("allow_slower", HarmOptions.model_fields["allow_slower"].default)
    harm = Harm(study, options.get("seed", 0))
    exposed = harm.exposed(standards)
    is_smaller = (options.get("units") or today.fleet_size) < today.fleet_size
    safeguards = []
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
        plan = solution.plan
        if not points:
            safeguards = harm.safeguards(exposed, allow_slower, plan if is_smaller else None)
        points[reserved] = Point(
            reserved,
            replace(solution, notes=(*solution.notes, *harm.notes(plan))),
            harm.metrics(plan).achieved(standards[0]),
            harm.breaking(plan, standards[1:]),
            harm.breaking(plan, safeguards),
        )
        holds[reserved] = points[reserved].spares_the_rest
    if hurried := [str(each) for each in sorted(points) if fell_back(points[each].solution)]:
        notes.append(
            f"Time ran out before the model had a plan for {', '.join(hurried)} reserved, so "
            "better ones may exist. Raise the time limit."
        )
    in_order = tuple(points[each] for each in sorted(points))
    return Sweep(standards, tuple(exposed), in_order, tuple(notes))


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
