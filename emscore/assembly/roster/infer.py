"""The steps from a log's jobs to today's roster."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from emscore.assembly.roster.attendance import attendance
from emscore.assembly.roster.changes import change_days, is_out_of_use, split_at
from emscore.assembly.roster.fit import Fit, fit_fleet
from emscore.assembly.roster.records import Records, read_records
from emscore.assembly.roster.roaming import posting_rankings
from emscore.assembly.roster.rotations import share_out
from emscore.assembly.roster.spares import without_spares
from emscore.assembly.roster.units import name_units
from emscore.model.arrays import Bools
from emscore.model.inference import Inference
from emscore.model.limits import MOST_UNITS
from emscore.model.log import Log
from emscore.model.plan import Plan
from emscore.model.region import Region
from emscore.model.study import zone_demand
from emscore.model.unit import natural_order

# Shares of the jobs by call signs with no weekly pattern. Above the first, rotations are how the
# service works, and above the second, the call signs that seem to have a pattern do so by chance.
_MANY_ROTATE, _MOST_ROTATE = 0.2, 0.6


@dataclass(frozen=True, eq=False, kw_only=True)
class InferredRoster:
    plan: Plan
    inference: Inference
    changes: dict[str, tuple[date, str]]
    """By call sign: the day, and "added", "dropped", "moved" or "re-timed"."""
    used_held_out_days: bool
    without_room: list[str]


def infer_roster(
    jobs: pd.DataFrame, region: Region, log: Log, busy_units: float
) -> InferredRoster | None:
    """None where the log's unit ids cannot give one. `jobs` is from `unit_jobs`."""
    recorded = read_records(jobs, region, log)
    if recorded is None or len(recorded.units) > MOST_UNITS:
        return None
    fit, spares, changes, rotating = _latest_fleet(recorded, log)
    on = np.array([fit.weeks[unit].pattern.on for unit in recorded.units])
    kinds = {
        unit: _kind_of_change(fit, earlier, unit)
        for earlier, unit in enumerate(changes, len(recorded.units))
    }
    on[[unit for unit, kind in kinds.items() if kind == "dropped"]] = False
    if rotating.any():
        on[rotating] = share_out(attendance(fit.records, log)[np.flatnonzero(rotating)])
    if not on.any():
        return None
    if fit.units_roam:
        rankings = posting_rankings(on, region, zone_demand(region, log), busy_units)
    else:
        rankings = [each.ranking for each in fit.evidence]
    named = name_units(fit, on, rankings, rotating)
    if not named.units:
        return None

    def call_signs(units: list[int]) -> list[str]:
        return sorted((recorded.call_signs[unit] for unit in units), key=natural_order)

    told = {
        recorded.call_signs[unit]: (log.date_of(day), kind)
        for unit, day in changes.items()
        if (kind := kinds[unit])
    }
    return InferredRoster(
        plan=Plan.from_roster(named.units),
        inference=Inference(
            units_roam=fit.units_roam,
            changed_on=max((day for day, _ in told.values()), default=None),
            spares=tuple(call_signs(spares)),
            rotating=tuple(call_signs(np.flatnonzero(rotating).tolist())),
            guesses=named.guesses,
        ),
        changes={name: told[name] for name in sorted(told, key=natural_order)},
        used_held_out_days=bool(fit.records.counted[:, log.first_test_day :].any()),
        without_room=sorted(named.without_room, key=natural_order),
    )


def _latest_fleet(recorded: Records, log: Log) -> tuple[Fit, list[int], dict[int, int], Bools]:
    """The fit, the spares, the day of each change, and which units have no weekly pattern.

    Spares and changes are looked for in the whole log. Shifts and bases are then found afresh.
    """
    records, spares = without_spares(recorded)
    survey = fit_fleet(records)
    changes = change_days(survey)
    # A rotation shows best over the whole log, where a changed unit would look like one.
    rotating = np.array(
        [not survey.weeks[unit].is_regular and unit not in changes for unit in records.units]
    )
    if (share := rotating[records.jobs.unit].mean()) > _MANY_ROTATE:
        # What looked like spares and changes is more of the same.
        rotating[spares] = True
        rotating |= [not survey.weeks[unit].is_regular for unit in records.units]
        # A roaming unit's absences show less clearly, so those found are only some of them.
        rotating |= survey.units_roam or share > _MOST_ROTATE
        records, spares = recorded, []
        changes = {unit: day for unit, day in changes.items() if not rotating[unit]}
    latest = split_at(records, changes, log.first_test_day)
    if not latest.is_counted.any():
        return survey, spares, {}, rotating
    return fit_fleet(latest), spares, changes, rotating


def _kind_of_change(fit: Fit, earlier: int, later: int) -> str | None:
    jobs_before, jobs_after = (
        len(fit.records.counted_rows(unit)) / max(int(fit.records.counted[unit].sum()), 1)
        for unit in (earlier, later)
    )
    if is_out_of_use(jobs_after, jobs_before):
        return "dropped" if jobs_before else None
    if is_out_of_use(jobs_before, jobs_after):
        return "added"
    if fit.evidence and fit.evidence[earlier].ranking[0] != fit.evidence[later].ranking[0]:
        return "moved"
    before, after = fit.weeks[earlier].pattern.on, fit.weeks[later].pattern.on
    return "re-timed" if (before != after).any() else None
