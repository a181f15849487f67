"""How far a figure may be off because the driving times were learnt from so few drives."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from emscore.analysis.intervals import Measure
from emscore.analysis.weighting import RESAMPLES
from emscore.model.arrays import Floats, Ints
from emscore.model.region import DriveDoubt
from emscore.simulation.responses import Responses

_STEP = 0.1
# A search favours the routes whose errors flatter it, and held-out calls share those errors. On
# made-up services, advised moves missed by about this much more than the fit's own doubt.
_MARGIN = 1.5


class DriveErrors:
    """Each call's value has a slope in its drive, which times a draw of the errors shifts it."""

    def __init__(
        self, doubt: DriveDoubt, responses: Responses, value_of: Callable[[Responses], Floats]
    ) -> None:
        assert responses.origin is not None
        slower, faster = (value_of(responses.with_drives(1 + each)) for each in (_STEP, -_STEP))
        with np.errstate(invalid="ignore"):
            self._slope = (slower - faster) / (2 * _STEP)
        self._errors = doubt.shares.reshape(len(doubt.shares), -1)
        self._route = doubt.origin_of_node[responses.origin] * doubt.shares.shape[2]
        self._route += responses.calls.zone

    def added_to(self, mean: Measure, among: Ints | None = None) -> Measure:
        rows = slice(None) if among is None else among
        slope, route = self._slope[rows], self._route[rows]
        if not (counts := np.isfinite(slope)).any():
            return mean
        by_route = np.bincount(route[counts], slope[counts]) / counts.sum()
        used = np.flatnonzero(by_route)
        shifts = _mixtures(len(self._errors)) @ (self._errors[:, used] @ by_route[used])
        return replace(mean, resampled=mean.resampled + _MARGIN * shifts)


@cache
def _mixtures(draws: int) -> Floats:
    return np.random.default_rng(1).normal(0, draws**-0.5, (RESAMPLES, draws))
