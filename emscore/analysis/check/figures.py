"""The check's figures of response times and of time on task."""

from collections.abc import Iterator

import numpy as np

from emscore.analysis.check.grading import (
    SHARE_TOLERANCE,
    STANDARD_ERRORS,
    TOLERANCE,
    Figure,
    at_worst_fair,
    error_of_gap,
    error_of_share,
    graded,
)
from emscore.analysis.check.side_by_side import SideBySide, without_outliers
from emscore.analysis.intervals import Resampler, percentile
from emscore.model.arrays import Floats
from emscore.model.standard import span_name
from emscore.model.study import Study
from emscore.model.unit_types import ANY_TYPE
from emscore.simulation.responses import within

FEWEST_CALLS = 30
_ON_TIME_TOLERANCE = 0.02
_LEAST_TOLERANCE_MIN = 0.5
# The longest waits of a held priority are those of a queue near its limit, which swing with load.
_HELD_TOLERANCE = 2 * TOLERANCE
# A priority with a smaller share of the calls, such as booked transfers, cannot make the fit poor.
_MINOR_SHARE = 0.05


def response_figures(study: Study, both: SideBySide) -> list[Figure]:
    compare, priority = _Comparer(both), both.observed.calls.priority
    rows = list(_percentiles(study, both, compare, None))
    if any(each.is_logged and not each.transports for each in study.unit_types):
        rows += _percentiles(study, both, compare, ANY_TYPE)
    for standard in study.standards:
        seen, made = both.observed.of(standard), both.simulated.of(standard)
        if (~np.isnan(seen)).sum() < FEWEST_CALLS or np.isnan(made).all():
            continue
        if standard.statistic == "mean":
            row = compare.mean(standard.label, *without_outliers(seen, made))
        else:
            row = compare.share(standard.label, within(seen, standard), within(made, standard))
        is_minor = (standard.priority or 1) > 1 and (
            np.mean(priority == standard.priority) < _MINOR_SHARE
        )
        rows.append(row._replace(grade=at_worst_fair(row.grade)) if is_minor else row)
    seen, made = (each.on_time(study.standards) for each in (both.observed, both.simulated))
    if len(study.standards) > 1 and np.isfinite(seen).sum() >= FEWEST_CALLS:
        row = compare.share("On time, all calls", seen, made)
        closer = compare.share(row.figure, seen, made, _ON_TIME_TOLERANCE).grade
        rows.append(row._replace(grade="fair") if row.grade == "good" and closer == "fair" else row)
    return rows + _busy_hours(both)


def _busy_hours(both: SideBySide) -> list[Figure]:
    seen, made = both.busy_min
    if (timed := np.isfinite(seen)).mean() < 0.5 or not np.nansum(seen):
        return []
    days = Resampler(both.recorded.calls.day, both.recorded.hours)
    real, model, hours = days.mean(seen), days.mean(made), timed.sum() / 60
    error = max(np.nanstd(seen - made) / np.sqrt(timed.sum()), error_of_gap(real, model))
    grade = graded(model.value - real.value, TOLERANCE * real.value, error)
    return [Figure("Busy unit-hours", "hours", real.value * hours, model.value * hours, grade)]


def _percentiles(
    study: Study, both: SideBySide, compare: "_Comparer", stops_at: str | None
) -> Iterator[Figure]:
    span, whose = span_name("received", stops_at), ", first unit" if stops_at else ""
    sides = (both.observed, both.simulated)
    minutes = [both.spread_out(each.minutes[span]) for each in sides]
    priority = both.observed.calls.priority[np.isfinite(minutes[0])]
    for level in np.flatnonzero(np.bincount(priority) >= FEWEST_CALLS).tolist():
        seen, made = (
            np.where(each.calls.priority == level, own, np.nan)
            for each, own in zip(sides, minutes, strict=True)
        )
        if np.isnan(made).all():
            continue
        is_minor = level > 1 and np.mean(priority == level) < _MINOR_SHARE
        tail = _HELD_TOLERANCE if level in dict(study.operations.hold) else TOLERANCE
        for name, share, tolerance in (("median", 0.5, TOLERANCE), ("90th percentile", 0.9, tail)):
            label = f"Priority {level}{whose}, {name}"
            row = compare.percentile(label, seen, made, share, tolerance)
            yield row._replace(grade=at_worst_fair(row.grade)) if is_minor else row


class _Comparer:
    """Chance is that between days, or if it is greater, that of so many independent calls."""

    def __init__(self, both: SideBySide) -> None:
        self._real, self._model = (
            Resampler(each.calls.day, each.hours) for each in (both.observed, both.simulated)
        )
        self._with_own_luck = float(np.sqrt(1 + 1 / both.repeats))

    def share(
        self, label: str, seen: Floats, made: Floats, allowed: float = SHARE_TOLERANCE
    ) -> Figure:
        real, model = self._real.mean(seen), self._model.mean(made)
        error = self._with_own_luck * error_of_share(real.value, int(np.isfinite(seen).sum()))
        grade = graded(model.value - real.value, allowed, max(error, error_of_gap(real, model)))
        return Figure(label, "share", real.value, model.value, grade)

    def mean(self, label: str, seen: Floats, made: Floats) -> Figure:
        real, model = self._real.mean(seen), self._model.mean(made)
        error = self._with_own_luck * np.nanstd(seen) / np.sqrt(np.isfinite(seen).sum())
        return _minutes(label, real.value, model.value, max(error, error_of_gap(real, model)))

    def percentile(
        self, label: str, seen: Floats, made: Floats, share: float, tolerance: float
    ) -> Figure:
        real, model = self._real.percentile(seen, share), self._model.percentile(made, share)
        # The percentiles that chance could as well have put in its place, on the model's side.
        reach = STANDARD_ERRORS * np.sqrt(share * (1 - share) / np.isfinite(seen).sum())
        reach *= self._with_own_luck if model.value > real.value else -self._with_own_luck
        error = abs(percentile(seen, float(np.clip(share + reach, 0, 1))) - real.value)
        error = max(error / STANDARD_ERRORS, error_of_gap(real, model))
        return _minutes(label, real.value, model.value, error, tolerance)


def _minutes(
    label: str, seen: float, made: float, error: float, tolerance: float = TOLERANCE
) -> Figure:
    allowed = max(tolerance * seen, _LEAST_TOLERANCE_MIN)
    return Figure(label, "min", seen, made, graded(made - seen, allowed, error))
