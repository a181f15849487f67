"""The model of PTBO and PTBO-RE: most priority 1 calls in time, the rest at bounded risk."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import Step
from emscore.methods.papers.call_models.dispatches import Dispatches
from emscore.methods.papers.call_models.risk import calls_needed
from emscore.methods.papers.call_models.sample import Sample
from emscore.methods.papers.call_models.serving import Layout, Served, ServingModel
from emscore.methods.solver import Program
from emscore.model.arrays import Ints
from emscore.model.errors import InputError
from emscore.model.standard import Standard
from emscore.model.study import Study

PRIORITY_1_SHARE = "Share of priority 1 training calls on time"
# Together the tie-breaks are worth under one priority 1 call.
_TIE_BREAK, _TOLERANCE = 0.25, 0.7


def standards_by_priority(study: Study) -> dict[int, Standard]:
    """The share standard of each priority of the training calls that has one."""
    levels = np.unique(study.require_log().training_calls.priority).tolist()
    if len(levels) < 2 or levels[0] != 1:
        raise InputError(
            "Reservation holds ambulances back from less urgent calls for priority 1, and this log "
            + ("has a single priority." if len(levels) < 2 else "has no priority 1.")
            + " If the export has priorities, choose their column and order on the Data page."
        )
    shares = sorted(
        (each for each in study.standards if each.statistic == "share"),
        key=lambda each: (each.priority is None, each.minutes),
    )
    found = {
        level: next((each for each in shares if each.priority in (level, None)), None)
        for level in levels
    }
    if found[1] is None:
        raise InputError("Priority 1 has no standard with a share of calls. Add one.")
    return {level: replace(each, priority=level) for level, each in found.items() if each}


def tightened(standards: Mapping[int, Standard], margin: float) -> dict[int, Standard]:
    """The lower priorities' minutes and late shares, each cut by this part."""
    return {
        level: each
        if level == 1
        else replace(
            each, minutes=each.minutes * (1 - margin), share=1 - (1 - each.share) * (1 - margin)
        )
        for level, each in standards.items()
    }


@dataclass(frozen=True, eq=False)
class Tiered:
    counts: Ints
    """[pool, base]"""
    on_time: int
    """Priority 1 calls."""
    bound: int | None
    """On `on_time`, where the objective holds nothing else."""
    is_optimal: bool
    must_miss: bool
    """Whether it is proved that no plan keeps the lower standards."""
    shares: dict[int, float]
    """Achieved by each lower priority whose standard is missed."""
    base: Ints
    """The base that serves each call in time, or -1."""
    trace: tuple[Step, ...]


class TierModel:
    """A second pool in `layout` is the reserve. `penalty` adds a term in the allocation."""

    def __init__(
        self,
        sample: Sample,
        layout: Layout,
        standards: Mapping[int, Standard],
        penalty: Callable[[Program, Ints], None] | None = None,
    ) -> None:
        self.layout, self._priority, self._penalty = layout, sample.calls.priority, penalty
        self._allowed = np.zeros(sample.drive_min.shape, dtype=bool)
        self._needed: dict[int, int] = {}
        for level, standard in standards.items():
            rows = self._priority == level
            self._allowed |= (
                replace(sample, clock=standard.clock).within(standard.minutes) & rows[:, None]
            )
            if level > 1 and rows.any():
                self._needed[level] = calls_needed(int(rows.sum()), 1 - standard.share)
        # Ties go to plans that reach the other calls quickly too, and that use the reserve.
        bonus, is_first = _TIE_BREAK / len(sample), (self._priority == 1)[:, None]
        general = np.where(is_first, 1, bonus * sample.within(standards[1].minutes))
        rewards = np.array([general, general + bonus][: len(layout.serves)])
        self._model = ServingModel(
            sample, self._allowed, layout, rewards, self._extend, 1e-3 if penalty else _TOLERANCE
        )

    def _extend(self, program: Program, counts: Ints, dispatches: Dispatches) -> None:
        # A shortfall is allowed at a price beyond any gain, so that it can be reported by size.
        for level, calls in self._needed.items():
            short = program.variables(1, upper=calls, weight=-2.0 * len(self._priority))
            program.require(
                (1, dispatches.columns[self._priority[dispatches.call] == level]),
                (1, short),
                at_least=calls,
            )
        if self._penalty:
            self._penalty(program, counts)

    def in_reach(self, pools: Ints) -> int:
        """The priority 1 calls that some staffed base reaches in time: a bound on those served."""
        return int(self._allowed[self._priority == 1][:, pools.any(axis=0)].any(axis=1).sum())

    def solve(self, budget: Budget) -> Tiered | None:
        """None if time ran out first."""
        return self._read(self._model.maximise(budget, Served(self.layout.start, -np.inf, np.inf)))

    def rate(self, pools: Ints, budget: Budget) -> Tiered | None:
        """The best dispatches for one allocation."""
        answer = self._model.with_allocation(pools, budget)
        return self._read(Served(pools, answer.objective or 0, np.inf, answer.values))

    def _read(self, best: Served) -> Tiered | None:
        if best.values is None:
            return None
        dispatches, priority, base = (
            self._model.dispatches,
            self._priority,
            np.full(len(self._priority), -1),
        )
        used = best.values[dispatches.columns] > 0.5
        base[dispatches.call[used]] = dispatches.base[used]
        reached = {level: base[priority == level] >= 0 for level in (1, *self._needed)}
        on_time = int(reached[1].sum())
        shares = {
            level: float(reached[level].mean())
            for level, calls in self._needed.items()
            if reached[level].sum() < calls
        }
        is_bounded = self._penalty is None and not shares and np.isfinite(best.bound)
        bound = max(on_time, math.floor(best.bound + 1e-4)) if is_bounded else None
        is_optimal = bound == on_time or best.bound - best.value <= self._model.tolerance + 1e-4
        return Tiered(
            best.counts,
            on_time,
            bound,
            is_optimal,
            self._penalty is None and best.bound < -1e-4,
            shares,
            base,
            best.trace,
        )
