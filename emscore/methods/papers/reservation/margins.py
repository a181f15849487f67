"""Tighten the lower priorities' bounds in training until they hold on validation calls."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import FALLBACK_NOTE, Solution, Step
from emscore.methods.options import AllocationOptions, LogOptions, option
from emscore.methods.papers.call_models.sample import FORESIGHT_NOTE
from emscore.methods.papers.reservation.tiers import PRIORITY_1_SHARE, tightened
from emscore.methods.training import validation_evaluator
from emscore.model.errors import InfeasibleError
from emscore.model.plan import Plan
from emscore.model.standard import Standard
from emscore.model.study import Study
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.responses import within

_MARGINS = (0.0, 0.15, 0.3, 0.45)


class TieredOptions(AllocationOptions, LogOptions):
    margin: float | None = option(
        None,
        "Safety margin",
        "The part by which the lower priorities' minutes and late shares are cut in training. "
        "Default: chosen on validation calls.",
        advanced=True,
        ge=0,
        lt=1,
    )


@dataclass(frozen=True, eq=False)
class Attempt:
    solution: Solution
    missed: dict[int, float]
    """What the model achieves for each lower priority whose training bound it misses."""
    must_miss: bool


def shares_met(
    evaluator: Evaluator, plan: Plan, standards: Mapping[int, Standard]
) -> dict[int, float]:
    responses = evaluator.run(plan).responses
    judged = {level: within(responses.of(each), each) for level, each in standards.items()}
    return {
        level: float(np.nansum(ones) / max(np.isfinite(ones).sum(), 1))
        for level, ones in judged.items()
    }


def shortfall(shares: Mapping[int, float], standards: Mapping[int, Standard]) -> float:
    """By how much the lower priorities miss their standards, in all."""
    return sum(
        max(0.0, standards[level].share - share) for level, share in shares.items() if level > 1
    )


def with_best_margin(
    study: Study,
    standards: Mapping[int, Standard],
    options: TieredOptions,
    attempt: Callable[[Mapping[int, Standard], Budget], Attempt | None],
    fallback: Plan,
    budget: Budget,
) -> Solution:
    """The plan of the least margin that keeps the lower standards; failing that, the nearest."""
    evaluator, margins = (
        validation_evaluator(study, options.seed),
        _MARGINS if options.margin is None else (options.margin,),
    )
    tried: list[tuple[float, Solution, dict[int, float]]] = []

    for number, margin in enumerate(margins if len(standards) > 1 else margins[:1]):
        budget.say(f"Solving with a margin of {margin:.0%}")
        found = attempt(
            tightened(standards, margin), budget.part(1 if number == len(margins) - 1 else 0.8)
        )
        if found is None:
            break
        if found.must_miss and number == 0:
            raise InfeasibleError(
                "No plan keeps the lower priorities' standards, even with foresight. "
                f"{_misses(tightened(standards, margin), found.missed)} "
                "Raise units, relax that standard, or reserve fewer if any are reserved."
            )
        tried.append(
            (margin, found.solution, shares_met(evaluator, found.solution.plan, standards))
        )
        if found.missed or shortfall(tried[-1][2], standards) == 0 or budget.spent:
            break
    if not tried:
        objective = shares_met(evaluator, fallback, standards)[1]
        return Solution(
            plan=fallback,
            status="time-limit",
            objective=objective,
            objective_name="Share of priority 1 validation calls on time",
            notes=(FALLBACK_NOTE, "The objective is simulated."),
        )
    margin, solution, shares = min(
        tried, key=lambda each: (shortfall(each[2], standards), -each[2][1])
    )
    missed = {
        level: share
        for level, share in shares.items()
        if level > 1 and share < standards[level].share
    }
    verdict = (
        f"a standard is still missed. {_misses(standards, missed)}"
        if missed
        else "every lower priority's standard holds."
    )
    return replace(
        solution,
        objective_name=PRIORITY_1_SHARE,
        trace=(*solution.trace, *_steps(tried, margin)),
        notes=(
            *solution.notes,
            FORESIGHT_NOTE,
            f"With a training margin of {margin:.0%}, on validation calls {verdict}",
        ),
    )


def _misses(standards: Mapping[int, Standard], shares: Mapping[int, float]) -> str:
    return " ".join(
        f"Priority {level} has {share:.1%} within {standards[level].minutes:g} min, "
        f"{100 * (standards[level].share - share):.1f} points short."
        for level, share in shares.items()
    )


def _steps(tried: Sequence[tuple[float, Solution, dict[int, float]]], chosen: float) -> list[Step]:
    return [
        {"step": "validation", "margin": margin, "kept": margin == chosen}
        | {f"priority {level}": share for level, share in shares.items()}
        for margin, _, shares in tried
    ]
