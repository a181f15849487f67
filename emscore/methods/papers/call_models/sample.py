"""Training calls as the papers model them: each is served from a base, by a unit that returns."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from emscore.demand.load import mean_busy_units
from emscore.methods.fleet import Fleet
from emscore.methods.options import LogOptions
from emscore.methods.training import latest_days, part_note
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.calls import Calls
from emscore.model.standard import ON_TIME_TOLERANCE_MIN, Clock, Standard
from emscore.model.study import Study
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.kernel.state import Rota
from emscore.simulation.kernel.tally import ON_TIME
from emscore.simulation.rules.rulebook import rules_for
from emscore.simulation.threads import cores, in_parallel
from emscore.simulation.trials import Replication, Trial, recorded_trial

_MOST_CALLS, _NEARBY = 3500, 8
# Dispatch variables times the units busy: what HiGHS solves in some tens of seconds.
_MOST_WORK = 75_000
_FEWEST_FOR_A_THREAD = 8
FORESIGHT_NOTE = (
    "The model picks each dispatch knowing the calls to come, and lets late calls go unserved, so "
    "its objective is optimistic."
)


@dataclass(frozen=True, eq=False)
class Sample:
    """Calls in the order in which they are ready for a unit. Matrices are [call, base]."""

    study: Study
    """As the papers run it: a call with no unit free is lost, and units go from their bases."""
    bases: Ints
    calls: Calls
    drive_factor: Floats
    drive_min: Floats
    """Infinite from a base that may not serve the call."""
    back_min: Floats
    """When the unit would be at its base again."""
    clock: Clock

    def __len__(self) -> int:
        return len(self.calls)

    def select(self, rows: Bools | Ints) -> "Sample":
        tables = (self.drive_factor[rows], self.drive_min[rows], self.back_min[rows])
        return Sample(self.study, self.bases, self.calls.select(rows), *tables, self.clock)

    def only(self, bases: Bools) -> "Sample":
        drive_min, back_min = self.drive_min[:, bases], self.back_min[:, bases]
        return replace(self, bases=self.bases[bases], drive_min=drive_min, back_min=back_min)

    @cached_property
    def start_min(self) -> Floats:
        return self.calls.received_min + self.calls.handling_min

    @cached_property
    def nearest_first(self) -> Ints:
        return np.argsort(self.drive_min, axis=1, kind="stable")

    @cached_property
    def response_min(self) -> Floats:
        return self._before_min[:, None] + self.drive_min

    def within(self, minutes: float) -> Bools:
        return np.isfinite(self.drive_min) & (self.response_min <= minutes + ON_TIME_TOLERANCE_MIN)

    def on_time(self, allocations: Ints, minutes: float, *, serve_late: bool = False) -> Ints:
        """For each allocation of one fleet, a row each, the calls simulated within `minutes`.

        Unless `serve_late`, a call that would be late gets nobody, as the linear models allow.
        """
        allocations = np.atleast_2d(allocations)
        flat = np.repeat(np.tile(self.bases, len(allocations)), allocations.ravel())
        homes, longest_min = flat.reshape(len(allocations), -1), self._longest_drive_min
        if not serve_late:
            longest_min = np.minimum(
                longest_min, minutes + ON_TIME_TOLERANCE_MIN - self._before_min
            )
        limits = longest_min / self.drive_factor * (1 + 1e-14)  # Dividing may round it down.
        units, rules = np.arange(homes.shape[1]), rules_for(self.study, homes.shape[1])
        standard = Standard(minutes=float(np.clip(minutes, 1e-12, 1e12)), clock=self.clock)

        def reached(variants: Ints) -> Floats:
            rota = Rota(np.full(len(units), -np.inf), units, variants, units < 0, 0 * units)
            tallies, _ = self._evaluator.tally(0, rota, rules, [standard], limits)
            return tallies[:, 0, ON_TIME]

        batches = np.array_split(homes, min(cores(), 1 + len(homes) // _FEWEST_FOR_A_THREAD))
        return np.concatenate(list(in_parallel(reached, batches))).astype(np.int64)

    def minutes_for(self, counts: Ints, needed: int, *, serve_late: bool = False) -> float:
        """A short time within which this allocation reaches `needed` calls; infinite if none."""

        def is_enough(minutes: float) -> bool:
            return bool(self.on_time(counts, minutes, serve_late=serve_late)[0] >= needed)

        times = possible_minutes(self.response_min[:, counts > 0])
        index = bisect_left(times, True, key=is_enough)
        return float(times[index]) if index < len(times) else np.inf

    @cached_property
    def _before_min(self) -> Floats:
        turnout_min = np.where(self.clock == "en_route", 0, self.calls.turnout_min)
        return np.where(self.clock == "received", self.calls.handling_min, 0) + turnout_min

    @cached_property
    def _longest_drive_min(self) -> Floats:
        longest: Floats = self.drive_min.max(axis=1, where=np.isfinite(self.drive_min), initial=-1)
        return longest

    @cached_property
    def _evaluator(self) -> Evaluator:
        part = Replication(self.calls, self.drive_factor, np.arange(1), ())
        return Evaluator(self.study, Trial((part,), "", is_recorded=True))


def possible_minutes(response_min: Floats) -> Floats:
    return np.unique(response_min[np.isfinite(response_min)])


def sample_of(
    study: Study,
    fleet: Fleet,
    days: Ints,
    seed: int = 0,
    nearby: int | None = None,
    grace_min: float = 0,
) -> Sample:
    """The log's calls on these days, on the clock of the strictest standard."""
    region, trial = study.region, recorded_trial(study, days, seed, "")
    (jobs,), calls = Evaluator(study, trial).jobs, trial.replications[0].calls
    calls = replace(calls, scene_min=calls.scene_min - grace_min, second_min=0 * calls.second_min)
    rows = jobs.order[np.isin(calls.day[jobs.order], days)]
    drive_min = fleet.minutes.T[jobs.zone[rows]] * jobs.drive_factor[rows, None]
    job_min = calls.turnout_min + calls.scene_min
    job_min += np.where(calls.transported, jobs.transport_min + jobs.handover_min, 0)
    end_node = np.where(calls.transported, jobs.hospital_node, calls.zone)[rows]
    home_min = region.minutes[:, region.base_nodes[fleet.bases]][end_node]
    away_min = job_min[rows, None] + drive_min + home_min / study.operations.return_speed
    if nearby is not None and nearby < len(fleet):
        drive_min[drive_min > np.sort(drive_min, axis=1)[:, [nearby - 1]]] = np.inf
    papers = replace(study.operations, when_all_busy="lose", dispatch_en_route=False)
    papers = replace(papers, divert=False, break_min=0, hold=())
    return Sample(
        replace(study, operations=papers),
        fleet.bases,
        calls.select(rows),
        jobs.drive_factor[rows],
        drive_min,
        jobs.ready_min[rows, None] + away_min.clip(min=0),
        study.strictest_standard.clock,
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
