"""How hard each unit and each base works."""

import numpy as np
import pandas as pd

from emscore.model.arrays import Floats
from emscore.model.region import Region
from emscore.simulation.simulator import Outcome, Played
from emscore.simulation.state import NONE

_AMOUNTS = ["calls", "transports", "task_hours", "return_hours", "duty_hours"]


def workload(outcome: Outcome, region: Region, by: str) -> pd.DataFrame:
    """Per 'unit' (numbered from 1) or per 'base'. A task runs from dispatch to clear."""
    parts = [part for played in outcome.played for part in _amounts(played)]
    rows = pd.concat(parts).reindex(columns=["unit", "base", *_AMOUNTS]).fillna(0)
    table = rows.groupby(by)[_AMOUNTS].sum().astype({"calls": int, "transports": int})
    table = with_utilisation(table)
    base_ids = np.array([base.id for base in region.bases], dtype=object)
    if by == "base":
        return table.set_axis(pd.Index(base_ids[table.index], name="base")).reset_index()
    hours = rows.groupby(["unit", "base"])["duty_hours"].sum().unstack(fill_value=0)
    table.insert(0, "base", base_ids[hours.idxmax(axis=1)])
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


def _amounts(played: Played) -> list[pd.DataFrame]:
    part, roster = played.replication, played.roster
    served = part.measured & (played.services["unit"] != NONE)
    calls, services = part.calls.select(served), played.services[served]
    dispatched_min = calls.received_min + calls.handling_min + services["wait_min"]
    tasks = {
        "unit": services["unit"],
        "base": services["base"],
        "calls": 1,
        "transports": calls.transported.astype(int),
        "task_hours": (services["cleared_min"] - dispatched_min) / 60,
    }
    goes = services["second"] != NONE
    seconds = {
        "unit": services["second"][goes],
        "base": services["second_base"][goes],
        "task_hours": calls.second_min[goes] / 60,
    }
    trips = played.trips
    returns = {
        "unit": trips["unit"],
        "base": trips["home"],
        "return_hours": measured_hours(played, trips["left_min"], trips["ended_min"]),
    }
    period, unit = np.nonzero(roster.home != NONE)
    period_hours = measured_hours(played, roster.start_min, np.append(roster.start_min[1:], np.inf))
    duty = {"unit": unit, "base": roster.home[period, unit], "duty_hours": period_hours[period]}
    return [pd.DataFrame(columns) for columns in (tasks, seconds, returns, duty)]


def measured_hours(played: Played, start_min: Floats, end_min: Floats) -> Floats:
    """How much of each stretch of time lies in the replication's measured hours."""
    part = played.replication
    ahead_min = (part.calls.received_min - part.calls.clock_min)[part.measured][:1].sum()
    edges_min = 60.0 * np.column_stack([part.hours, part.hours + 1]).ravel() + ahead_min
    hours_before = (np.arange(len(edges_min)) + 1) // 2
    hours: Floats = np.interp(end_min, edges_min, hours_before)
    return hours - np.interp(start_min, edges_min, hours_before)
