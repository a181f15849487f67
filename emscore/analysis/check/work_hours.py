"""When one call sign works, against when the roster has it on duty. Each text follows its name."""

import numpy as np

from emscore.assembly.job_times import OFF_DUTY, base_at
from emscore.model.arrays import DAY_MIN, Floats
from emscore.model.region import Region
from emscore.model.unit import WEEKDAYS, Unit

_SLACK_MIN, _OUTSIDE_SHARE, _FEWEST_OUTSIDE = 45, 0.2, 10
_QUIET_HOURS, _QUIET_SHARE, _FEWEST_MISSING = 4, 0.05, 15


def worked_off_duty(unit: Unit, region: Region, start_min: Floats) -> str | None:
    bases = [base_at(unit, region, start_min + each) for each in (-_SLACK_MIN, 0, _SLACK_MIN)]
    outside = np.all(np.array(bases) == OFF_DUTY, axis=0)
    if outside.sum() < max(_FEWEST_OUTSIDE, _OUTSIDE_SHARE * len(outside)):
        return None
    return f"takes {outside.mean():.0%} of its jobs at times when the roster has it off duty."


def missing_on_duty(seen_min: Floats, made_min: Floats, repeats: int) -> str | None:
    """The hours of the day, or the days of the week, in which only the simulation has it work."""
    # A unit that its neighbour always goes before is quiet at all hours alike.
    scale = min(len(seen_min) / max(len(made_min), 1), 1 / repeats)
    when = _quiet_hours(_folded(seen_min, 60, 24), scale * _folded(made_min, 60, 24))
    when = when or _quiet_days(_folded(seen_min, DAY_MIN, 7), scale * _folded(made_min, DAY_MIN, 7))
    return when and f"takes hardly a job {when}, when the roster has it on duty."


def _folded(minutes: Floats, step_min: int, steps: int) -> Floats:
    return np.bincount((minutes // step_min % steps).astype(int), minlength=steps).astype(float)


def _quiet_hours(seen: Floats, expected: Floats) -> str | None:
    windows = (np.arange(24)[:, None] + np.arange(_QUIET_HOURS)) % 24
    wanted = expected[windows].sum(axis=1)
    is_quiet = (wanted >= _FEWEST_MISSING) & (seen[windows].sum(axis=1) <= _QUIET_SHARE * wanted)
    if not is_quiet.any():
        return None
    is_in = np.isin(np.arange(24), windows[is_quiet])
    first = int(np.argmax(is_in & ~np.roll(is_in, 1)))
    last = first + int(np.argmin(np.roll(is_in, -first)))
    return f"from {first:02}:00 to {last % 24:02}:00"


def _quiet_days(seen: Floats, expected: Floats) -> str | None:
    is_quiet = (seen == 0) & (expected >= _FEWEST_MISSING / 2)
    if expected[is_quiet].sum() < _FEWEST_MISSING:
        return None
    return f"on {', '.join(WEEKDAYS[day] for day in np.flatnonzero(is_quiet))}"
