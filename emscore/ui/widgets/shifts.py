"""The table of shifts, in which any plan's week can be edited."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from emscore.io.shifts import MOST_UNITS, base_labels, parse_shifts, shifts_table
from emscore.model.errors import InputError
from emscore.model.region import Region
from emscore.model.shifts import Shift

_column = st.column_config


def shifts_editor(
    region: Region, shifts: Sequence[Shift], key: str, *, with_reserved: bool, height: int = 420
) -> pd.DataFrame:
    """The rows as edited, for `edited_shifts`."""
    labels, table = base_labels(region), shifts_table(shifts)
    table["base"] = table["base"].map(labels).astype("str")
    hours = "A shift that ends at or before its start runs into the next day."
    edited: pd.DataFrame = st.data_editor(
        table,
        key=key,
        hide_index=True,
        num_rows="dynamic",
        height=min(height, 35 * (len(table) + 3)),
        placeholder="",
        column_order=table.columns if with_reserved else table.columns.drop("reserved"),
        column_config={
            "base": _column.SelectboxColumn("Base", options=labels.values(), required=True),
            "days": _column.TextColumn(
                "Days", default="Every day", help="When it starts: Mon-Fri, or Tue, Sat."
            ),
            "start": _column.TextColumn("From", default="00:00", help=hours, width=58),
            "end": _column.TextColumn("To", default="24:00", help=hours, width=58),
            "units": _column.NumberColumn(
                "Units",
                min_value=0,
                max_value=MOST_UNITS,
                step=1,
                default=1,
                width=58,
                help="Ambulances on this shift. Shifts that overlap add up.",
            ),
            "reserved": _column.NumberColumn(
                "Reserved",
                min_value=0,
                max_value=MOST_UNITS,
                step=1,
                default=0,
                width=78,
                help="Of these, the ones for priority 1 only.",
            ),
        },
    )
    return edited


def edited_shifts(region: Region, table: pd.DataFrame) -> tuple[Shift, ...]:
    ids = {label: base for base, label in base_labels(region).items()}
    table = table.assign(base=table["base"].map(ids), units=table["units"].fillna(0))
    try:
        return parse_shifts(table.set_axis(range(1, len(table) + 1)))
    except InputError as error:
        raise InputError(f"Shifts, {error}") from error
