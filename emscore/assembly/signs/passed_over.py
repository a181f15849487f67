"""The calls for which one unit, idle at its base, was clearly the nearest: was it sent?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from emscore.assembly.job_times import CLEAR_FIT, OFF_DUTY, base_at, drives_from_base, fit_of_bases
from emscore.model.arrays import DAY_MIN, WEEK_MIN, Bools, Floats
from emscore.model.region import Region
from emscore.model.study import Study
from emscore.model.unit import Unit

_MOST_PAIRS = 4_000_000
"""Of a call and a unit."""
_CLEARLY_NEARER_MIN, _CLEARLY_NEARER = 1.5, 1.2
_HOME_MARGIN_MIN, _END_OF_SHIFT_MIN = 3, 30
# A unit that has had no job for this long may not be there at all.
_LONGEST_IDLE_MIN, _SAME_SPELL_MIN = 12 * 60, 4 * 60
_FEWEST_JOBS, _MOST_JOBS = 20, 400


class _Waiting(NamedTuple):
    """One unit, at the dispatch of each call."""

    unit: int
    drive_min: Floats
    """From its base; infinite unless it is idle there."""
    on_duty_min: Floats
    """Since its shift began; NaN where that is not known."""


def passed_over(study: Study, jobs: pd.DataFrame) -> pd.DataFrame:
    """By `unit` and then `time_min`, with `on_duty_min`, and whether it was `passed`."""
    calls = jobs[jobs["is_first"]].sort_values("start_min")
    calls = calls.iloc[-(_MOST_PAIRS // (jobs["unit"].max() + 1)) :]
    time_min, sent = calls["start_min"].to_numpy(), calls["unit"].to_numpy()
    best_min, next_min = np.full((2, len(calls)), np.inf)
    unit, on_duty_min = np.full(len(calls), -1), np.full(len(calls), np.nan)
    for each in _waiting(study, jobs, calls):
        next_min = np.minimum(next_min, np.maximum(best_min, each.drive_min))
        is_best = each.drive_min < best_min
        best_min[is_best], unit[is_best] = each.drive_min[is_best], each.unit
        on_duty_min[is_best] = each.on_duty_min[is_best]
    clear_min = np.maximum(best_min + _CLEARLY_NEARER_MIN, best_min * _CLEARLY_NEARER)
    # Another unit may have been passing by, and then its drive was short.
    drive_min = calls["drive_min"].to_numpy() * study.operations.speed_for(
        calls["priority"].to_numpy()
    )
    is_passed = (sent != unit) & (drive_min > clear_min)
    shown = (unit >= 0) & (next_min >= clear_min) & np.isfinite(drive_min)
    shown &= (sent == unit) | is_passed
    table = pd.DataFrame(
        {"unit": unit, "time_min": time_min, "on_duty_min": on_duty_min, "passed": is_passed}
    )
    return table[shown].sort_values("unit", kind="stable")


def _waiting(study: Study, jobs: pd.DataFrame, calls: pd.DataFrame) -> Iterator[_Waiting]:
    region, roster, log = study.region, study.current.plan.roster, study.require_log()
    time_min, zone = calls["start_min"].to_numpy(), calls["zone"].to_numpy()
    served = log.calls.select(jobs["call"].to_numpy())
    hospital = region.hospital_nodes(served.zone, served.hospital)
    ends_at = np.where(served.transported, hospital, served.zone)
    starts, ends, members = (jobs[name].to_numpy() for name in ("start_min", "end_min", "member"))
    need, leads = calls["need"].to_numpy(), jobs["is_first"].to_numpy()
    for unit, rows in jobs.groupby("unit").indices.items():
        if len(rows) < _FEWEST_JOBS:
            continue
        start, end = starts[rows], ends[rows]
        last = np.searchsorted(start, time_min) - 1
        idle_min = np.where(last >= 0, time_min - end[last], np.inf)
        until_min = np.append(start, np.inf)[last + 1] - time_min
        if (member := members[rows[0]]) >= 0:
            base = base_at(roster[member], region, time_min)
            on_duty_min, is_there = _on_duty(roster[member], time_min)
            is_there &= (base != OFF_DUTY) & (np.minimum(idle_min, until_min) < _LONGEST_IDLE_MIN)
        else:
            base = np.full(len(time_min), _likely_base(region, jobs.iloc[rows[-_MOST_JOBS:]]))
            on_duty_min = (time_min - _likely_start_min(start)) % DAY_MIN
            is_there = np.fmin(idle_min, on_duty_min) + until_min < 2 * _SAME_SPELL_MIN
        is_there &= np.isin(need, np.unique(served.need[rows][leads[rows]]))
        home_min = region.minutes[ends_at[rows][last], region.base_nodes[base]]
        is_there &= idle_min > home_min / study.operations.return_speed + _HOME_MARGIN_MIN
        drive_min = np.where(is_there, region.base_minutes[base, zone], np.inf)
        yield _Waiting(int(str(unit)), drive_min, on_duty_min)


def _likely_base(region: Region, jobs: pd.DataFrame) -> int:
    minutes = region.base_minutes[region.bases_in_use][:, jobs["zone"]]
    fit = fit_of_bases(minutes, drives_from_base(jobs))
    score = fit if fit.max() >= CLEAR_FIT else -np.median(minutes, axis=1)
    return int(region.bases_in_use[score.argmax()])


def _likely_start_min(start_min: Floats) -> float:
    """The time of day that ends the longest stretch with no job; NaN for a unit at all hours."""
    times = np.sort(start_min % DAY_MIN)
    gaps_min = (times - np.roll(times, 1)) % DAY_MIN
    return times[gaps_min.argmax()] // 30 * 30 if gaps_min.max() >= _SAME_SPELL_MIN else np.nan


def _on_duty(unit: Unit, time_min: Floats) -> tuple[Floats, Bools]:
    """Minutes since it came on duty, and whether any call may be given to it."""
    ends = {duty.end_min % WEEK_MIN for duty in unit.duties}
    starts = {duty.start_min for duty in unit.duties}
    is_open = np.full(len(time_min), not any(duty.reserved for duty in unit.duties))
    if not starts - ends:
        return np.full(len(time_min), np.nan), is_open
    on, off = np.array(sorted(starts - ends)), np.array(sorted(ends - starts))
    minute = time_min % WEEK_MIN
    since_min = (minute - on[np.searchsorted(on, minute, side="right") - 1]) % WEEK_MIN
    left_min = (off[np.searchsorted(off, minute) % len(off)] - minute) % WEEK_MIN
    return since_min, is_open & (left_min > _END_OF_SHIFT_MIN)
