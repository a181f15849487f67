"""The week in half hours, and the plainest pattern of shifts that collects the most score.

A pattern's cost is minus the log of how usual it is, so score and cost are both log-likelihoods.
"""

from typing import NamedTuple

import numpy as np

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.unit import Duty, Shift, shifts_from

SLOT_MIN, DAY_SLOTS, WEEK_SLOTS = 30, 48, 7 * 48

_USUAL_STARTS = (6, 7, 8, 9, 18, 19, 20)
_COST_BY_HOURS = {12: 1.0, 8: 1.7, 10: 1.9, 24: 2.0, 9: 2.7, 16: 2.7}
_FURTHER_SHIFT_COST, _MOST_FURTHER_SHIFTS = 2.0, 2


def _window_cost(start: int, length: int) -> float:
    if start % 2:
        cost = 5.5
    elif start // 2 in _USUAL_STARTS:
        cost = 3.3
    else:
        cost = 4.3
    return cost + (5.2 if length % 2 else _COST_BY_HOURS.get(length // 2, 3.8))


def _days_cost(days: Bools) -> float:
    if days.all():
        return 0.5
    if days.tolist() == [True] * 5 + [False] * 2:
        return 1.3
    if days.tolist() == [False] * 5 + [True] * 2:
        return 3.0
    is_one_run = (days != np.roll(days, 1)).sum() == 2
    return 5.0 if is_one_run else 7.5


# A window is a start and a length in slots: 3 to 20 hours, or 24. A shorter rest is a break.
_START, _LENGTH = (each.ravel() for each in np.meshgrid(range(DAY_SLOTS), [*range(6, 41), 48]))
# Row n - 1 is the set of days with the bits of n.
_DAYS = (np.arange(1, 128)[:, None] >> np.arange(7) & 1).astype(bool)
_FROM = DAY_SLOTS * np.arange(7)[:, None] + _START
_PAIRS = np.array([(a - 1, b - 1) for a in range(1, 128) for b in range(a) if b and not a & b])
_PAIRS_DAYS = _PAIRS.sum(axis=1) + 1

COSTS: Floats = np.add.outer(
    [_days_cost(days) for days in _DAYS],
    [_window_cost(start, length) for start, length in zip(_START, _LENGTH, strict=True)],
)
"""[set of days, window]"""
SIZES: Ints = np.outer(_DAYS.sum(axis=1), _LENGTH)
"""[set of days, window]: slots on duty."""


class Pattern(NamedTuple):
    on: Bools
    """By slot of the week."""
    cost: float

    def worth(self, score: Floats) -> float:
        return float(score[self.on].sum()) - self.cost


NEVER = Pattern(np.zeros(WEEK_SLOTS, dtype=bool), 0.0)
ALWAYS = Pattern(np.ones(WEEK_SLOTS, dtype=bool), 0.0)


def shift_sums(score: Floats) -> Floats:
    """[set of days, window]: the score within every possible shift."""
    running = np.append(0, np.cumsum(np.tile(score, 2)))
    sums: Floats = _DAYS.astype(float) @ (running[_FROM + _LENGTH] - running[_FROM])
    return sums


def best_shift(worth: Floats) -> Pattern:
    """The shift at the highest of these values, which are [set of days, window]."""
    return _shift(*divmod(int(worth.argmax()), worth.shape[1]))


def _shift(days: int, window: int) -> Pattern:
    on = np.zeros(WEEK_SLOTS, dtype=bool)
    on[(_FROM[_DAYS[days], window, None] + np.arange(_LENGTH[window])) % WEEK_SLOTS] = True
    return Pattern(on, float(COSTS[days, window]))


def best_pattern(score: Floats, always: Pattern = ALWAYS) -> Pattern:
    """No duty, all week, one shift, or a shift for each of several groups of days."""
    worth = shift_sums(score)
    worth -= COSTS
    window = worth.argmax(axis=1)
    best = worth[np.arange(len(worth)), window]
    paired = best[_PAIRS].sum(axis=1) - _FURTHER_SHIFT_COST

    def groups(days: int) -> list[int]:
        splits = np.where(days == _PAIRS_DAYS, paired, -np.inf)
        if splits.max() <= best[days]:
            return [days]
        return [group for part in _PAIRS[splits.argmax()] for group in groups(part)]

    days = int(best.argmax())
    parts = groups(_PAIRS_DAYS[paired.argmax()] if paired.max() > best[days] else days)
    shifts = [_shift(part, window[part]) for part in parts]
    grouped = Pattern(
        np.any([shift.on for shift in shifts], axis=0),
        sum(shift.cost for shift in shifts) + _FURTHER_SHIFT_COST * (len(shifts) - 1),
    )
    options = (always, _shift(days, window[days]), grouped, NEVER)
    return max(options, key=lambda option: option.worth(score))


def refined(pattern: Pattern, score: Floats) -> Pattern:
    """With a second shift in the day, or a rest within one, where the score pays for it."""
    for _ in range(_MOST_FURTHER_SHIFTS):
        options = [pattern]
        for gain, is_added in (
            (np.where(pattern.on, 0, score), True),
            (np.where(pattern.on, -score, 0), False),
        ):
            if gain.clip(min=0).sum() > COSTS.min() + _FURTHER_SHIFT_COST:
                shift = best_shift(shift_sums(gain) - COSTS)
                cost = pattern.cost + shift.cost + _FURTHER_SHIFT_COST
                options.append(Pattern(np.where(shift.on, is_added, pattern.on), cost))
        best = max(options, key=lambda option: option.worth(score))
        if best is pattern:
            break
        pattern = best
    return pattern


def as_shifts(on_by_base: dict[str, Bools]) -> tuple[Shift, ...]:
    return shifts_from(
        Duty(start * SLOT_MIN, end * SLOT_MIN, base, False)
        for base, on in on_by_base.items()
        for start, end in np.flatnonzero(np.diff(on, prepend=False, append=False))
        .reshape(-1, 2)
        .tolist()
    )
