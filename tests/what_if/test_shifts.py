"""A study file's shifts as a plan, checked by counting who is on duty."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emscore import InputError, Plan, Shift, Unit
from emscore.io.settings import ShiftSettings
from emscore.io.shifts import plan_of_shifts
from emscore.model.unit import WEEKDAYS, clock_text

COLUMNS = ("base", "days", "start", "end", "units", "reserved")
MOMENTS = range(0, 7 * 1440, 100)


@st.composite
def shifts(draw):
    units = draw(st.integers(0, 3))
    days = draw(st.sets(st.integers(0, 6), min_size=1))
    hours = 20 * draw(st.integers(0, 71)), 20 * draw(st.integers(1, 72))
    return Shift(draw(st.sampled_from("AB")), days, *hours), units, draw(st.integers(0, units))


def on_duty(plan, minute):
    postings = [each for each in plan.week if each.start_hour <= minute / 60][-1].postings
    return Plan(postings).units, Plan(postings).reserved


def typed(*rows):
    return plan_of_shifts([ShiftSettings(**dict(zip(COLUMNS, row, strict=False))) for row in rows])


def written(shift):
    days = ", ".join(WEEKDAYS[day] for day in shift.days)
    return (
        shift.base,
        days,
        clock_text(shift.start_min),
        clock_text(shift.start_min + shift.length_min),
    )


@settings(max_examples=60)
@given(st.lists(shifts(), max_size=5))
def test_a_plan_has_on_duty_whoever_is_on_a_shift(rows):
    plan = typed(*((*written(shift), count, held) for shift, count, held in rows))
    for minute in MOMENTS:
        units, reserved = Counter(), Counter()
        for shift, count, held in rows:
            # Day -1 is last week's Sunday, whose night runs into Monday.
            for day in range(-1, 7):
                began = day * 1440 + shift.start_min
                if day % 7 in shift.days and began <= minute < began + shift.length_min:
                    units[shift.base] += count
                    reserved[shift.base] += held
        assert on_duty(plan, minute) == (+units, +reserved)


@pytest.mark.parametrize(
    ("cells", "days", "start_min", "length_min"),
    [
        (("", "", ""), range(7), 0, 1440),
        (("weekdays", "7", "1930"), range(5), 420, 750),
        (("Friday to Monday", "19:00:00", "07:00"), (0, 4, 5, 6), 1140, 720),
        (("tues; Thu \u2013 Fri, weekend", "8:00", "08:00"), (1, 3, 4, 5, 6), 480, 1440),
        (("Sun", "16:00", "00:00"), (6,), 960, 480),
    ],
)
def test_days_and_times_are_read_as_people_type_them(cells, days, start_min, length_min):
    expected = Plan.from_roster([Unit("M1", (Shift("A", days, start_min, length_min),))])
    assert typed(("A", *cells)).week == expected.week


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("", "Mon", "7", "19", 1, 0), "no base"),
        (("A", "T", "7", "19", 1, 0), "not a list of days"),
        (("A", "Mon-", "7", "19", 1, 0), "not a list of days"),
        (("A", ",", "7", "19", 1, 0), "one or more days"),
        (("A", "Mon", "7.30", "19", 1, 0), "not a time of day"),
        (("A", "Mon", "7", "25:00", 1, 0), "not a time of day"),
        (("A", "Mon", "24:00", "8", 1, 0), "cannot start at 24:00"),
        (("A", "Mon", "7", "", 1, 0), "both a start and an end"),
        (("A", "Mon", "7", "19", 1000, 0), "not a number of ambulances"),
        (("A", "Mon", "7", "19", 1, 2), "must include the reserved"),
    ],
)
def test_a_wrong_row_is_named(row, message):
    with pytest.raises(InputError, match=f"row 2: .*{message}"):
        typed(("A", "", "", "", 1, 0), row)
