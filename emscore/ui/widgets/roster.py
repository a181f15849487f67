"""The table of units and shifts, in which any plan's week can be edited."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from emscore.io.roster import parse_roster, roster_table
from emscore.model.errors import InputError
from emscore.model.study import Study
from emscore.model.unit import Unit

_column = st.column_config
_ROW_PX, _MOST_PX = 35, 420
_HOURS_HELP = "An end at or before the start is on the next day, so 07:00 to 07:00 is 24 hours."


def roster_editor(
    study: Study,
    units: Sequence[Unit],
    key: str,
    remarks: Mapping[str, Mapping[str, str]] | None = None,
) -> pd.DataFrame:
    """The rows as edited, for `edited_units`. `remarks` are further columns, by call sign."""
    labels, table, remarks = study.region.base_labels, roster_table(units), remarks or {}
    types = [each.name for each in study.unit_types] if len(study.unit_types) > 1 else []
    has_types = bool(types) or (table["type"] != "").any()
    table = table.assign(
        base=table["base"].map(labels).astype("str"), reserved=table["reserved"] != ""
    )
    for heading, texts in remarks.items():
        table[heading] = table["unit"].map(texts)
    edited: pd.DataFrame = st.data_editor(
        table,
        key=key,
        hide_index=True,
        num_rows="dynamic",
        height=min(_MOST_PX, _ROW_PX * (len(table) + 3)),
        placeholder="",
        disabled=list(remarks),
        column_order=table.columns if has_types else table.columns.drop("type"),
        column_config={
            "unit": _column.TextColumn(
                "Call sign", required=True, help="Repeat it for each of a unit's shifts."
            ),
            "base": _column.SelectboxColumn("Base", options=labels.values(), required=True),
            "days": _column.TextColumn(
                "Days", default="Every day", help="When it starts: Mon-Fri, or Tue, Sat."
            ),
            "start": _column.TextColumn("From", default="00:00", help=_HOURS_HELP, width=66),
            "end": _column.TextColumn("To", default="00:00", help=_HOURS_HELP, width=56),
            "type": _column.SelectboxColumn("Type", options=dict.fromkeys([*types, *table["type"]]))
            if types
            else _column.TextColumn("Type"),
            "reserved": _column.CheckboxColumn(
                "Reserved", default=False, help="For priority 1 only."
            ),
        },
    )
    return edited


def edited_units(study: Study, table: pd.DataFrame) -> tuple[Unit, ...]:
    ids = {label: base for base, label in study.region.base_labels.items()}
    table = table.assign(base=table["base"].map(ids)).set_axis(range(1, len(table) + 1))
    try:
        return parse_roster(table, study.region)
    except InputError as error:
        raise InputError(f"The roster, {error}") from error
