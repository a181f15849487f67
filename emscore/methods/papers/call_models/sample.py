"""Training calls as the papers model them: each is served from a base, by a unit that returns."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from emscore.demand.load import mean_busy_units
from emscore.methods.fleet import Fleet
from emscore.methods.options import LogOptions
from emscore.methods.training import latest_days, part_note
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.calls import Calls
from emscore.model.plan import Conditions
from emscore.model.standard import ON_TIME_TOLERANCE_MIN, Clock
from emscore.model.study import Study
from emscore.simulation.conditions import check_conditions
from emscore.simulation.simulator import jobs_of
from emscore.simulation.trials import recorded_trial

_MOST_CALLS, _NEARBY = 3500, 8
# Dispatch variables times the units busy: what HiGHS solves in some tens of seconds.
_MOST_WORK = 75_000
FORESIGHT_NOTE = (
    "The model picks each dispatch knowing the calls to come, and lets late calls go unserved, so "
    "its objective is optimistic."
)


@dataclass(frozen=True, eq=False)
class Sample:
    """Calls in the order in which they are ready for a unit. Matrices are [call, base]."""

    calls: Calls
    start_min: Floats
    drive_min: Floats
    """Infinite from a base that may not serve the call."""
    back_min: Floats
    """When the unit would be at its base again."""
    clock: Clock

    def __len__(self) -> int:
        return len(self.start_min)

    def select(self, rows: Bools | Ints) -> "Sample":
        tables = (self.start_min[rows], self.drive_min[rows], self.back_min[rows])
        return Sample(self.calls.select(rows), *tables, self.clock)

    def only(self, bases: Bools) -> "Sample":
        return replace(self, drive_min=self.drive_min[:, bases], back_min=self.back_min[:, bases])

    @cached_property
    def nearest_first(self) -> Ints:
        return np.argsort(self.drive_min, axis=1, kind="stable")

    @cached_property
    def response_min(self) -> Floats:
        handling = self.calls.handling_min * (self.clock == "received")
        turnout = self.calls.turnout_min * (self.clock != "en_route")
        return (handling + turnout)[:, None] + self.drive_min

    def within(self, minutes: float) -> Bools:
        return np.isfinite(self.drive_min) & (self.response_min <= minutes + ON_TIME_TOLERANCE_MIN)


def sample_of(
    study: Study,
    fleet: Fleet,
    days: Ints,
    seed: int = 0,
    nearby: int | None = None,
    grace_min: float = 0,
) -> Sample:
    """The log's calls on these days, on the clock of the strictest standard."""
    region = study.region
    check_conditions(region, Conditions())
    (part,) = recorded_trial(study, days, seed, "").replications
    jobs = jobs_of(region, part, Conditions())
    rows = jobs.order[np.isin(part.calls.day[jobs.order], days)]
    drive_min = fleet.minutes.T[jobs.zone[rows]] * jobs.drive_factor[rows, None]
    cleared_min = (
        (jobs.ready_min + jobs.turnout_min)[rows, None]
        + drive_min
        + jobs.after_arrival_min[rows, None]
    )
    home_min = region.minutes[:, region.base_nodes[fleet.bases]][jobs.end_node[rows]]
    back_min = cleared_min + home_min / study.operations.return_speed - grace_min
    if nearby is not None:
        np.put_along_axis(
            drive_min, np.argsort(drive_min, axis=1, kind="stable")[:, nearby:], np.inf, axis=1
        )
    start_min, clock = jobs.ready_min[rows], study.strictest_standard.clock
    return Sample(
        part.calls.select(rows),
        start_min,
        drive_min,
        np.maximum(back_min, start_min[:, None]),
        clock,
    )


def affordable_calls(study: Study, fleet: Fleet, nearby: int | None) -> float:
    """How many calls one model can take: fewer where many bases and units compete for each."""
    in_reach = (fleet.minutes <= study.reach_min(study.strictest_standard)).sum(axis=0)
    choices = float(np.clip(in_reach, 1, nearby) @ study.zone_demand)
    busy = mean_busy_units(study.region, study.require_log(), study.operations)
    return min(_MOST_CALLS, _MOST_WORK / (choices * max(busy, 1)))


def nearby_for(study: Study, fleet: Fleet, options: LogOptions) -> int | None:
    is_long = len(study.require_log().training_calls) > affordable_calls(study, fleet, None)
    return options.nearby or (_NEARBY if is_long else None)


def nearby_note(fleet: Fleet, nearby: int | None) -> tuple[str, ...]:
    note = f"In the model a call is served from one of its {nearby} nearest bases."
    return (note,) if nearby is not None and nearby < len(fleet) else ()


def samples_for(
    study: Study,
    fleet: Fleet,
    options: LogOptions,
    count: int = 1,
    scale: float = 1,
    *,
    any_base: bool = False,
) -> tuple[list[Sample], tuple[str, ...]]:
    """Up to `count` samples of the latest training days, and notes on what was left out."""
    log = study.require_log()
    nearby = options.nearby if any_base else nearby_for(study, fleet, options)
    blocks = latest_days(
        log, options.calls or scale * affordable_calls(study, fleet, nearby), count
    )
    notes = (*part_note(log, blocks), *nearby_note(fleet, nearby))
    samples = [
        sample_of(study, fleet, days, options.seed, nearby, options.grace_min) for days in blocks
    ]
    return samples, notes
