"""A held priority: its calls wait while more urgent ones go, until a steady number are free."""

import numpy as np
import pandas as pd

from emscore.assembly.job_times import ambulance_plan, sent_on_clearing, under_way, units_on_duty
from emscore.assembly.signs.history import History, Sign
from emscore.model.study import Study

_FEWEST_WAITS, _FEWEST_PASSING = 20, 10
# Units on a break look free, so the true number is where the counts set in, not their peak.
_ONSET = 0.4
_MOSTLY, _STEADY_UNITS = 0.6, 3


def sign_of_holds(study: Study, history: History) -> Sign | None:
    jobs, plan = history.jobs, ambulance_plan(study)
    if study.current_is_assumed or jobs["is_timed"].mean() < 0.8:
        return None
    start, end = jobs["start_min"].to_numpy(), jobs["end_min"].to_numpy()
    received = start - jobs["delay_min"].to_numpy()
    free = {
        name: units_on_duty(plan, moments) - under_way(start, end, moments)
        for name, moments in (("free_before", received - 1e-6), ("free_after", start + 1e-6))
    }
    calls = jobs.assign(**free, received_min=received, on_clearing=sent_on_clearing(jobs))
    calls = calls[calls["is_first"]]
    # With many units free nothing waits, and the time to dispatch is call handling alone.
    at_ease = calls["delay_min"].where(calls["free_before"] >= calls["free_before"].quantile(0.75))
    usual_min = at_ease.groupby(calls["priority"]).transform("quantile", 0.8)
    calls = calls.assign(waited=calls["delay_min"] > 1.5 * usual_min + 1 + history.tick_min)
    stated = dict(study.operations.hold)
    found = {
        priority: level
        for priority in np.unique(calls["priority"])[1:].tolist()
        if priority not in stated and (level := _held_at(calls, priority))
    }
    if not found:
        return None
    holds = [{"priority": each, "free": level} for each, level in sorted((stated | found).items())]
    waits = ", and ".join(
        f"priority {priority} waits while {level} or fewer are free"
        for priority, level in found.items()
    )
    written = ", ".join("{{ priority = {priority}, free = {free} }}".format(**h) for h in holds)
    return Sign(
        f"The log shows signs that units are held back for urgent calls: {waits}, though more "
        f"urgent calls go at once. If so, state it under [operations]: hold = [{written}].",
        {"operations": {"hold": holds}},
        f"Hold priority {' and '.join(map(str, found))} while few units are free",
    )


def _held_at(calls: pd.DataFrame, priority: int) -> int:
    """The number of free units at which this priority is held, or 0."""
    own = calls[calls["priority"] == priority]
    waiting = own[own["waited"]]
    if len(waiting) < _FEWEST_WAITS:
        return 0
    counts = np.bincount(waiting["free_after"].clip(lower=0))
    level = int(np.argmax(counts >= _ONSET * counts.max()))
    is_steady = counts[level : level + _STEADY_UNITS].sum() >= _MOSTLY * len(waiting)
    if not (level and is_steady and own["waited"][own["free_before"] <= level].mean() >= _MOSTLY):
        return 0
    # If the plan merely has units that the service lacks, urgent calls wait as well.
    urgent = calls[calls["priority"] < priority]
    spans = waiting["received_min"].to_numpy(), waiting["start_min"].to_numpy()
    passing = urgent[under_way(*spans, urgent["start_min"].to_numpy()) > 0]
    at_once = ~passing["waited"] & ~passing["on_clearing"]
    dips = at_once & (passing["free_after"] < level)
    is_shown = dips.sum() >= max(_FEWEST_PASSING, 0.15 * len(passing)) and at_once.mean() >= 0.5
    return level if is_shown else 0
