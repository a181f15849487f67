"""Shifts as a table of base, days, start, end, units and reserved, as planners type them."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from emscore.io.times.week import days_text, hours_between, parse_days
from emscore.model.arrays import DAY_MIN
from emscore.model.errors import InputError
from emscore.model.region import Region
from emscore.model.shifts import Shift

COLUMNS = ("base", "days", "start", "end", "units", "reserved")
MOST_UNITS = 999


def base_labels(region: Region) -> dict[str, str]:
    """By id, each base's name, with the id beside it where two share a name."""
    names = Counter(base.name for base in region.bases)
    return {
        base.id: base.name if names[base.name] == 1 else f"{base.name} ({base.id})"
        for base in region.bases
    }


def hours_text(shift: Shift) -> tuple[str, str]:
    """Its start and end on the clock."""
    end_min = (shift.start_min + shift.length_min - 1) % DAY_MIN + 1
    start, end = (f"{each // 60:02}:{each % 60:02}" for each in (shift.start_min, end_min))
    return start, end


def shifts_table(shifts: Sequence[Shift]) -> pd.DataFrame:
    rows = [
        (shift.base, days_text(shift.days), *hours_text(shift), shift.units, shift.reserved)
        for shift in shifts
    ]
    table = pd.DataFrame(rows, columns=COLUMNS, dtype="str")
    return table.astype({"units": "Int64", "reserved": "Int64"})


def parse_shifts(table: pd.DataFrame) -> tuple[Shift, ...]:
    """Blank days are every day, and blank hours all day. An error names the row by its index."""
    shifts = []
    cells = table.reindex(columns=COLUMNS).astype(object).fillna("")
    for row, *values in cells.itertuples():
        try:
            shifts.append(_shift(*(str(value).strip() for value in values)))
        except InputError as error:
            raise InputError(f"row {row}: {error}") from error
    return tuple(shifts)


def _shift(base: str, days: str, start: str, end: str, units: str, reserved: str) -> Shift:
    if not base:
        raise InputError("The shift has no base. Choose one.")
    hours = hours_between(start, end)
    return Shift(base, _count(units), parse_days(days), *hours, _count(reserved or "0"))


def _count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,3}(\.0*)?", text):
        raise InputError(
            f"{text[:20]!r} is not a number of ambulances. Give one from 0 to {MOST_UNITS}."
        )
    return int(float(text))
