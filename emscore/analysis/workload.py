"""How hard each unit and each base works."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from emscore.analysis.activities import ends_of, measured_hours
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.region import Region
from emscore.simulation.evaluator import Outcome
from emscore.simulation.kernel.state import AT_BASE, NONE, ON_BREAK, TO_BASE

_AMOUNTS = ["calls", "transports", "task_hours", "return_hours", "duty_hours"]
_OF_CREWS = ["moves", "waiting_moves", "away_hours"]
_OF_A_STRETCH = ("unit", "stage", "start_min", "call", "sent_by", "home", "base", "left_min")


class CrewFigures(NamedTuple):
    """The first three are for one unit in 12 hours on duty."""

    driving_min: float
    """To a base, without a patient or a call."""
    moves: float
    """To a base that is not its own, or of a waiting crew to any."""
    away_min: float
    """Free, at or heading for a base that is not its own."""
    busy_share: float
    busiest_share: float
    """Of the unit with the most time on task for its hours."""
    waiting_moves: float
    """Those of the `moves` for which the crew was at a base, or on its way to one."""


def amounts_of(outcome: Outcome) -> pd.DataFrame:
    """By unit and base. A task runs from dispatch to clear, and counts for the sending base."""
    shape = len(outcome.week.successor), len(outcome.study.region.bases)
    totals = {name: np.zeros(shape[0] * shape[1]) for name in [*_AMOUNTS, *_OF_CREWS]}
    is_used = np.zeros(shape[0] * shape[1], dtype=bool)

    def add(name: str, unit: Ints, base: Ints, amounts: Floats | Bools | None = None) -> None:
        cell = unit.astype(np.int64) * shape[1] + base
        totals[name] += np.bincount(cell, amounts, len(is_used))
        is_used[cell] = True

    for services in (outcome.services, outcome.further):
        served = services[services["unit"] != NONE]
        add("calls", served["unit"], served["base"])
    carried = outcome.services[(outcome.services["unit"] != NONE) & outcome.calls.transported]
    add("transports", carried["unit"], carried["base"])
    for part, rota, stretches in outcome.replayed():
        order = np.argsort(stretches["unit"].astype(np.int16), kind="stable")
        unit, stage, start_min, call, sent_by, home, base, left_min = (
            stretches[name][order] for name in _OF_A_STRETCH
        )
        end_min, rows = ends_of(unit, start_min), np.flatnonzero(stage > ON_BREAK)
        rows = rows[part.measured[call[rows]]]
        add("task_hours", unit[rows], sent_by[rows], (end_min[rows] - start_min[rows]) / 60)
        rows = np.flatnonzero((stage == TO_BASE) | ((stage == AT_BASE) & (base != home)))
        hours = measured_hours(part, start_min[rows], end_min[rows])
        is_driving, is_away = stage[rows] == TO_BASE, base[rows] != home[rows]
        is_measured = measured_hours(part, start_min[rows], start_min[rows] + 1e-3) > 0
        driven = measured_hours(part, np.minimum(left_min, end_min)[rows], end_min[rows])
        add("return_hours", unit[rows], home[rows], np.where(is_driving, driven, 0))
        add("away_hours", unit[rows], home[rows], np.where(is_away, hours, 0))
        # A change of base that the roster itself makes is no move.
        was_waiting = (stage[rows - 1] <= TO_BASE) & (is_away | (home[rows - 1] == home[rows]))
        add("moves", unit[rows], home[rows], is_measured & is_driving & (is_away | was_waiting))
        add("waiting_moves", unit[rows], home[rows], is_measured & is_driving & was_waiting)
        order = np.argsort(rota.unit, kind="stable")
        unit, base, start_min = rota.unit[order], rota.base[0, order], rota.start_min[order]
        hours = measured_hours(part, start_min, ends_of(unit, start_min))
        add("duty_hours", unit[base != NONE], base[base != NONE], hours[base != NONE])
    index = pd.MultiIndex.from_product(list(map(range, shape)), names=["unit", "base"])
    return pd.DataFrame(totals, index)[is_used]


def crews(amounts: pd.DataFrame) -> CrewFigures:
    total, units = amounts.sum(), with_utilisation(amounts.groupby("unit").sum())
    shifts = total["duty_hours"] / 12 or np.nan
    return CrewFigures(
        driving_min=60 * total["return_hours"] / shifts,
        moves=total["moves"] / shifts,
        away_min=60 * total["away_hours"] / shifts,
        busy_share=total["task_hours"] / (12 * shifts),
        busiest_share=units["busy_share"].max(),
        waiting_moves=total["waiting_moves"] / shifts,
    )


def workload(
    amounts: pd.DataFrame, region: Region, call_signs: Sequence[str], by: str
) -> pd.DataFrame:
    """Per 'unit' (numbered from 1, with its call sign) or per 'base'."""
    table = amounts.groupby(by)[_AMOUNTS].sum().astype({"calls": int, "transports": int})
    table = with_utilisation(table)
    base_ids = np.array([base.id for base in region.bases], dtype=object)
    if by == "base":
        return table.set_axis(pd.Index(base_ids[table.index], name="base")).reset_index()
    table.insert(0, "base", base_ids[amounts["duty_hours"].unstack(fill_value=-1).idxmax(axis=1)])
    table["call_sign"] = [call_signs[unit] for unit in table.index]
    return table.set_axis(table.index + 1).reset_index()


def with_utilisation(table: pd.DataFrame) -> pd.DataFrame:
    """Adds the two figures that services both call 'unit-hour utilisation'."""
    duty_hours = table["duty_hours"].where(table["duty_hours"] > 0)
    return table.assign(
        busy_share=table["task_hours"] / duty_hours,
        transports_per_hour=table["transports"] / duty_hours,
    )


def whole_fleet(table: pd.DataFrame) -> pd.Series:
    """The rows of a workload table taken together."""
    return with_utilisation(table[_AMOUNTS].sum().to_frame().T).iloc[0]
