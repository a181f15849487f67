"""Meal breaks: a unit at its base is passed over for a while, a regular time after its last.

    P(passed over t minutes later | passed over now) = low + (high - low) max(0, 1 - t / length)

gives their length, since a call falls anywhere in a break. The hours between them are where
passing over sets in, counted from the start of a shift, or from the last time.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from emscore.assembly.signs.history import History, Sign
from emscore.assembly.signs.passed_over import passed_over
from emscore.model.arrays import Floats
from emscore.model.study import Study

_STEP_MIN = 5
_EDGES_MIN = np.arange(0, 14 * 60 + 1, _STEP_MIN)
_LENGTHS_MIN, _USUAL_LENGTH_MIN = np.arange(15, 91, _STEP_MIN), 30
_AFTER_MIN = np.arange(150, 10 * 60 + 1, 15)
_BEFORE_MIN, _SOON_MIN, _OVER_MIN = 150, 15, 90
_FEWEST_PASSED, _SURE, _TIMES_AS_OFTEN = 15, 5, 2


class _Counts(NamedTuple):
    """In each step of `_EDGES_MIN`: the calls that a unit was passed over for, and all."""

    passed: Floats
    calls: Floats

    def within(self, first_min: float, last_min: float) -> tuple[float, float]:
        steps = slice(int(first_min // _STEP_MIN), int(last_min // _STEP_MIN))
        return self.passed[steps].sum(), self.calls[steps].sum()


def sign_of_breaks(study: Study, history: History) -> Sign | None:
    if not (study.region.can_be_simulated and study.units_keep_to_bases):
        return None
    calls = passed_over(study, history.jobs)
    if calls["passed"].sum() < _FEWEST_PASSED:
        return None
    into_shift = _Counts(
        *(
            np.histogram(each["on_duty_min"].dropna(), _EDGES_MIN)[0].astype(float)
            for each in (calls[calls["passed"]], calls)
        )
    )
    later = _later(calls)
    length_min = _length_min(later)
    # The last break had on average half of its length to run.
    offset_min = length_min / 2 + _STEP_MIN
    rises = np.array(
        [
            [_rise(into_shift, after_min, 0), _rise(later, after_min + offset_min, _OVER_MIN)]
            for after_min in _AFTER_MIN.tolist()
        ]
    )
    # Pairs of calls are not independent, so they prove less than their number says.
    certainty = np.hypot(rises[:, 0], rises[:, 1] / 1.5)
    after_min = _AFTER_MIN[(rises[:, 0] if rises[:, 0].max() >= _SURE else certainty).argmax()]
    # A unit whose shift is shorter than the roster says is passed over too, but for good.
    peak = into_shift.within(after_min, after_min + length_min)
    ends = max(
        _contrast(later.within(0, _SOON_MIN), later.within(_OVER_MIN, after_min)),
        _contrast(peak, into_shift.within(after_min + 2 * _OVER_MIN, 2 * after_min)),
    )
    if certainty.max() < _SURE or ends < _SURE - 1:
        return None
    hours = float(after_min / 60)
    return Sign(
        f"The log shows signs of meal breaks: after about {hours:g} hours of work, a unit at its "
        f"base is passed over for nearby calls for about {length_min} minutes. If so, state it "
        f"under [operations]: break_min = {length_min} and break_after_hours = {hours:g}.",
        {"operations": {"break_min": length_min, "break_after_hours": hours}},
        f"Add breaks of {length_min} minutes after {hours:g} hours",
    )


def _later(calls: pd.DataFrame) -> _Counts:
    """By the time since each call that the same unit was passed over for."""
    # On this clock each unit's calls lie far from every other's.
    clock = calls["time_min"] + calls["unit"] * (calls["time_min"].max() + 2 * _EDGES_MIN[-1])
    passed = clock[calls["passed"]].to_numpy()
    edges = _EDGES_MIN[:, None] + passed + 1e-3
    return _Counts(
        *(
            np.diff(np.searchsorted(each, edges).sum(axis=1)).astype(float)
            for each in (passed, clock)
        )
    )


def _length_min(later: _Counts) -> int:
    """The likeliest, by the formula above."""
    if later.within(0, _USUAL_LENGTH_MIN)[1] < _FEWEST_PASSED:
        return _USUAL_LENGTH_MIN
    passed, calls = (each[: _BEFORE_MIN // _STEP_MIN] for each in later)
    lag_min = _EDGES_MIN[: len(calls)] + _STEP_MIN / 2
    low, high = np.meshgrid(np.linspace(0.01, 0.5, 25), np.linspace(0.3, 0.99, 24))
    shape = np.maximum(1 - lag_min / _LENGTHS_MIN[:, None], 0)
    chance = low.ravel() + (high - low).ravel() * shape[:, :, None]
    fit = passed @ np.log(chance) + (calls - passed) @ np.log(1 - chance)
    return int(_LENGTHS_MIN[fit.max(axis=1).argmax()])


def _rise(counts: _Counts, at_min: float, from_min: float) -> float:
    before = counts.within(max(at_min - _BEFORE_MIN, from_min), at_min)
    return _contrast(counts.within(at_min, at_min + 60), before)


def _contrast(high: tuple[float, float], low: tuple[float, float]) -> float:
    """In standard errors; 0 unless the first share is clearly the greater."""
    (passed, calls), (others, other_calls) = high, low
    if passed < _FEWEST_PASSED / 2 or passed * other_calls <= _TIMES_AS_OFTEN * others * calls:
        return 0.0
    # The arcsine evens out the error of shares near 0.
    first, second = np.arcsin(np.sqrt([passed / calls, others / other_calls]))
    return float(2 * (first - second) / np.sqrt(1 / calls + 1 / other_calls))
