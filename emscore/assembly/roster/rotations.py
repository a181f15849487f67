"""Plain weekly shifts for call signs whose real days follow no week.

No weekly pattern is right for one of them, but together they can keep the right number on duty.
"""

import numpy as np

from emscore.assembly.roster.week import COSTS, SIZES, best_shift, shift_sums
from emscore.model.arrays import Bools, Floats

_SWEEPS = 6
_OWN_HOURS_WEIGHT, _TOTAL_WEIGHT, _PLAINNESS_WEIGHT = 0.5, 0.01, 1.5


def share_out(attendance: Floats) -> Bools:
    """[unit, half hour of the week]: one shift for each unit, or none.

    `attendance` is [unit, hour of the week]. Each unit in turn takes the shift that minimises

    sum over half hours of (units on duty - all attendance)^2
      + 0.5 * sum over half hours of (its duty - its attendance)^2
      + 0.01 * (all half hours of duty - all attendance)^2 + 1.5 * the shift's cost
    """
    usual = np.repeat(attendance, 2, axis=1)
    on = np.zeros(usual.shape, dtype=bool)
    # Until a unit has its shift, its attendance stands in, so that the first do not take all.
    duty = usual.copy()
    for _ in range(_SWEEPS):
        before = on.copy()
        for unit in np.argsort(-usual.sum(axis=1), kind="stable"):
            lacking = usual.sum(axis=0) - duty.sum(axis=0) + duty[unit]
            score = 2 * lacking - 1 + _OWN_HOURS_WEIGHT * (2 * usual[unit] - 1)
            worth = shift_sums(score) - _PLAINNESS_WEIGHT * COSTS
            worth += _TOTAL_WEIGHT * SIZES * (2 * lacking.sum() - SIZES)
            duty[unit] = on[unit] = best_shift(worth).on & (worth.max() > 0)
        if (on == before).all():
            break
    return on
