"""How the service works: its breaks, diversions and held calls, and its types of unit."""

from typing import Any

import pandas as pd
import streamlit as st

from emscore.demand.arrivals import Arrivals
from emscore.model.errors import InputError, some_of
from emscore.model.limits import MOST_PRIORITIES
from emscore.ui.widgets.text import markdown_text
from emscore.ui.widgets.ways import MOVE_DELAY
from emscore.workspace.workspace import Workspace

_column = st.column_config
_TYPE_COLUMNS = {"name": "str", "codes": "str", "transports": "bool", "priorities": "str"}


def edit_ways(workspace: Workspace) -> None:
    study, settings = workspace.study, workspace.sources.settings
    operations, key = settings.operations, f"{id(workspace)}-{workspace.edits}"
    with st.form(f"ways-{key}", border=False):
        left, middle, right = st.columns(3, gap="large")
        running: dict[str, Any] = {
            "break_min": left.number_input(
                "Meal break (min)",
                0.0,
                240.0,
                operations.break_min,
                5.0,
                "%g",
                help="Taken at a base. The unit is not sent meanwhile. 0 for none.",
            ),
            "break_after_hours": left.number_input(
                "Break due after (hours)",
                0.5,
                24.0,
                operations.break_after_hours,
                0.5,
                "%g",
                help="Since the shift began, or the last break ended.",
            ),
            "divert": left.checkbox(
                "Divert units to priority 1",
                operations.divert,
                help="A unit on its way to a less urgent call may be taken. That call waits again.",
            ),
        }
        with middle:
            running["hold"] = _holds([each.model_dump() for each in operations.hold], key)
        fitted = study.log and Arrivals.on(study.log, study.log.training_days).day_spread
        return_speed = right.number_input(
            "Speed back to base, as a share of that with sirens",
            0.01,
            2.0,
            settings.travel.return_speed and max(0.01, settings.travel.return_speed),
            0.05,
            placeholder=f"Automatic: {study.operations.return_speed:.2f}",
            help="Left blank, it is the speed that the log shows without sirens.",
        )
        running["day_spread"] = right.number_input(
            "Variation between days, beyond chance",
            0.0,
            1.0,
            operations.day_spread,
            0.05,
            placeholder=f"Automatic: {fitted or 0:.2f}",
            help="0.2 puts two days in three within 20% of their usual. Left blank, the log's own.",
        )
        running["move_delay_min"] = right.number_input(
            **MOVE_DELAY, value=operations.move_delay_min
        )
        if st.form_submit_button("Save the ways of working", type="primary"):
            workspace.edit({"operations": running, "travel": {"return_speed": return_speed}})
            st.rerun()


def _holds(holds: list[dict[str, int]], key: str) -> list[dict[str, int]]:
    st.caption("A held priority waits while so many ambulances, or fewer, are free.")
    edited = st.data_editor(
        pd.DataFrame(holds, columns=["priority", "free"], dtype="Int64"),
        hide_index=True,
        num_rows="dynamic",
        key=f"holds-{key}",
        placeholder="",
        column_config={
            "priority": _column.NumberColumn(
                "Held priority", min_value=1, max_value=MOST_PRIORITIES, step=1, required=True
            ),
            "free": _column.NumberColumn("Ambulances free", min_value=0, step=1, required=True),
        },
    )
    return [
        {"priority": int(priority), "free": int(free)}
        for priority, free in edited.dropna().itertuples(index=False)
    ]


def edit_types(workspace: Workspace) -> None:
    key = f"{id(workspace)}-{workspace.edits}"
    st.subheader("Types of unit", anchor=False)
    st.caption(
        markdown_text(
            "With no rows, every unit is an ambulance. With some, a call needs the types that went "
            f"to it. {_codes_text(workspace)}"
        )
    )
    rows = [
        (each.name, ", ".join(each.codes), each.transports, ", ".join(map(str, each.priorities)))
        for each in workspace.sources.settings.unit_types
    ]
    with st.form(f"types-{key}", border=False):
        edited = st.data_editor(
            pd.DataFrame(rows, columns=list(_TYPE_COLUMNS)).astype(_TYPE_COLUMNS),
            hide_index=True,
            num_rows="dynamic",
            key=f"types-table-{key}",
            placeholder="",
            column_config={
                "name": _column.TextColumn("Name", required=True),
                "codes": _column.TextColumn("Codes in the log", help="With commas between."),
                "transports": _column.CheckboxColumn("Transports", default=True),
                "priorities": _column.TextColumn(
                    "Sent only to priorities", help="Such as 1, 2. Blank: all."
                ),
            },
        )
        if st.form_submit_button("Save the types"):
            workspace.edit({"unit_types": [_type(row) for _, row in edited.iterrows()]})
            st.rerun()


def _codes_text(workspace: Workspace) -> str:
    if not (workspace.assembled and (imported := workspace.assembled.imported)):
        return ""
    counts = imported.rows["unit_type"].value_counts().drop("", errors="ignore")
    if counts.empty:
        return "The log has no column of types; choose one under Columns and priorities."
    filtered = " Its row filter still applies." * bool((imported.rows["filtered"] != "").any())
    return f"The log's codes are {some_of(counts.index, 12)}.{filtered}"


def _type(row: pd.Series) -> dict[str, Any]:
    codes, priorities = (
        []
        if pd.isna(row[name])
        else [each.strip() for each in row[name].split(",") if each.strip()]
        for name in ("codes", "priorities")
    )
    if pd.isna(row["name"]):
        raise InputError("A type of unit has no name. Give it one, or delete its row.")
    transports = pd.isna(row["transports"]) or bool(row["transports"])
    return {"name": row["name"], "codes": codes, "transports": transports, "priorities": priorities}
