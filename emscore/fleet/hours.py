"""Who is on duty in each hour of the week."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from emscore.model.arrays import WEEK_HOURS, Floats
from emscore.model.unit import Duty, Unit

_HOUR_STARTS = 60 * np.arange(WEEK_HOURS)


@lru_cache(maxsize=8192)
def hour_shares(duties: tuple[Duty, ...]) -> Floats:
    """How much of each hour of the week these duties take up."""
    shares = np.zeros(WEEK_HOURS)
    for duty in duties:
        overlap_min = np.minimum(duty.end_min, _HOUR_STARTS + 60)
        shares += (overlap_min - np.maximum(duty.start_min, _HOUR_STARTS)).clip(0) / 60
    return shares


def units_on_duty(units: Iterable[Unit]) -> Floats:
    """On average in each hour of the week."""
    return sum((hour_shares(unit.duties) for unit in units), np.zeros(WEEK_HOURS))
