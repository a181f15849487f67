"""What each unit was doing at each moment: for workload, the crews' figures and the replay."""

import numpy as np
import pandas as pd

from emscore.model.arrays import Floats
from emscore.simulation.kernel.state import Records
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
