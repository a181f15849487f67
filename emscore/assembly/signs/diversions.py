"""Diversions: a unit is taken from a less urgent call for a priority 1 call.

Each test sets priority 1 beside the other priorities, which share the habits of the log's keepers.
"""

import numpy as np
import pandas as pd

from emscore.assembly.signs.history import History, Sign
from emscore.model.arrays import Bools

_FEWEST, _TIMES_AS_OFTEN, _SURE = 10, 2, 4.5
_LEAST_SHARE = 0.01
_STRAIGHT_ON_MIN = 1
_REMEDY = "If so, state it under [operations]: divert = true."


def sign_of_diversions(history: History) -> Sign | None:
    jobs = history.jobs
    if share := _turned_round(jobs):
        evidence = (
            f"{share:.0%} of priority 1 calls go to a unit that leaves a less urgent call before "
            "reaching it"
        )
    elif _sent_again(jobs[jobs["is_first"]], history.tick_min):
        evidence = (
            "less urgent calls often get their unit late, just as one is sent to a priority 1 "
            "call, as if that had taken their first"
        )
    else:
        return None
    return Sign(
        f"The log shows signs that units are diverted: {evidence}. {_REMEDY}",
        {"operations": {"divert": True}},
        "Divert units to priority 1",
    )


def _turned_round(jobs: pd.DataFrame) -> float:
    """In a log that keeps the job which was given up: the share of priority 1 calls, or 0."""
    if jobs["drive_min"].notna().mean() < 0.5:
        return 0.0
    given_up = jobs["drive_min"].isna() & (jobs["priority"] > 1)
    follows = (given_up.shift(fill_value=False) & (jobs["idle_min"] <= _STRAIGHT_ON_MIN)).to_numpy()
    is_urgent = (jobs["priority"] == 1).to_numpy()
    return float(follows[is_urgent].mean()) if _is_commoner(follows, is_urgent) else 0.0


def _sent_again(calls: pd.DataFrame, tick_min: float) -> bool:
    """In a log that keeps only the unit which arrived. The call that lost its own gets the next."""
    by_priority = calls["delay_min"].groupby(calls["priority"])
    is_prompt = calls["delay_min"] <= by_priority.transform("median")
    usual_min = by_priority.transform("quantile", 0.25)
    is_late = (calls["priority"] > 1) & (calls["delay_min"] > 2 * usual_min + tick_min)
    late_min, prompt = np.sort(calls["start_min"][is_late]), calls[is_prompt & ~is_late]
    # A dispatcher takes a moment, which only a log with seconds can tell from chance.
    start_min, is_urgent = prompt["start_min"].to_numpy(), (prompt["priority"] == 1).to_numpy()
    for soon_min in (2 / 60, 0.5):
        first, last = np.searchsorted(late_min, [start_min - 1e-6, start_min + soon_min])
        if _is_commoner(last > first, is_urgent):
            return True
    return False


def _is_commoner(happens: Bools, is_urgent: Bools) -> bool:
    """Whether it clearly happens more with priority 1 than with the rest."""
    count, others = int(happens[is_urgent].sum()), int(happens[~is_urgent].sum())
    if count < max(_FEWEST, _LEAST_SHARE * is_urgent.sum()) or is_urgent.all():
        return False
    share, total = is_urgent.mean(), count + others
    errors = (count - share * total) / np.sqrt(total * share * (1 - share))
    return bool(errors >= _SURE and count / share >= _TIMES_AS_OFTEN * others / (1 - share))
