"""The least minutes that enough calls meet: Ghosh and Varakantham (2016), Table 2.

It is solved without big-M constraints, by bisecting on the minutes with the model of Table 1.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.method import Status, Step
from emscore.methods.papers.call_models.sample import Sample, possible_minutes
from emscore.methods.papers.call_models.serving import Layout, Served, ServingModel
from emscore.model.arrays import Ints
from emscore.model.errors import InfeasibleError, InputError
from emscore.model.study import Study


@dataclass(frozen=True, eq=False)
class Timed:
    counts: Ints
    """[pool, base]"""
    minutes: float
    """Infinite if no allocation was found that serves enough calls."""
    bound: float
    """Infinite if there is none."""
    trace: tuple[Step, ...]

    @property
    def status(self) -> Status:
        return "optimal" if self.minutes <= self.bound else "time-limit"


def risk_level(study: Study, given: float | None) -> float:
    if given is None and study.strictest_standard.statistic == "mean":
        raise InputError(
            "The study's standards are all means, so they give no risk level. Set alpha."
        )
    return 1 - study.strictest_standard.share if given is None else given


def calls_needed(calls: int, alpha: float) -> int:
    return max(1, math.ceil((1 - alpha) * calls - 1e-9))


def minutes_name(alpha: float) -> str:
    return f"Minutes that {100 * (1 - alpha):.4g}% of training calls meet"


def require_met(minutes: float, bound: float, alpha: float) -> None:
    if np.isinf(minutes):
        cause = "No plan can serve" if np.isinf(bound) else "No plan was found in time that serves"
        raise InfeasibleError(
            f"{cause} {100 * (1 - alpha):.4g}% of the calls without a wait, however long the "
            "drive. "
            "Raise units or alpha, or allow more bases, more bases per call or a grace time."
        )


def minutes_with(
    sample: Sample, fleet: Fleet, counts: Ints, needed: int, budget: Budget, tolerance_min: float
) -> float:
    """The least minutes for one given allocation."""
    layout = Layout.single(replace(fleet, least=counts, most=counts), sample, counts)
    staffed = replace(sample, drive_min=np.where(counts > 0, sample.drive_min, np.inf))
    return RiskSearch(staffed, layout, needed).run(budget, tolerance_min).minutes


class RiskSearch:
    """The answer is `times[index]` for an index from `low` to `high`; past the end is infinite."""

    def __init__(self, sample: Sample, layout: Layout, needed: int) -> None:
        self._sample, self._layout, self._needed = sample, layout, needed
        self._pools = [sample.select(rows) for rows in layout.serves]
        self._times = np.append(possible_minutes(sample.response_min), np.inf)
        nearest_min = np.sort(sample.response_min.min(axis=1))
        self.low, self.high = (
            int(np.searchsorted(self._times, nearest_min[needed - 1])),
            len(self._times) - 1,
        )
        self._counts, self._trace = layout.start, list[Step]()
        self._rounded: Ints | None = None
        self._simulate(layout.start, "greedy start")
        self._model = ServingModel(sample, sample.within(self._times[self.high]), layout)

    @property
    def result(self) -> Timed:
        minutes, bound = float(self._times[self.high]), float(self._times[self.low])
        return Timed(self._counts, minutes, bound, tuple(self._trace))

    def run(self, budget: Budget, tolerance_min: float = 0.0) -> Timed:
        self.bound_by_relaxation(budget.part(0.55), tolerance_min)
        self._bisect(budget.part(0.5), tolerance_min, fixed=True)
        while self._is_open(self.low, self.high, tolerance_min) and budget.seconds_left > 0.05:
            self._bisect(budget, tolerance_min, fixed=False)
        return self.result

    def bound_by_relaxation(self, budget: Budget, tolerance_min: float) -> None:
        """Raise `low` as far as the relaxation proves, and round the last one that was feasible."""
        top, last = self.high, None
        while self._is_open(self.low, top, tolerance_min) and not budget.spent:
            middle = (self.low + top) // 2
            self._model.allow(self._sample.within(self._times[middle]))
            answer = self._model.solver.relax(budget)
            if answer.bound is None:
                break
            if answer.bound < self._needed - 1e-6:
                self.low = middle + 1
            else:
                top, last = middle, answer
        if last is not None:
            self._rounded = self._model.rounded(last)
            self._simulate(self._rounded, "rounded relaxation")

    def _bisect(self, budget: Budget, tolerance_min: float, *, fixed: bool) -> None:
        """With `fixed`, only the rounded allocation is tried, so a failure proves nothing."""
        counts, low = self._counts if self._rounded is None else self._rounded, self.low
        step = (
            "integer search"
            if not fixed
            else "greedy start"
            if self._rounded is None
            else "rounded relaxation"
        )
        while self._is_open(low, self.high, tolerance_min) and not budget.spent:
            # The relaxation is tight, so the answer is seldom far above it.
            middle = low + (self.high - low) // (4 if fixed else 2)
            self._model.allow(self._sample.within(self._times[middle]))
            if fixed:
                answer = self._model.with_allocation(counts, budget.part(0.5), self._needed)
                found = Served(counts, round(answer.objective or 0), np.inf)
            else:
                found = self._model.maximise(
                    budget.part(0.7), Served(counts, -np.inf, np.inf), self._needed
                )
            if found.value >= self._needed:
                self._keep(middle, found.counts, step)
            elif found.bound < self._needed - 1e-6:
                self.low = low = middle + 1
            else:
                low = middle + 1

    def _is_open(self, low: int, high: int, tolerance_min: float) -> bool:
        return low < high and bool(self._times[high] - self._times[low] > tolerance_min)

    def _simulate(self, counts: Ints, step: str) -> None:
        low, high = self.low, len(self._times) - 1
        while low < high:
            middle = (low + high) // 2
            pools = zip(self._pools, counts, strict=True)
            reached = sum(pool.on_time(own, self._times[middle])[0] for pool, own in pools)
            low, high = (low, middle) if reached >= self._needed else (middle + 1, high)
        if high <= self.high:
            self._keep(high, counts, step)

    def _keep(self, index: int, counts: Ints, step: str) -> None:
        self.high, self._counts = index, counts
        row = {
            "step": step,
            "objective": float(self._times[index]),
            "bound": float(self._times[self.low]),
            "kept": True,
        }
        self._trace.append(row)
