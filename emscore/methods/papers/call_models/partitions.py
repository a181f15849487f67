"""Cut a sample into independent partitions, and solve one of them under prices.

Saisubramanian et al. (2015), 'Partitioning the Request Set' and Table 2.
"""

from functools import cached_property

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.papers.call_models.dispatches import Dispatches
from emscore.methods.papers.call_models.risk import RiskSearch, calls_needed, minutes_with
from emscore.methods.papers.call_models.sample import Sample
from emscore.methods.papers.call_models.serving import Layout, ServingModel
from emscore.methods.solver import Program
from emscore.model.arrays import DAY_MIN, Floats, Ints

_MOST_PROBES = 12


def cut(sample: Sample, days: int) -> list[Sample]:
    """About every `days`, at the moment that the fewest jobs could span. Those jobs are removed."""
    start = sample.start_min
    end = np.where(np.isfinite(sample.drive_min), sample.back_min, -np.inf).max(axis=1)
    spanning = np.arange(len(start)) - np.searchsorted(np.sort(end), start, side="right")
    cuts = [start[0]]
    while (aim := cuts[-1] + days * DAY_MIN) < start[-1] - days * DAY_MIN / 2:
        first, last = np.searchsorted(start, [aim - DAY_MIN / 2, aim + DAY_MIN / 2])
        cuts.append(start[first + spanning[first : max(last, first + 1)].argmin()])
    part = np.searchsorted(cuts, start, side="right") - 1
    kept = end <= np.append(cuts[1:], np.inf)[part]
    return [sample.select(kept & (part == each)) for each in np.unique(part[kept])]


class Partition:
    def __init__(
        self,
        sample: Sample,
        fleet: Fleet,
        start: Ints,
        alpha: float,
        budget: Budget,
        tolerance_min: float,
    ) -> None:
        self._sample, self._fleet, self._tolerance_min = sample, fleet, tolerance_min
        self._needed, self._layout = (
            calls_needed(len(sample), alpha),
            Layout.single(fleet, sample, start),
        )
        self.unpriced = RiskSearch(sample, self._layout, self._needed).run(budget, tolerance_min)

    def simulated_minutes(self, counts: Ints) -> float:
        """Minutes that this allocation achieves here with no foresight: a quick way to rank."""
        return self._sample.minutes_for(counts, self._needed)

    def minutes_with(self, counts: Ints, budget: Budget) -> float:
        return minutes_with(
            self._sample, self._fleet, counts, self._needed, budget, self._tolerance_min
        )

    def solve(self, prices: Floats, budget: Budget) -> tuple[Floats, float]:
        """The allocation with the least minutes plus price, and a bound on that sum.

        The cheapest allocation is priced at a few minutes, by the linear relaxation. That price
        never rises with the minutes, so each probe bounds the whole stretch below it.
        """
        floor_min, cheapest = self.unpriced.bound, _cheapest(self._fleet, prices)
        amounts: Floats = self.unpriced.counts[0].astype(float)
        value, probes = self.unpriced.minutes + float(prices @ amounts), {np.inf: cheapest}
        while True:
            tops = sorted(probes)
            bound, low, high = min(
                (low + probes[high], low, high)
                for low, high in zip([floor_min, *tops], tops, strict=False)
            )
            if value - bound <= self._tolerance_min or len(probes) > _MOST_PROBES or budget.spent:
                return amounts, min(bound, value)
            minutes = (low + min(high, value - probes[high])) / 2
            self._model.allow(self._sample.within(minutes))
            self._model.solver.set_weights(self._model.counts, -prices)
            answer = self._model.solver.relax(budget)
            if answer.status == "infeasible":
                probes[minutes] = np.inf
            elif answer.values is not None:
                found = answer.values[self._model.counts[0]]
                probes[minutes] = float(prices @ found)
                if minutes + probes[minutes] < value:
                    amounts, value = found, minutes + probes[minutes]

    @cached_property
    def _model(self) -> ServingModel:
        def require_enough(program: Program, counts: Ints, dispatches: Dispatches) -> None:
            program.require((1, dispatches.columns), at_least=self._needed)

        return ServingModel(
            self._sample, self._sample.within(np.inf), self._layout, 0.0, require_enough
        )


def _cheapest(fleet: Fleet, prices: Floats) -> float:
    spare = np.sort(np.repeat(prices, fleet.most - fleet.least))
    return float(prices @ fleet.least + spare[: fleet.units - fleet.least.sum()].sum())
