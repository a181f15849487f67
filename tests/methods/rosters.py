"""Small services with a daily rhythm, and their rosters counted minute by minute."""

from dataclasses import replace

import numpy as np

from emscore import Plan, Shift, Standard, Unit
from tests.builders import make_study, random_calls, random_region, with_today

EVERY_DAY, WEEKDAYS = tuple(range(7)), tuple(range(5))
# Most of its part-time hours are at night, and most calls come by day.
TODAY = (
    Unit("A", (Shift("B0", start_min=420),)),
    Unit("B", (Shift("B1", start_min=420),)),
    Unit("C", (Shift("B0", EVERY_DAY, 20 * 60, 720),)),
    Unit("D", (Shift("B2", EVERY_DAY, 22 * 60, 600),)),
    Unit("E", (Shift("B3", WEEKDAYS, 5 * 60 + 30, 480),)),
)


def daytime_study(units=TODAY, seed=3, standards=None, **settings):
    """Six weeks, in which calls come five times as fast from 10:00 to 22:00 as at other times."""
    rng = np.random.default_rng(seed)
    region = random_region(rng)
    calls = random_calls(rng, region, 2400, gap_min=25.0)
    hour = calls.hour_of_week % 24
    calls = calls.select(((hour >= 10) & (hour < 22)) | (rng.random(len(calls)) < 0.2))
    calls = replace(calls, source=np.arange(len(calls)))
    study = make_study(
        region, calls, standards or [Standard(minutes=11)], first_test_day=28, **settings
    )
    return with_today(study, Plan.from_roster(units))


def minutes_on_duty(units, base=None):
    counts = np.zeros(7 * 1440, dtype=int)
    for shift in (each for unit in units for each in unit.shifts):
        for day in shift.days if base in (None, shift.base) else ():
            counts[(1440 * day + shift.start_min + np.arange(shift.length_min)) % len(counts)] += 1
    return counts


def hours(units):
    return minutes_on_duty(units).sum() / 60


def changed(before, after):
    old, new = ({unit.call_sign: unit.duties for unit in units} for units in (before, after))
    return {name for name in old | new if old.get(name) != new.get(name)}
