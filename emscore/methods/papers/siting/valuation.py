"""What a set of bases is worth: the paper's F, by its MILP or by a faster stand-in."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.options import Alpha, FleetOptions, LogOptions, option
from emscore.methods.papers.call_models.ascent import ascend
from emscore.methods.papers.call_models.risk import RiskSearch, calls_needed, minutes_name
from emscore.methods.papers.call_models.sample import Sample
from emscore.methods.papers.call_models.serving import Layout, ServingModel
from emscore.methods.papers.tbo import SHARE_IN_TIME, most_in_time
from emscore.model.arrays import Bools, Ints

_RELAXED_TOLERANCE_MIN = 0.01
VALUATION_NOTES = {
    "milp": "Each set of bases was valued by the paper's MILP.",
    "relaxation": (
        "Each set of bases was valued by a stand-in: the MILP's linear relaxation, which errs high."
    ),
    "simulator": (
        "Each set of bases was valued by a stand-in: a simulation of the paper's model, in which "
        "the nearest free unit goes."
    ),
}


class ValuationOptions(FleetOptions, LogOptions):
    objective: Literal["time", "risk"] = option(
        "time",
        "Objective",
        "time: most calls within the standard. risk: shortest time that nearly all calls meet.",
        labels={"time": "Most calls within the standard", "risk": "Shortest time for nearly all"},
    )
    alpha: Alpha
    valuation: Literal["simulator", "relaxation", "milp"] = option(
        "simulator",
        "Value each set of bases by",
        "The paper's MILP is exact and slow; the others stand in for it.",
        advanced=True,
        labels={
            "simulator": "Simulation (fast)",
            "relaxation": "The MILP's relaxation",
            "milp": "The paper's MILP (slow)",
        },
    )


@dataclass(frozen=True, eq=False)
class Value:
    is_open: Bools
    counts: Ints
    """An allocation over all the sites, of as many units as the open ones hold."""
    share: float
    """Of the calls within the standard."""
    minutes: float = np.inf
    """For the risk objective; infinite while the bases cannot serve enough calls."""


class Valuer:
    def __init__(
        self,
        sample: Sample,
        fleet: Fleet,
        standard_min: float,
        valuation: str,
        alpha: float | None,
        *,
        serve_late: bool = False,
    ) -> None:
        """With `alpha` the objective is the risk one.

        Serving late calls is truer to life, but with few bases open it swamps the fleet and hides
        every gain.
        """
        self.fleet, self.alpha, self.evaluations = fleet, alpha, 0
        self._sample, self._standard_min, self._valuation = sample, standard_min, valuation
        self._on_time = partial(sample.on_time, serve_late=serve_late)
        self._minutes_for = partial(sample.minutes_for, serve_late=serve_late)

    @property
    def objective_name(self) -> str:
        return SHARE_IN_TIME if self.alpha is None else minutes_name(self.alpha)

    def objective(self, value: Value) -> float:
        return value.share if self.alpha is None else value.minutes

    def gain(self, before: Value, after: Value) -> float:
        """In the objective's units; in coverage while the risk objective is still flat."""
        if np.isinf(before.minutes):
            return after.share - before.share
        return before.minutes - after.minutes + 1e-6 * (after.share - before.share)

    def most_promising(self, is_open: Bools, allowed: Bools) -> int:
        """The allowed site that most shortens the drives: a choice that costs no valuation."""
        drive_min = self._sample.drive_min.clip(max=10 * self._standard_min)
        nearest_min = drive_min[:, is_open].min(axis=1, initial=np.inf, keepdims=True)
        return int(
            np.where(allowed, np.minimum(drive_min, nearest_min).sum(axis=0), np.inf).argmin()
        )

    def value(self, is_open: Bools, near: Value | None, budget: Budget) -> Value:
        """`near` is the value of a like set, whose allocation the search starts from."""
        if not is_open.any():
            return Value(is_open, np.zeros(len(is_open), dtype=np.int64), 0.0)
        self.evaluations += 1
        value = self._simulated(is_open, near, budget)
        if self._valuation == "simulator" or budget.spent:
            return value
        sample, fleet = self._sample.only(is_open), self.fleet.only(is_open)
        layout, counts = Layout.single(fleet, sample, value.counts[is_open]), value.counts.copy()
        solve = self._time_model if self.alpha is None else self._risk_model
        found, value = solve(sample, layout, value, budget)
        counts[is_open] = found[0]
        return replace(value, counts=counts)

    def searched(self, value: Value, budget: Budget) -> Value:
        """The stand-in's value after a full search of the allocation, for a set that is chosen."""
        if self._valuation != "simulator":
            return value
        found = self._simulated(value.is_open, value, budget)
        return found if self.gain(value, found) > 0 and found.minutes <= value.minutes else value

    def _time_model(
        self, sample: Sample, layout: Layout, value: Value, budget: Budget
    ) -> tuple[Ints, Value]:
        if self._valuation == "milp":
            best = most_in_time(sample, layout, self._standard_min, budget)
            return best.counts, replace(value, share=best.value / len(sample))
        model = ServingModel(sample, sample.within(self._standard_min), layout)
        answer = model.solver.relax(budget)
        if answer.objective is None:
            return layout.start, value
        return model.rounded(answer), replace(value, share=answer.objective / len(sample))

    def _risk_model(
        self, sample: Sample, layout: Layout, value: Value, budget: Budget
    ) -> tuple[Ints, Value]:
        search = RiskSearch(sample, layout, self._needed)
        if self._valuation == "milp":
            return search.run(budget).counts, replace(value, minutes=search.result.minutes)
        search.bound_by_relaxation(budget, _RELAXED_TOLERANCE_MIN)
        return search.result.counts, replace(value, minutes=search.result.bound)

    @property
    def _needed(self) -> int:
        return calls_needed(len(self._sample), self.alpha or 0)

    def _simulated(self, is_open: Bools, near: Value | None, budget: Budget) -> Value:
        most = self.fleet.most * is_open
        fleet = replace(self.fleet, most=most, units=min(self.fleet.units, int(most.sum())))
        aim_min = self._standard_min if near is None or np.isinf(near.minutes) else near.minutes

        def reached(allocations: Ints) -> Ints:
            return self._on_time(allocations, aim_min)

        counts = fleet.least if near is None else np.clip(near.counts, fleet.least, most)
        one = np.eye(len(fleet), dtype=np.int64)
        while counts.sum() < fleet.units:
            added = counts + one[counts < most]
            counts = added[(reached(added) - 1e-6 * (added**2).sum(axis=1)).argmax()]
        if near is not None and (is_new := is_open & ~near.is_open).any():
            # Only moves to the new base: a full search for every candidate would take minutes.
            fleet = replace(fleet, most=np.where(is_new, most, 0))
        counts = ascend(fleet, counts, reached, budget)
        share = float(self._on_time(counts, self._standard_min)[0] / len(self._sample))
        minutes = np.inf if self.alpha is None else self._minutes_for(counts, self._needed)
        return Value(is_open, counts, share, minutes)
