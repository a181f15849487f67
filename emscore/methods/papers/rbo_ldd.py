"""Risk-based optimisation by Lagrangian dual decomposition: Saisubramanian et al. (2015).

Algorithm 1, with prices projected to sum to zero over the partitions and Polyak's step.
"""

from dataclasses import dataclass, field

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start
from emscore.methods.fleet import fleet_for
from emscore.methods.method import FALLBACK_NOTE, Method, Solution, Step
from emscore.methods.options import option
from emscore.methods.papers.call_models.partitions import Partition, cut
from emscore.methods.papers.call_models.risk import (
    calls_needed,
    minutes_name,
    minutes_with,
    require_met,
    risk_level,
)
from emscore.methods.papers.call_models.sample import FORESIGHT_NOTE, Sample, samples_for
from emscore.methods.papers.call_models.serving import Layout
from emscore.methods.papers.rbo import RboOptions
from emscore.model.arrays import Ints
from emscore.model.study import Study

_USUAL_CALLS = 1200


class LddOptions(RboOptions):
    partition_days: int = option(
        1,
        "Days per partition",
        "Longer ones lose fewer calls to the cuts, and solve more slowly.",
        advanced=True,
        ge=1,
    )
    iterations: int = option(16, "Most iterations", "Of the price updates.", advanced=True, ge=1)
    gap_min: float = option(
        0.1,
        "Gap to stop at (min)",
        "Between the plan and the dual bound, per partition.",
        advanced=True,
        gt=0,
    )


@dataclass
class _Best:
    counts: Ints
    total_min: float = np.inf
    dual_min: float = -np.inf
    is_finished: bool = False
    trace: list[Step] = field(default_factory=list)


def rbo_ldd(study: Study, options: LddOptions, budget: Budget) -> Solution:
    fleet, alpha = fleet_for(study, options), risk_level(study, options.alpha)
    log = study.require_log()
    week_of_calls = 7 * len(log.training_calls) // len(log.training_days)
    (sample,), notes = samples_for(
        study,
        fleet,
        options.model_copy(
            update={
                "calls": options.calls or max(_USUAL_CALLS, min(week_of_calls, 2 * _USUAL_CALLS))
            }
        ),
    )
    parts, start = cut(sample, options.partition_days), greedy_start(study, fleet)
    part_alpha, risk_note = _risk_after_cuts(sample, parts, alpha)
    search, partitions = budget.part(0.85), list[Partition]()
    first_round = search.part(0.6)
    for part in parts:
        budget.say(f"Solving partition {len(partitions) + 1} of {len(parts)}")
        share = first_round.part(1 / (len(parts) - len(partitions)))
        partitions.append(Partition(part, fleet, start, part_alpha, share, options.gap_min / 2))
    layout = Layout.single(fleet, sample, start)
    # One partition that no plan can serve would make every sum infinite.
    usable = [each for each in partitions if np.isfinite(each.unpriced.minutes)]
    best = _iterate(usable, layout, options, search) if usable else _Best(start)
    if len(usable) < len(parts):
        notes += (
            f"No plan was found for {len(parts) - len(usable)} of the partitions, which were left "
            "out.",
        )
    if not best.is_finished and np.array_equal(best.counts, start):
        notes += (FALLBACK_NOTE,)

    minutes = minutes_with(sample, fleet, best.counts, calls_needed(len(sample), alpha), budget, 0)
    require_met(minutes, 0, alpha)
    return Solution(
        plan=fleet.plan(best.counts),
        status="heuristic" if best.is_finished else "time-limit",
        objective=minutes,
        objective_name=minutes_name(alpha),
        trace=tuple(best.trace),
        notes=(
            *notes,
            risk_note,
            "The objective is the percentile of all the calls. The trace's plan and dual bound are "
            "means of the partitions' own percentiles, so they do not bound it.",
            FORESIGHT_NOTE,
        ),
    )


def _risk_after_cuts(sample: Sample, parts: list[Sample], alpha: float) -> tuple[float, str]:
    """Every removed call is taken to be late, which leaves less lateness for the rest."""
    removed = 1 - sum(map(len, parts)) / len(sample)
    note = f"Cutting {len(parts)} partitions removed {removed:.1%} of the calls"
    if removed > alpha - 1e-12 and removed > 0:
        return (
            alpha,
            f"{note}, which uses up the risk level. It was kept at {alpha:.3g}, with no guarantee.",
        )
    level = (alpha - removed) / (1 - removed)
    return level, f"{note}, so each is solved at a risk level of {level:.3g}."


def _iterate(
    partitions: list[Partition], layout: Layout, options: LddOptions, budget: Budget
) -> _Best:
    count, best = len(partitions), _Best(layout.start[0])
    prices, pace, tried = np.zeros((count, len(layout.fleet))), 1.0, set[bytes]()
    for iteration in range(1, options.iterations + 1):
        budget.say(f"Iteration {iteration}")
        round_ = budget.part(0.9)
        answers = [
            each.solve(prices[k], round_.part(1 / (count - k))) for k, each in enumerate(partitions)
        ]
        proposals = np.array([amounts for amounts, _ in answers])
        # Beside the paper's candidates, their average: a day's own optimum is fitted to its luck.
        candidates = [layout.nearest_to(each)[0] for each in (*proposals, proposals.mean(axis=0))]
        ranked = min(candidates, key=lambda counts: _quick_total(partitions, counts))
        if ranked.tobytes() not in tried:
            tried.add(ranked.tobytes())
            total_min = sum(
                each.minutes_with(ranked, budget.part(0.5 / count)) for each in partitions
            )
            if total_min < best.total_min or iteration == 1:
                best.counts, best.total_min = ranked, total_min
        dual_min = sum(bound for _, bound in answers)
        pace *= 1.1 if dual_min > best.dual_min else 0.8
        best.dual_min = max(best.dual_min, dual_min)
        best.trace.append(
            {
                "iteration": iteration,
                "plan": best.total_min / count,
                "dual bound": best.dual_min / count,
            }
        )
        slope = proposals - proposals.mean(axis=0)
        is_closed = best.total_min - best.dual_min <= options.gap_min * count or np.allclose(
            slope, 0
        )
        best.is_finished = not budget.spent and (is_closed or iteration == options.iterations)
        if is_closed or budget.spent:
            break
        gap_min = min(best.total_min - best.dual_min, 0.1 * best.dual_min)
        prices += pace * abs(gap_min) / (slope**2).sum() * slope
    return best


def _quick_total(partitions: list[Partition], counts: Ints) -> tuple[int, float]:
    minutes = np.array([each.simulated_minutes(counts) for each in partitions])
    return int(np.isinf(minutes).sum()), float(minutes[np.isfinite(minutes)].sum())


RBO_LDD = Method(
    name="rbo-ldd",
    family="allocation",
    goal="Shortest time that nearly all calls meet, day by day",
    source="Risk-based optimisation by Lagrangian dual decomposition (Saisubramanian et al. 2015).",
    options=LddOptions,
    run=rbo_ldd,
)
