"""Place units to serve the most calls in time: Ghosh and Varakantham (2016), Table 1."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.method import FALLBACK_NOTE, Step
from emscore.methods.papers.call_models.dispatches import Dispatches, add_pool, serve_each_once
from emscore.methods.papers.call_models.sample import Sample
from emscore.methods.solver import Answer, Program
from emscore.model.arrays import Bools, Floats, Ints

# The objective counts calls, so a gap under one is no gap.
WHOLE_CALL = 0.999


@dataclass(frozen=True, eq=False)
class Layout:
    """The pools of units that a model places. Allocations are [pool, base]."""

    fleet: Fleet
    serves: Bools
    """[pool, call]: the calls that each pool may take."""
    add_to: Callable[[Program], Ints]
    """Adds an allocation's columns, and the constraints among them."""
    start: Ints
    """A feasible allocation to fall back on."""

    @classmethod
    def single(cls, fleet: Fleet, sample: Sample, start: Ints) -> "Layout":
        everyone = np.ones((1, len(sample)), dtype=bool)
        return cls(fleet, everyone, lambda program: fleet.add_to(program)[None], start[None])

    def nearest_to(self, amounts: Floats) -> Ints:
        """The feasible allocation that is closest to these fractional amounts."""
        program = Program("minimise")
        counts = self.add_to(program)
        add_distance(program, counts, amounts, 1)
        answer = program.load().solve(Budget.of(2))
        return self.start if answer.values is None else answer.whole(counts)


def add_distance(program: Program, counts: Ints, amounts: Floats | Ints, weight: float) -> None:
    """Put the sum of the absolute differences in the objective."""
    gaps = program.variables(counts.size, upper=1e6, weight=weight)
    for count, gap, amount in zip(counts.ravel(), gaps, amounts.ravel().tolist(), strict=True):
        program.require((1, gap), (-1, count), at_least=-amount)
        program.require((1, gap), (1, count), at_least=amount)


@dataclass(frozen=True, eq=False)
class Served:
    counts: Ints
    """[pool, base]"""
    value: float
    """-inf where the allocation is the layout's start, and time ran out before it was valued."""
    bound: float
    values: Floats | None = None
    """The solver's columns."""
    trace: tuple[Step, ...] = ()


class ServingModel:
    """`extend` may add constraints and objective terms. `tolerance` is the gap to accept."""

    def __init__(
        self,
        sample: Sample,
        allowed: Bools,
        layout: Layout,
        reward: Floats | float = 1.0,
        extend: Callable[[Program, Ints, Dispatches], None] | None = None,
        tolerance: float = WHOLE_CALL,
    ) -> None:
        program, self.layout, self.tolerance = Program("maximise"), layout, tolerance
        self.counts = layout.add_to(program)
        pools = zip(
            layout.serves,
            self.counts,
            np.broadcast_to(reward, (len(layout.serves), *allowed.shape)),
            strict=True,
        )
        self.dispatches = Dispatches.join(
            *(
                add_pool(program, sample, allowed & rows[:, None], counts, worth)
                for rows, counts, worth in pools
            )
        )
        serve_each_once(program, self.dispatches)
        if extend:
            extend(program, self.counts, self.dispatches)
        self.solver = program.load()
        self._limits = self.solver.bounds(self.counts)

    def allow(self, allowed: Bools) -> None:
        """Narrow the pairs that the model was built with to these."""
        dispatches = self.dispatches
        self.solver.set_bounds(dispatches.columns, 0, allowed[dispatches.call, dispatches.base])

    def with_allocation(self, counts: Ints, budget: Budget, target: float | None = None) -> Answer:
        self.solver.set_bounds(self.counts, counts, counts)
        try:
            return self.solver.solve(budget, tolerance=self.tolerance, target=target)
        finally:
            self.solver.set_bounds(self.counts, *self._limits)

    def rounded(self, relaxation: Answer) -> Ints:
        assert relaxation.values is not None
        return self.layout.nearest_to(relaxation.values[self.counts])

    def maximise(self, budget: Budget, known: Served, target: float | None = None) -> Served:
        """Improve on `known`: round the relaxation, which is nearly always best, and then search.

        With a `target`, stop as soon as it is known whether that can be reached.
        """

        def is_decided() -> bool:
            decided = target is not None and not best.value < target <= best.bound + 1e-6
            return decided or best.bound - best.value <= self.tolerance

        relaxation = self.solver.relax(budget.part(0.7))
        best = (
            known
            if relaxation.bound is None
            else replace(known, bound=min(known.bound, relaxation.bound))
        )
        if not is_decided() or (target is None and relaxation.values is not None):
            counts = self.layout.start if relaxation.values is None else self.rounded(relaxation)
            answer = replace(self.with_allocation(counts, budget.part(0.5), target), bound=None)
            best = self._with(
                best, answer, "greedy start" if relaxation.values is None else "rounded relaxation"
            )
        if not is_decided():
            answer = self.solver.solve(
                budget, start=best.values, tolerance=self.tolerance, target=target
            )
            best = self._with(best, answer, "integer search")
        return best

    def _with(self, best: Served, answer: Answer, step: str) -> Served:
        if answer.bound is not None:
            best = replace(best, bound=min(best.bound, answer.bound))
        if answer.objective is None:
            return best
        value = round(answer.objective, 5)
        # A tie goes to the model's own plan, but not to a second one of them.
        is_kept = value > best.value or (value == best.value and best.values is None)
        best = replace(
            best, trace=(*best.trace, {"step": step, "objective": value, "kept": is_kept})
        )
        if is_kept:
            return replace(
                best, counts=answer.whole(self.counts), value=value, values=answer.values
            )
        return best


def fallback_note(trace: Sequence[Step]) -> tuple[str, ...]:
    """Says so, if the plan is not the method's own."""
    kept = [step["step"] for step in trace if step.get("kept")]
    return (FALLBACK_NOTE,) if kept[-1:] in ([], ["greedy start"]) else ()
