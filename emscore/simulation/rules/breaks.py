"""When a unit's next meal break is due. It starts once the unit is free at a base."""

import numpy as np

from emscore.simulation.kernel.compiled import step
from emscore.simulation.kernel.state import Breaks

_GOLDEN_SECTION = 0.6180339887498949


@step
def next_due_min(breaks: Breaks, unit: int, since_min: float) -> float:
    """Units that have always been on duty start out of step, as crews that take turns would be."""
    due_min = since_min + breaks.after_min
    if since_min == -np.inf:
        due_min = breaks.first_min + breaks.after_min * ((unit + 1) * _GOLDEN_SECTION % 1)
    return due_min if due_min <= breaks.last_min else np.inf
