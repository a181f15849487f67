"""PTBO, their section 4: an allocation per weekday, and a dispatch rule from its frequencies."""

from collections.abc import Mapping
from functools import partial
from typing import Literal

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.coverage import greedy_start
from emscore.methods.fleet import Fleet, fleet_for
from emscore.methods.method import Method, Solution, Step
from emscore.methods.options import option
from emscore.methods.papers.call_models.sample import (
    Sample,
    affordable_calls,
    nearby_for,
    nearby_note,
    sample_of,
)
from emscore.methods.papers.call_models.serving import Layout, add_distance
from emscore.methods.papers.reservation.margins import Attempt, TieredOptions, with_best_margin
from emscore.methods.papers.reservation.tiers import (
    PRIORITY_1_SHARE,
    Tiered,
    TierModel,
    standards_by_priority,
)
from emscore.methods.training import part_note
from emscore.model.arrays import Ints
from emscore.model.log import Log
from emscore.model.plan import Period, Plan
from emscore.model.rules import GuardedDispatch
from emscore.model.standard import Standard
from emscore.model.study import Study

_VALIDATION_SHARE = 0.3
_AFFORDABLE_PER_WEEKDAY = 0.3


class PtboOptions(TieredOptions):
    gamma: float = option(
        0.5,
        "Regularisation",
        "Gamma: the priority 1 calls that each unit's difference from the validation allocation "
        "costs.",
        advanced=True,
        ge=0,
    )
    slot_hours: Literal["1", "2", "3", "4", "6", "8", "12", "24"] = option(
        "3", "Hours per slot", "Of the frequency matrix.", advanced=True
    )


def ptbo(study: Study, options: PtboOptions, budget: Budget) -> Solution:
    standards, fleet, log = (
        standards_by_priority(study),
        fleet_for(study, options),
        study.require_log(),
    )
    nearby, start = nearby_for(study, fleet, options), greedy_start(study, fleet)
    calls = (
        options.calls / 7
        if options.calls
        else _AFFORDABLE_PER_WEEKDAY * affordable_calls(study, fleet, nearby)
    )
    blocks = _days_by_weekday(log, calls)
    samples = {
        day: sample_of(study, fleet, days, options.seed, nearby, options.grace_min)
        for day, days in blocks.items()
    }
    notes = (*part_note(log, list(blocks.values())), *nearby_note(fleet, nearby))
    if len(samples) < 7:
        notes += ("A weekday with no training calls keeps the allocation of the day before.",)

    def attempt(bounds: Mapping[int, Standard], whole: Budget) -> Attempt | None:
        solved: dict[int, tuple[Sample, Tiered]] = {}
        for weekday, sample in samples.items():
            share = 1 / (len(samples) - len(solved))
            found = _regularised(
                sample, Layout.single(fleet, sample, start), bounds, options.gamma, whole, share
            )
            if found is None:
                return None
            solved[weekday] = found
        results, firsts = (
            [each for _, each in solved.values()],
            max(1, sum(int((each.calls.priority == 1).sum()) for each, _ in solved.values())),
        )
        frequency = _frequencies(solved, len(fleet), int(options.slot_hours))
        missed = _pooled_misses(solved, bounds)
        is_bounded = all(each.bound is not None for each in results)
        solution = Solution(
            plan=_weekly_plan(study, fleet, solved, frequency, bounds),
            status="optimal" if all(each.is_optimal for each in results) else "time-limit",
            objective=sum(each.on_time for each in results) / firsts,
            objective_name=PRIORITY_1_SHARE,
            bound=sum(each.bound or 0 for each in results) / firsts if is_bounded else None,
            trace=_frequency_rows(frequency, fleet, int(options.slot_hours)),
            notes=notes,
        )
        # A weekday that keeps its bounds does no more than that, and might make up for another.
        must_miss = bool(missed) and all(each.is_optimal and each.shares for each in results)
        return Attempt(solution, missed, must_miss)

    return with_best_margin(study, standards, options, attempt, fleet.plan(start), budget)


