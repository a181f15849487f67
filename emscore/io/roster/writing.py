"""Units as a table with one row per unit and shift pattern."""

from collections.abc import Iterable

import pandas as pd

from emscore.io.exports import csv_bytes, xlsx_bytes
from emscore.io.times.week import days_text
from emscore.model.unit import Unit, clock_text

COLUMNS = ("unit", "base", "days", "start", "end", "type", "reserved")


def roster_table(units: Iterable[Unit]) -> pd.DataFrame:
    """Every column is text, and `reserved` is 'yes' or blank."""
    rows = [
        (
            unit.call_sign,
            shift.base,
            days_text(shift.days),
            clock_text(shift.start_min),
            clock_text(shift.start_min + shift.length_min),
            unit.type,
            "yes" if shift.reserved else "",
        )
        for unit in units
        for shift in unit.shifts
    ]
    return pd.DataFrame(rows, columns=COLUMNS, dtype="str")


def short_table(units: Iterable[Unit]) -> pd.DataFrame:
    """With `type` and `reserved` only where some unit has one."""
    table = roster_table(units)
    return table.drop(columns=[name for name in ("type", "reserved") if (table[name] == "").all()])


def roster_csv(units: Iterable[Unit]) -> bytes:
    return csv_bytes(short_table(units))


def roster_xlsx(units: Iterable[Unit]) -> bytes:
    return xlsx_bytes({"Roster": short_table(units)})
