"""How hard each unit and each base works."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from emscore.analysis.activities import activities, ends_of, measured_hours
from emscore.model.region import Region
from emscore.simulation.evaluator import Outcome
from emscore.simulation.kernel.state import NONE, ON_BREAK, TO_BASE

_AMOUNTS = ["calls", "transports", "task_hours", "return_hours", "duty_hours"]


def amounts_of(outcome: Outcome) -> pd.DataFrame:
    """By unit and base. A task runs from dispatch to clear, and counts for the sending base."""
    served = outcome.services["unit"] != NONE
    services, transported = outcome.services[served], outcome.calls.transported[served]
    parts = [_summed(services["unit"], services["base"], calls=1, transports=transported)]
    if len(further := outcome.further[outcome.further["unit"] != NONE]):
        parts.append(_summed(further["unit"], further["base"], calls=1))
    for part, rota, stretches in outcome.replayed():
        table = activities(stretches)
        tasks, drives = table[table["stage"] > ON_BREAK], table[table["stage"] == TO_BASE]
        tasks = tasks[part.measured[tasks["call"]]]
        task_hours = (tasks["end_min"] - tasks["start_min"]) / 60
        return_hours = measured_hours(part, drives["start_min"], drives["end_min"])
        order = np.argsort(rota.unit, kind="stable")
        unit, base, start_min = rota.unit[order], rota.base[0, order], rota.start_min[order]
        duty_hours = measured_hours(part, start_min, ends_of(unit, start_min))
        parts += [
            _summed(tasks["unit"], tasks["sent_by"], task_hours=task_hours),
            _summed(drives["unit"], drives["home"], return_hours=return_hours),
            _summed(unit, base, duty_hours=duty_hours).drop(NONE, level="base", errors="ignore"),
        ]
    return pd.concat(parts).fillna(0).groupby(["unit", "base"])[_AMOUNTS].sum()


def workload(
    amounts: pd.DataFrame, region: Region, call_signs: Sequence[str], by: str
) -> pd.DataFrame:
    """Per 'unit' (numbered from 1, with its call sign) or per 'base'."""
    table = with_utilisation(amounts.groupby(by).sum().astype({"calls": int, "transports": int}))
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


def _summed(unit: object, base: object, **amounts: object) -> pd.DataFrame:
    return pd.DataFrame({"unit": unit, "base": base, **amounts}).groupby(["unit", "base"]).sum()
