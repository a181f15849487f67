"""A plan's figures as a planner is told them: what the log shows of today, plus its change."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from emscore.analysis.intervals import Measure
from emscore.analysis.metrics import Figure, Grouping, Metrics
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.standard import Standard
from emscore.model.study import Study


class Stated(Metrics):
    """`own` and `today` are simulated on the same calls. Whatever the log lacks is `own`'s."""

    def __init__(self, study: Study, own: Metrics, today: Metrics, observed: Metrics) -> None:
        self.responses, self.minutes, self.on_time = own.responses, own.minutes, own.on_time
        self._study, self._sides = study, (observed, today, own)

    @property
    def repeats(self) -> float:
        return 1.0  # Its tables count the log's calls.

    def overall(self, figure: Figure) -> Measure:
        return self._measure(lambda each: each.overall(figure))

    def achieved(self, standard: Standard) -> Measure:
        return self._measure(lambda each: each.achieved(standard))

    def on_time_in(self, grouping: Grouping, members: Bools) -> Measure:
        return self._measure(lambda each: each.on_time_in(grouping, members))

    @cached_property
    def p90_by_priority(self) -> dict[int, Measure]:
        observed, today, own = (each.p90_by_priority for each in self._sides)
        return own | {
            level: _shifted(observed[level], today[level], own[level])
            for level in own.keys() & today.keys() & observed.keys()
        }

    def late_by_area(self, area: Ints) -> tuple[Floats, Floats]:
        (seen, calls), (today, _), (own, _) = (each.late_by_area(area) for each in self._sides)
        return _level(seen, today, own, is_share=True), calls

    def reached_by(self, standard: Standard, grid_min: Floats) -> Floats:
        seen, today, own = (each.reached_by(standard, grid_min) for each in self._sides)
        return np.maximum.accumulate(_level(seen, today, own, is_share=True))

    def by(self, grouping: Grouping) -> pd.DataFrame:
        """`calls` are the log's."""
        seen, today, own = (each.by(grouping).set_index(grouping) for each in self._sides)
        today, own = today.reindex(seen.index), own.reindex(seen.index)
        levels = {
            name: _level(seen[name], today[name], own[name], is_share=name == "on_time")
            for name in seen.columns.drop("calls")
        }
        return seen.assign(**levels).reset_index()

    def _measure(self, of: Callable[[Metrics], Measure]) -> Measure:
        observed, today, own = map(of, self._sides)
        return _shifted(observed, today, own)


def _shifted(observed: Measure, today: Measure, own: Measure) -> Measure:
    if np.isnan(observed.value):
        return own
    if np.isnan(own.value) or np.array_equal(own.resampled, today.resampled, equal_nan=True):
        return observed
    is_share = observed.share_of is not None
    value = float(_level(observed.value, today.value, own.value, is_share=is_share))
    resampled = observed.resampled + own.minus(today).resampled
    return Measure(value, resampled, min(observed.blocks, own.blocks), observed.share_of)


def _level(seen: Any, today: Any, own: Any, *, is_share: bool) -> Floats:
    """The observed figure plus the change, short of the impossible.

    Where the model is far from the log, a change in points could leave no late call at all. So it
    leaves at least half of what the same change in proportion would.
    """
    seen, today, own = (np.asarray(each, dtype=float) for each in (seen, today, own))
    with np.errstate(invalid="ignore", divide="ignore"):
        level = np.fmax(seen + (own - today), np.minimum(seen * own / today, seen) / 2)
        if is_share:
            late = np.minimum((1 - seen) * (1 - own) / (1 - today), 1 - seen) / 2
            level = np.fmin(level, 1 - late).clip(0, 1)
    level = np.where(np.isnan(seen) | np.isinf(today), own, level)
    is_unchanged = (np.isnan(own) | (own == today)) & ~np.isnan(seen)
    return np.asarray(np.where(is_unchanged, seen, level), dtype=float)
