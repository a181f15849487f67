"""The simulator as methods may use it: on training days, or on calls drawn like theirs."""

from collections.abc import Sequence

import numpy as np

from emscore.model.arrays import Ints
from emscore.model.log import Log
from emscore.model.plan import Plan
from emscore.model.study import Study
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.trials import date_range, drawn_trial, recorded_trial

SIMULATED_SHARE = "Simulated share of training calls on time"


def training_evaluator(study: Study, seed: int, days: Ints | None = None) -> Evaluator:
    chosen = study.require_log().training_days if days is None else days
    return Evaluator(study, recorded_trial(study, chosen, seed, "the training days"))


def validation_evaluator(study: Study, seed: int, calls: int = 40_000) -> Evaluator:
    """For choosing among plans, on calls that none was made from and none is reported on."""
    log = study.require_log()
    days = calls * len(log.training_days) / len(log.training_calls)
    return Evaluator(study, drawn_trial(study, int(np.clip(days, 7, 728)), seed, "validation"))


def latest_days(log: Log, calls: float, blocks: int = 1) -> list[Ints]:
    """Up to `blocks` runs of training days, the latest first, of at most `calls` or one day."""
    days, found = log.training_days, list[Ints]()
    per_day = np.bincount(log.training_calls.day, minlength=days[-1] + 1)[days]
    while per_day.any() and len(found) < blocks:
        fitting = int((np.cumsum(per_day[::-1]) <= calls).sum())
        length = max(fitting, len(days) - int(np.flatnonzero(per_day)[-1]))
        if found and length == len(days) and per_day.sum() < calls / 2:
            break
        length -= length % 7 if 14 <= length < len(days) else 0  # Whole weeks, where they fit.
        found.append(days[-length:])
        days, per_day = days[:-length], per_day[:-length]
    return found


def part_note(log: Log, blocks: Sequence[Ints]) -> tuple[str, ...]:
    """Says so, if these days are not all the training days."""
    days = np.sort(np.concatenate(blocks))
    used, every = int(np.isin(log.training_calls.day, days).sum()), len(log.training_calls)
    note = (
        f"To keep to the time limit it trained on {used:,} of the {every:,} training calls "
        f"({date_range(log, days)})."
    )
    return (note,) if used < every else ()


def share_on_time(evaluator: Evaluator, plan: Plan) -> float:
    """Each call by the standard of its own priority."""
    on_time = evaluator.run(plan).responses.on_time(evaluator.study.standards)
    judged = on_time[np.isfinite(on_time)]
    return float(judged.mean()) if len(judged) else 0.0
