"""What each unit was doing at each moment: for workload, the crews' figures and the replay."""

import numpy as np
import pandas as pd

from emscore.model.arrays import Floats
from emscore.simulation.evaluator import Outcome
from emscore.simulation.kernel.state import CLEARED, OFF_DUTY, TO_BASE, Records
from emscore.simulation.trials import Replication


def activities(stretches: Records) -> pd.DataFrame:
    """The kernel's stretches by unit and then time, each lasting from `start_min` to `end_min`."""
    order = np.argsort(stretches["unit"], kind="stable")
    table = pd.DataFrame({name: stretches[name][order] for name in stretches.dtype.names or ()})
    table["end_min"] = ends_of(table["unit"].to_numpy(), table["start_min"].to_numpy())
    return table


def ends_of(unit: Records, start_min: Floats) -> Floats:
    """Of rows by unit and then time: each lasts until that unit's next."""
    return np.append(np.where(unit[1:] == unit[:-1], start_min[1:], np.inf), np.inf)


def measured_hours(part: Replication, start_min: Floats, end_min: Floats) -> Floats:
    """How much of each stretch of time lies in the replication's measured hours."""
    ahead_min = (part.calls.received_min - part.calls.clock_min)[part.measured][:1].sum()
    edges_min = 60.0 * np.column_stack([part.hours, part.hours + 1]).ravel() + ahead_min
    hours_before = (np.arange(len(edges_min)) + 1) // 2
    hours: Floats = np.interp(end_min, edges_min, hours_before)
    return hours - np.interp(start_min, edges_min, hours_before)


def crew_figures(outcome: Outcome) -> dict[str, float]:
    """Per 12 hours on duty: minutes driving to a base, moves to another base, and minutes away."""
    totals = np.zeros(4)
    for part, _, stretches in outcome.replayed():
        table = activities(stretches)
        start_min, stage = table["start_min"].to_numpy(), table["stage"]
        hours = measured_hours(part, start_min, table["end_min"].to_numpy())
        is_away = (stage < CLEARED) & (table["base"] != table["home"])
        is_measured = measured_hours(part, start_min, start_min + 1e-3) > 0
        totals += [
            60 * hours[stage == TO_BASE].sum(),
            (is_measured & is_away & (stage == TO_BASE)).sum(),
            60 * hours[is_away].sum(),
            hours[stage != OFF_DUTY].sum(),
        ]
    driving_min, moves, away_min = (12 * totals[:3] / totals[3]).tolist()
    return {"driving_min": driving_min, "moves": moves, "away_min": away_min}
