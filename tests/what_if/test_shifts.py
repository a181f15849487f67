"""Shifts and plans, checked by counting who is on duty."""

from collections import Counter

import pandas as pd
import pytest
from emscore.model.shifts import Shift, shifts_of, with_shifts
from hypothesis import given, settings
from hypothesis import strategies as st

from emscore import InputError, Period, Plan, Posting
from emscore.io.shifts import COLUMNS, parse_shifts, shifts_table

NOBODY = Plan(())
MOMENTS = range(0, 7 * 1440, 100)


@st.composite
def shifts(draw):
    units = draw(st.integers(0, 3))
    return Shift(
        base=draw(st.sampled_from("AB")),
        units=units,
        days=tuple(sorted(draw(st.sets(st.integers(0, 6), min_size=1)))),
        start_min=20 * draw(st.integers(0, 71)),
        length_min=20 * draw(st.integers(1, 72)),
        reserved=draw(st.integers(0, units)),
    )


def on_duty(plan, minute):
    postings = [each for each in plan.week if each.start_hour <= minute / 60][-1].postings
    return Plan(postings).units, Plan(postings).reserved


def typed(*rows):
    return parse_shifts(pd.DataFrame(rows, columns=COLUMNS[: len(rows[0])]).rename(lambda n: n + 1))


@settings(max_examples=60)
@given(st.lists(shifts(), max_size=5))
def test_a_plan_has_on_duty_whoever_is_on_a_shift(rows):
    plan = with_shifts(NOBODY, rows)
    for minute in MOMENTS:
        units, reserved = Counter(), Counter()
        for shift in rows:
            # Day -1 is last week's Sunday, whose night runs into Monday.
            for day in range(-1, 7):
                began = day * 1440 + shift.start_min
                if day % 7 in shift.days and began <= minute < began + shift.length_min:
                    units[shift.base] += shift.units
                    reserved[shift.base] += shift.reserved
        assert on_duty(plan, minute) == (+units, +reserved)


@settings(max_examples=60)
@given(st.lists(shifts(), max_size=5))
def test_any_plan_comes_back_from_its_table(rows):
    plan = with_shifts(NOBODY, rows)
    again = with_shifts(NOBODY, parse_shifts(shifts_table(shifts_of(plan))))
    assert [each.start_hour for each in again.week] == [each.start_hour for each in plan.week]
    for period in plan.week:
        assert on_duty(again, 60 * period.start_hour + 1) == on_duty(
            plan, 60 * period.start_hour + 1
        )


def test_a_roster_by_the_hour_reads_as_a_few_shifts():
    def postings(hour):
        by_day = hour < 5 * 24 and 8 <= hour % 24 < 18
        by_night = 4 * 24 + 22 <= hour < 5 * 24 + 6 or 5 * 24 + 22 <= hour < 6 * 24 + 6
        return Posting("B", 2 + by_day, 1), Posting("A", by_night + (not 7 <= hour % 24 < 19))

    plan = Plan(postings(0), periods=tuple(Period(hour, postings(hour)) for hour in range(1, 168)))

    assert shifts_table(shifts_of(plan)).to_numpy().tolist() == [
        ["B", "Every day", "00:00", "24:00", 2, 1],
        ["B", "Mon-Fri", "08:00", "18:00", 1, 0],
        ["A", "Every day", "19:00", "07:00", 1, 0],
        ["A", "Fri, Sat", "22:00", "06:00", 1, 0],
    ]
    assert plan.peak_units == {"B": 3, "A": 2}


def test_a_plan_with_no_periods_keeps_its_order():
    plan = Plan((Posting("Z", 2, 1), Posting("A", 1)))
    assert with_shifts(NOBODY, shifts_of(plan)) == plan


@pytest.mark.parametrize(
    ("cells", "days", "start_min", "length_min"),
    [
        ((None, None, None), range(7), 0, 1440),
        (("weekdays", "7", "1930"), range(5), 420, 750),
        (("Friday to Monday", "19:00:00", "07:00"), (0, 4, 5, 6), 1140, 720),
        (("tues; Thu \u2013 Fri, weekend", "8:00", "08:00"), (1, 3, 4, 5, 6), 480, 1440),
        (("Sun", "16:00", "00:00"), (6,), 960, 480),
    ],
)
def test_days_and_times_are_read_as_people_type_them(cells, days, start_min, length_min):
    assert typed(("A", *cells, 2.0)) == (Shift("A", 2, tuple(days), start_min, length_min),)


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
        (("A", "Mon", "7", "19", 1.5, 0), "not a number of ambulances"),
        (("A", "Mon", "7", "19", 1, 2), "must include the reserved"),
    ],
)
def test_a_wrong_row_is_named(row, message):
    with pytest.raises(InputError, match=f"row 2: .*{message}"):
        typed(("A", "", "", "", 1, 0), row)
