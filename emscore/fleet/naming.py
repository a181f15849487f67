"""Give any plan's units today's call signs, so that the fewest of today's units change."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from emscore.fleet.seats import seating
from emscore.model.arrays import WEEK_MIN, Floats
from emscore.model.plan import Plan, Scenario
from emscore.model.region import Region
from emscore.model.study import Study
from emscore.model.unit import Unit, new_call_signs
from emscore.model.unit_types import main_type, type_index

# Among matches that change equally many units: keep a crew's hours, then its base, then stay near,
# and lastly keep the units' order.
_CHANGE_COST, _COST_PER_HOUR, _MOVE_COST_MIN = 1e7, 1e3, 300
_TYPE_COST, _COST_OF_ORDER = 1e8, 1e-6
_QUARTER_HOURS = np.arange(0, WEEK_MIN, 15)


def roster_of(study: Study, plan: Plan | None = None) -> tuple[Unit, ...]:
    """The plan's units in the order of their numbers; by default today's.

    `study.region` must have the plan's bases, so a scenario's new sites too: see `study_with`.
    """
    if plan is None or plan == study.current.plan:
        return own_units(study.current.plan, study.region)
    if plan.roster:
        return plan.roster
    # A plan in counts is one of ambulances.
    types, today = study.unit_types, roster_of(study)
    alike = [unit for unit in today if type_index(types, unit.type) == main_type(types)]
    return renamed(own_units(plan, study.region), alike or today, study.region)


def study_with(study: Study, *scenarios: Scenario) -> Study:
    """With the scenarios' new sites among its bases."""
    sites = [site for scenario in scenarios for site in scenario.conditions.new_sites]
    return replace(study, region=study.region.with_sites(sites)) if sites else study


def renamed(units: Sequence[Unit], today: Sequence[Unit], region: Region) -> tuple[Unit, ...]:
    """The same work in the same order, each part given to the unit whose work is most like it."""
    own, theirs = linear_sum_assignment(_costs(units, today, region))
    successors = dict(zip(own.tolist(), (today[index] for index in theirs), strict=True))
    fresh = new_call_signs(today)
    return tuple(
        _taking_over(successors[index], unit)
        if index in successors
        else replace(unit, call_sign=next(fresh))
        for index, unit in enumerate(units)
    )


def own_units(plan: Plan, region: Region) -> tuple[Unit, ...]:
    if plan.roster:
        return plan.roster
    seats = seating(plan, region)
    return tuple(
        Unit(f"Unit {unit + 1}", seats.shifts(unit, region)) for unit in range(plan.fleet_size)
    )


def _taking_over(unit: Unit, work: Unit) -> Unit:
    """A unit that only changes its base keeps its shifts as they were written."""
    candidates = (unit, unit.moved(unit.bases[0], work.bases[0]))
    return next(
        (each for each in candidates if each.duties == work.duties),
        replace(unit, shifts=work.shifts),
    )


def _costs(units: Sequence[Unit], today: Sequence[Unit], region: Region) -> Floats:
    """[unit, today's unit]"""
    kinds = {unit.duties: number for number, unit in enumerate([*units, *today])}
    kind, kind_today = (np.array([kinds[unit.duties] for unit in each]) for each in (units, today))
    base, base_today = (
        np.array([region.base_index[unit.bases[0]] for unit in each]) for each in (units, today)
    )
    on_duty, on_duty_today = _on_duty(units), _on_duty(today)
    other_hours = (on_duty @ (1 - on_duty_today).T + (1 - on_duty) @ on_duty_today.T) / 4
    drive_min = region.minutes[np.ix_(region.base_nodes[base_today], region.base_nodes[base])].T
    moving = np.where(base[:, None] == base_today, 0, _MOVE_COST_MIN + np.nan_to_num(drive_min))
    changing = _CHANGE_COST + _COST_PER_HOUR * other_hours + moving
    reordering = np.subtract.outer(np.arange(len(units)), np.arange(len(today))) ** 2
    costs: Floats = np.where(kind[:, None] == kind_today, 0, changing) + _COST_OF_ORDER * reordering
    types, types_today = (np.array([unit.type for unit in each]) for each in (units, today))
    is_other_type = (types[:, None] != types_today) & (types[:, None] != "")
    costs += _TYPE_COST * is_other_type
    return costs


def _on_duty(units: Sequence[Unit]) -> Floats:
    return np.array(
        [sum(duty.covers(_QUARTER_HOURS) for duty in unit.duties) for unit in units], float
    )
