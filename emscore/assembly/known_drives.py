"""The training days' drives whose start is known: the unit had had time to reach its base."""

import numpy as np
import pandas as pd

from emscore.assembly.unit_types import TypeLog
from emscore.model.arrays import Floats
from emscore.model.log import Log
from emscore.model.study import Study
from emscore.travel.local import LocalDrives

_MOST_NODES, _FEWEST_DRIVES, _SHORTEST_MIN = 3000, 200, 0.2
_SLOW_RETURN, _SETTLING_MIN = 1.2, 2
# Beyond these, a unit's drives do not start where the plan has it, or no unit's do.
_MOST_UNIT_SCATTER, _MOST_UNEXPLAINED = 1.6, 0.85
# A button that was pressed late says nothing of the road.
_WILDEST = 1.0


def known_drives(study: Study, part: TypeLog) -> LocalDrives | None:
    """`study` has the overall fit. None if too few starts are known, as where units roam."""
    region, operations, calls = study.region, study.operations, part.log.calls
    if not region.has_positions or len(region.minutes) > _MOST_NODES:
        return None
    jobs, call = part.jobs, part.jobs["call"].to_numpy()
    base = jobs["base"].where(jobs["base"] >= 0, _home_bases(study, jobs)).to_numpy(np.int64)
    origin, zone = region.base_nodes[base], calls.zone[call]
    ended_at = np.where(
        calls.transported, region.hospital_nodes(calls.zone, calls.hospital), calls.zone
    )
    back_min = region.minutes[np.roll(ended_at[call], 1), origin] / operations.return_speed
    is_known = (base >= 0) & (jobs["idle_min"] > _SLOW_RETURN * back_min + _SETTLING_MIN)
    drive_min = pd.Series(recorded_drives(part.log)[call]).where(jobs["is_first"])
    is_known &= (drive_min > _SHORTEST_MIN) & (calls.day[call] < part.log.first_test_day)
    is_known &= region.minutes[origin, zone] > 0
    if operations.divert and (calls.priority > 1).mean() > 0.5:
        # The log does not show which of these units were on their way to another call.
        is_known &= calls.priority[call] > 1
    if len(rows := np.flatnonzero(is_known)) < _FEWEST_DRIVES:
        return None
    call, origin, zone = call[rows], origin[rows], zone[rows]
    speed = operations.speed_for(calls.priority[call])
    speed *= np.take(operations.speed_by_hour, calls.hour_of_week[call] % 24)
    recorded = np.log(drive_min.iloc[rows] * speed)
    ratio = recorded - np.log(region.minutes[origin, zone])
    by_unit = ratio.groupby(jobs["unit"]).transform(_scatter)
    fits = (by_unit <= _MOST_UNIT_SCATTER * by_unit.quantile(0.25)).to_numpy()
    if _scatter(ratio[fits]) >= _MOST_UNEXPLAINED * _scatter(recorded[fits]):
        return None
    tamed = ratio[fits].clip(-_WILDEST, _WILDEST).to_numpy()
    return LocalDrives.of(region, origin[fits], zone[fits], tamed)


def recorded_drives(log: Log) -> Floats:
    """From leaving to arrival; in a log that lacks the first, after the stated turnout."""
    calls, observed = log.calls, log.observed_min
    ways = (
        observed["en_route"],
        observed["dispatched"] - calls.turnout_min,
        observed["received"] - calls.handling_min - calls.turnout_min,
    )
    most = max(np.isfinite(each).sum() for each in ways)
    return next(each for each in ways if np.isfinite(each).sum() >= most / 2)


def _home_bases(study: Study, jobs: pd.DataFrame) -> pd.Series:
    """By job; -1 where the plan does not give the unit one base."""
    index = study.region.base_index
    units = study.current.plan.roster if study.units_keep_to_bases else ()
    homes = {unit.call_sign: index[unit.bases[0]] for unit in units if len(unit.bases) == 1}
    return jobs["call_sign"].astype(object).map(homes).fillna(-1)


def _scatter(values: pd.Series) -> float:
    return float(values.quantile(0.85) - values.quantile(0.15))
