"""What a table of jobs shows of a fleet. The jobs may be recorded or simulated."""

import numpy as np
import pandas as pd

from emscore.model.arrays import WEEK_MIN, Bools, Floats, Ints
from emscore.model.plan import Plan
from emscore.model.region import Region
from emscore.model.study import Study
from emscore.model.unit import Unit
from emscore.model.unit_types import type_index

OFF_DUTY = -1
CLEAR_FIT = 0.6
"""A `fit_of_bases` from which drives show where a unit sets out."""
_BACK_AT_BASE_MIN, _FEWEST_DRIVES = 30, 12
_USUAL_JOB_MIN = 45.0
_AT_ONCE_MIN, _OVERLAP_MIN = 0.25, 5
_LEADS_SHARE = 0.2


def in_whole_minutes(minutes: Floats) -> bool:
    """Whether these times come from timestamps with no seconds."""
    known = minutes[np.isfinite(minutes)]
    return len(known) > 0 and bool((np.abs(known - known.round()) < 1e-4).mean() >= 0.95)


def with_gaps(jobs: pd.DataFrame) -> pd.DataFrame:
    """By `unit` and then time, with `idle_min` since the unit's last job, or NaN for its first.

    A job with no `end_min` lasts the usual time, or until the unit's next.
    """
    order = np.lexsort((jobs["start_min"], jobs["unit"]))
    jobs = jobs.iloc[order].reset_index(drop=True)
    start, end = jobs["start_min"].to_numpy(), jobs["end_min"].to_numpy()
    is_timed = np.isfinite(end)
    follows = np.diff(jobs["unit"].to_numpy(), prepend=-1) == 0
    usual_min = np.median((end - start)[is_timed]) if is_timed.any() else _USUAL_JOB_MIN
    next_start = np.roll(np.where(follows, start, np.inf), -1)
    overlaps = end > next_start + _OVERLAP_MIN
    end = np.minimum(np.where(is_timed, end, start + usual_min), next_start)
    return jobs.assign(
        end_min=end,
        is_timed=is_timed,
        overlaps=overlaps,
        idle_min=np.where(follows, start - np.roll(end, 1), np.nan),
    )


def names_units(jobs: pd.DataFrame) -> bool:
    """Of `with_gaps`. A name that many units share, or that is new for each job, is no unit's."""
    return bool(jobs["overlaps"].mean() < 0.2 and jobs["idle_min"].notna().mean() > 0.5)


def sent_on_clearing(jobs: pd.DataFrame) -> Bools:
    """Of `with_gaps`: the jobs that began the moment the unit's last was recorded to end."""
    is_known = np.roll(jobs["is_timed"].to_numpy(), 1)
    return np.asarray(is_known & (jobs["idle_min"].to_numpy() <= _AT_ONCE_MIN))


def under_way(start_min: Floats, end_min: Floats, moments: Floats) -> Ints:
    """How many of these stretches of time each moment falls in."""
    begun = np.searchsorted(np.sort(start_min), moments, side="right")
    return begun - np.searchsorted(np.sort(end_min), moments, side="right")


def units_on_duty(plan: Plan, moments: Floats) -> Ints:
    starts = [60 * period.start_hour for period in plan.week]
    units = np.array([sum(each.units for each in period.postings) for period in plan.week])
    return np.asarray(units[np.searchsorted(starts, moments % WEEK_MIN, side="right") - 1])


def ambulance_plan(study: Study) -> Plan:
    """Today's plan without its first responders."""
    plan, types = study.current.plan, study.unit_types
    kept = [unit for unit in plan.roster if types[type_index(types, unit.type)].transports]
    return plan if len(kept) == len(plan.roster) else plan.with_roster(kept)


def of_ambulances(study: Study, jobs: pd.DataFrame) -> Bools:
    """Which recorded jobs are an ambulance's: those of a `unit` that leads calls which need one."""
    if all(each.transports or not each.is_logged for each in study.unit_types):
        return np.ones(len(jobs), dtype=bool)
    # The last entry is for a call that needs any ambulance.
    transports = np.array([*(each.transports for each in study.unit_types), True])
    leads = jobs["is_first"] & transports[study.require_log().calls.need[jobs["call"]]]
    return np.asarray(leads.groupby(jobs["unit"]).transform("mean") > _LEADS_SHARE)


def base_at(unit: Unit, region: Region, moments: Floats) -> Ints:
    """Its base at each moment, or OFF_DUTY."""
    minutes, base = (moments % WEEK_MIN).astype(np.int64), np.full(len(moments), OFF_DUTY)
    for duty in unit.duties:
        base[duty.covers(minutes)] = region.base_index[duty.base]
    return base


def drives_from_base(jobs: pd.DataFrame) -> Floats:
    """Of `with_gaps`: NaN for a unit that may not have been back yet."""
    return np.where(jobs["idle_min"] < _BACK_AT_BASE_MIN, np.nan, jobs["drive_min"])


def fit_of_bases(minutes: Floats, drive_min: Floats) -> Floats:
    """How well each base's `minutes` [base, job] go with one unit's drives; 0 with too few.

    It is the correlation of their logarithms, which a wrong speed does not change.
    """
    timed = np.isfinite(drive_min)
    if timed.sum() < _FEWEST_DRIVES:
        return np.zeros(len(minutes))
    rows, drives = np.log1p(minutes[:, timed]), np.log1p(drive_min[timed])
    rows, drives = rows - rows.mean(axis=1, keepdims=True), drives - drives.mean()
    sizes = np.linalg.norm(rows, axis=1) * np.linalg.norm(drives)
    return np.asarray(rows @ drives / np.maximum(sizes, 1e-9))


def places_in_roster(plan: Plan, call_signs: list[str]) -> Ints:
    """Of each of the log's call signs, or -1. Capitals, spaces and hyphens do not count."""

    def plain(name: str) -> str:
        return "".join(filter(str.isalnum, name.casefold()))

    exact = {unit.call_sign: place for place, unit in enumerate(plan.roster)}
    alike = {plain(name): place for name, place in exact.items() if name not in call_signs}
    places = [exact.get(name, alike.get(plain(name), -1)) for name in call_signs]
    return np.array(places, dtype=np.int64)
