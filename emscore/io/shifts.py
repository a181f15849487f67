"""A study file's [[shifts]]: rows of ambulances without call signs. Those that overlap add up."""

from collections.abc import Sequence

from emscore.io.settings import ShiftSettings
from emscore.io.times.week import hours_between, parse_days
from emscore.model.errors import InputError
from emscore.model.plan import Plan, Posting
from emscore.model.unit import Shift, Unit

_MOST_UNITS_A_ROW = 999


def plan_of_shifts(rows: Sequence[ShiftSettings]) -> Plan:
    """In counts, since the rows do not say which crews are one ambulance's."""
    named = Plan.from_roster(units_of_shifts(rows))
    return Plan(named.postings, periods=named.periods)


def units_of_shifts(rows: Sequence[ShiftSettings]) -> list[Unit]:
    """Each ambulance of each row as a unit of its own."""
    shifts = []
    for number, row in enumerate(rows, 1):
        try:
            shifts += _shifts(row)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from error
    return [Unit(f"Unit {number}", (each,)) for number, each in enumerate(shifts, 1)]


def _shifts(row: ShiftSettings) -> list[Shift]:
    """Blank days are every day, and blank hours all day."""
    if not (base := row.base.strip()):
        raise InputError("The shift has no base. Choose one.")
    if not 0 <= row.units <= _MOST_UNITS_A_ROW:
        raise InputError(
            f"{row.units} is not a number of ambulances. Give one from 0 to {_MOST_UNITS_A_ROW}."
        )
    posting = Posting(base, row.units, row.reserved)
    days, hours = parse_days(row.days.strip()), hours_between(row.start.strip(), row.end.strip())
    return [Shift(base, days, *hours, number < posting.reserved) for number in range(posting.units)]