def _days_by_weekday(log: Log, calls: float) -> dict[int, Ints]:
    """The latest training days of each weekday that has calls."""
    days, per_day = np.unique(log.training_calls.day, return_counts=True)
    blocks = {}
    for weekday in np.unique(days % 7).tolist():
        own = days % 7 == weekday
        blocks[weekday] = days[own][-max(1, int((np.cumsum(per_day[own][::-1]) <= calls).sum())) :]
    return blocks


def _regularised(
    sample: Sample,
    layout: Layout,
    bounds: Mapping[int, Standard],
    gamma: float,
    whole: Budget,
    share: float,
) -> tuple[Sample, Tiered] | None:
    """Their equations 9 to 11: keep near the allocation that the first 30% of the calls give."""
    fleet, start = layout.fleet, layout.start[0]
    budget, anchor = whole.part(share), start
    if budget.spent:
        return None
    is_validation = np.arange(len(sample)) < int(_VALIDATION_SHARE * len(sample))
    penalty = None
    if gamma > 0 and is_validation.any():
        validation, sample = sample.select(is_validation), sample.select(~is_validation)
        first = TierModel(validation, Layout.single(fleet, validation, start), bounds).solve(
            budget.part(0.3)
        )
        anchor = start if first is None else first.counts[0]
        penalty = partial(add_distance, amounts=anchor, weight=-gamma)
    model = TierModel(sample, Layout.single(fleet, sample, start), bounds, penalty)
    # A slow weekday takes the anchor, so that it does not cost the others their plans.
    found = model.solve(budget) or model.rate(anchor[None], whole)
    return None if found is None else (sample, found)


def _frequencies(solved: Mapping[int, tuple[Sample, Tiered]], bases: int, slot_hours: int) -> Ints:
    """[slot of the week, base]: the priority 1 calls that the model serves."""
    frequency = np.zeros((168 // slot_hours, bases), dtype=np.int64)
    for sample, result in solved.values():
        rows = (sample.calls.priority == 1) & (result.base >= 0)
        np.add.at(frequency, (sample.calls.hour_of_week[rows] // slot_hours, result.base[rows]), 1)
    return frequency


def _frequency_rows(frequency: Ints, fleet: Fleet, slot_hours: int) -> tuple[Step, ...]:
    return tuple(
        {
            "step": "frequency",
            "hour_of_week": slot * slot_hours,
            "calls": {base: count for base, count in zip(fleet.ids, row, strict=True) if count},
        }
        for slot, row in enumerate(frequency.tolist())
    )


def _weekly_plan(
    study: Study,
    fleet: Fleet,
    solved: Mapping[int, tuple[Sample, Tiered]],
    frequency: Ints,
    bounds: Mapping[int, Standard],
) -> Plan:
    source = [min(solved, key=lambda known: (weekday - known) % 7) for weekday in range(7)]
    monday, *others = (
        Period(24.0 * weekday, fleet.postings(solved[known][1].counts[0]))
        for weekday, known in enumerate(source)
    )
    rule = GuardedDispatch(
        bases=tuple(fleet.ids[row.argmax()] if row.any() else None for row in frequency),
        drive_min=tuple(
            study.reach_min(bounds[level]) if level in bounds else None
            for level in range(2, max(bounds) + 1)
        ),
    )
    return Plan(monday.postings, periods=tuple(others), dispatch=rule)


def _pooled_misses(
    solved: Mapping[int, tuple[Sample, Tiered]], bounds: Mapping[int, Standard]
) -> dict[int, float]:
    """A standard is for the week, so one hard weekday does not yet miss it."""
    priority = np.concatenate([sample.calls.priority for sample, _ in solved.values()])
    reached = np.concatenate([result.base >= 0 for _, result in solved.values()])
    shares = {
        level: float(reached[priority == level].mean())
        for level in bounds
        if level > 1 and level in priority
    }
    return {level: share for level, share in shares.items() if share < bounds[level].share - 1e-9}


PTBO = Method(
    name="ptbo",
    family="reservation",
    goal="Favour priority 1 without reserving",
    source="Prioritised time-bounded optimisation (PTBO; Konda et al. 2018).",
    options=PtboOptions,
    run=ptbo,
)
