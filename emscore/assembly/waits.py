"""Take the waits for a unit out of the recorded time to dispatch: the simulation makes its own."""

import numpy as np
import pandas as pd

from emscore.io.settings import OperationSettings
from emscore.model.arrays import Bools, Floats

_AT_ONCE_MIN, _SAME_MOMENT_MIN = 0.25, 0.03
_NEIGHBOURS, _FEWEST_QUIET_CALLS = 4, 30


def without_waits(
    handling: pd.Series,
    incidents: pd.DataFrame,
    idle_min: Floats,
    training: Bools,
    operations: OperationSettings,
) -> tuple[pd.Series, pd.Series]:
    """The minutes of handling, and which calls went to a unit the moment it cleared."""
    queued = (np.abs(idle_min) <= _AT_ONCE_MIN) & (handling > idle_min)
    waited = queued | _follows_a_diversion(incidents) if operations.divert else queued
    priority = incidents["priority"]
    usual = handling.where(training & ~waited).groupby(priority).transform("median")
    own = handling.mask(waited & (handling > usual), usual)
    if operations.break_min or operations.divert or operations.hold:
        is_plain = training & ~waited & _few_are_busy(incidents)
        for _, minutes in own.dropna().groupby(priority):
            plain = minutes[
                is_plain[minutes.index] & _neighbours_were_quick(handling[minutes.index])
            ]
            if len(plain) >= _FEWEST_QUIET_CALLS:
                # A wait that ends with a break or a hold leaves no mark on its own row. So no
                # call is slower than the one of the same rank among those of quiet moments.
                ranked = np.sort(plain)[((len(plain) - 1) * minutes.rank(pct=True)).astype(int)]
                own.loc[minutes.index] = np.minimum(minutes, ranked)
    return own, queued


def _follows_a_diversion(incidents: pd.DataFrame) -> pd.Series:
    """A less urgent call that got its unit in the moment that a priority 1 call got one."""
    sent_min, is_urgent = incidents["dispatched"] / 60, incidents["priority"] == 1
    urgent_min = np.append(np.sort(sent_min[is_urgent].dropna()), np.inf)
    next_min = urgent_min[np.searchsorted(urgent_min, sent_min.fillna(0) - _SAME_MOMENT_MIN)]
    return ~is_urgent & (next_min <= sent_min + _SAME_MOMENT_MIN)


def _few_are_busy(incidents: pd.DataFrame) -> pd.Series:
    """Whether few units were busy when the call came, for its hour of the day."""
    jobs = incidents[["dispatched", "cleared"]].dropna()
    begun, ended = (
        np.searchsorted(np.sort(jobs[stage]), incidents["received"]) for stage in jobs.columns
    )
    busy = pd.Series(begun - ended, incidents.index)
    return busy <= busy.groupby(incidents["clock"] // 3600 % 24).transform("median")


def _neighbours_were_quick(handling: pd.Series) -> pd.Series:
    """Waits come in runs. A call's own minutes are left out, or the quick would be favoured."""
    around = handling.rolling(2 * _NEIGHBOURS + 1, center=True).sum() - handling
    return around <= around.quantile(1 / 3)
