"""Where each of the log's call signs works, against where today's plan has it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from emscore.analysis.check.jobs import Jobs
from emscore.assembly.job_times import CLEAR_FIT, OFF_DUTY, base_at, drives_from_base, fit_of_bases
from emscore.model.arrays import Floats, Ints
from emscore.model.study import Study

FEWEST_JOBS = 12
_MOST_JOBS = 400
# Chance gives this many standard errors to one unit in four thousand.
_SURE = 3.5
_BETTER_FIT = 0.4
_FARTHER_THAN_BEST, _FARTHER_THAN_SIMULATED, _LEAST_GAP_MIN = 1.5, 1.25, 1.5
_MORE_CALLS_NEARER = 0.15
# Units roam if they keep to their own areas less than this much of what the simulated ones do.
_ROAMING = 0.4


@dataclass(frozen=True)
class WorkArea:
    """Of one call sign, while the roster has it at one base. Bases index the region's."""

    unit: int
    jobs: int
    planned: int
    """For a call sign that the plan lacks, the staffed base that suits its jobs best."""
    likely: int
    is_misplaced: bool
    drives_agree: bool
    """Whether its recorded drives point clearly to `likely`."""


def work_areas(study: Study, jobs: Jobs) -> list[WorkArea]:
    region, plan = study.region, study.current.plan
    minutes = np.nan_to_num(region.base_minutes, nan=np.nanmax(region.base_minutes))
    staffed = np.array([region.base_index[base] for base in plan.hours_by_base])
    made = jobs.made[jobs.made["base"] >= 0]
    made_zones = {base: zones.to_numpy() for base, zones in made.groupby("base")["zone"]}
    seen = jobs.seen
    zone, start_min, member = (seen[name].to_numpy() for name in ("zone", "start_min", "member"))
    drive_min = drives_from_base(seen)
    areas = []
    for unit, rows in enumerate(np.split(np.arange(len(seen)), _firsts(seen["unit"]))):
        base = np.full(len(rows), OFF_DUTY)
        if jobs.is_named and member[rows[0]] >= 0:
            rostered = plan.roster[member[rows[0]]]
            base = base_at(rostered, region, start_min[rows])
            base[base == OFF_DUTY] = region.base_index[rostered.bases[0]]
        for planned in np.unique(base):
            if len(own := rows[base == planned][-_MOST_JOBS:]) >= FEWEST_JOBS:
                evidence = _Evidence(minutes, zone[own], drive_min[own], region.bases_in_use)
                options = staffed if planned == OFF_DUTY else np.array([planned])
                areas.append(evidence.area(unit, options, made_zones))
    return areas


def _firsts(unit: pd.Series) -> Ints:
    return np.flatnonzero(np.diff(unit.to_numpy())) + 1


class _Evidence:
    """Two things give a base away: its calls lie near it, and drives grow with distance from it."""

    def __init__(self, to_zones: Floats, zones: Ints, drive_min: Floats, in_use: Ints) -> None:
        minutes = to_zones[:, zones]
        self._to_zones, self._minutes, self._in_use = to_zones, minutes, in_use
        self._near_min = np.median(minutes, axis=1)
        self._drives = int(np.isfinite(drive_min).sum())
        self._fit = fit_of_bases(minutes, drive_min)
        self._drives_agree = bool(self._fit.max() >= CLEAR_FIT)

    def area(self, unit: int, options: Ints, made_zones: Mapping[Hashable, Ints]) -> WorkArea:
        score = self._fit if self._drives_agree else -self._near_min
        planned = int(options[score[options].argmax()])
        in_use = np.union1d(self._in_use, options)
        likely = int(in_use[score[in_use].argmax()])
        is_misplaced = self._drives_deny(planned, likely) or self._calls_deny(
            planned, likely, made_zones.get(planned)
        )
        jobs = self._minutes.shape[1]
        if not is_misplaced:
            likely = planned
        return WorkArea(unit, jobs, planned, likely, is_misplaced, self._drives_agree)

    def _drives_deny(self, planned: int, likely: int) -> bool:
        gain = np.diff(np.arctanh(self._fit[[planned, likely]].clip(max=0.95)))[0]
        error = np.sqrt(2 / max(self._drives - 3, 1))
        return bool(self._fit[likely] >= CLEAR_FIT and gain >= max(_BETTER_FIT, _SURE * error))

    def _calls_deny(self, planned: int, likely: int, made_zones: Ints | None) -> bool:
        there, here = self._minutes[[planned, likely]]
        nearer = np.sign(there - here)
        least_min = self._near_min[likely]
        return bool(
            self._fit[planned] < CLEAR_FIT
            and self._near_min[planned]
            >= max(_FARTHER_THAN_BEST * least_min, least_min + _LEAST_GAP_MIN)
            and nearer.sum() >= _SURE * np.sqrt(len(nearer))
            and (made_zones is None or self._unlike_simulated(planned, likely, made_zones))
        )

    def _unlike_simulated(self, planned: int, likely: int, made_zones: Ints) -> bool:
        """A base at the edge of its area is far from its calls in the simulation too."""
        there, here = self._minutes[[planned, likely]]
        made_there, made_here = self._to_zones[[planned, likely]][:, made_zones]
        if there.mean() >= _FARTHER_THAN_SIMULATED * made_there.mean():
            return True
        seen, made = np.mean(here < there), np.mean(made_here < made_there)
        error = np.sqrt(made * (1 - made) / len(there))
        return bool(seen - made >= max(_MORE_CALLS_NEARER, _SURE * error))


def units_roam(study: Study, jobs: Jobs, areas: list[WorkArea]) -> bool:
    """Whether the log's units keep to no base, as when they are posted from corner to corner."""
    if study.inference:
        return study.inference.units_roam
    if not areas or np.mean([area.drives_agree for area in areas]) >= 0.5:
        return False
    minutes = np.nan_to_num(study.region.base_minutes[study.region.bases_in_use])
    seen, made = (_own_area_gain(each, minutes) for each in (jobs.seen, jobs.made))
    return made > 0.1 and seen < _ROAMING * made


def _own_area_gain(jobs: pd.DataFrame, minutes: Floats) -> float:
    """How much nearer each unit's calls are to its best base than all calls are to any one."""
    shape = (jobs["unit"].max() + 1, minutes.shape[1])
    counts = coo_array((np.ones(len(jobs)), (jobs["unit"], jobs["zone"])), shape).tocsr()
    total_min = counts @ minutes.T
    total_min = total_min[counts.sum(axis=1) >= FEWEST_JOBS]
    together_min = total_min.sum(axis=0).min()
    return float(1 - total_min.min(axis=1).sum() / together_min) if together_min else 0.0
