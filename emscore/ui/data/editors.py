"""Editable tables and forms: bases, standards, and how the service runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from emscore.io.files import File
from emscore.model.errors import InputError
from emscore.model.presets import PRESETS
from emscore.model.standard import Clock, Standard, duration_text, parse_duration
from emscore.model.study import Study
from emscore.model.unit_types import ANY_TYPE
from emscore.ui.widgets.downloads import download_table
from emscore.ui.widgets.text import markdown_text
from emscore.workspace.workspace import Workspace

_CLOCKS: dict[Clock, str] = {
    "received": "Call received",
    "dispatched": "Unit dispatched",
    "en_route": "Unit en route",
}
_MEASURES = {"share": "Share within the minutes", "mean": "Mean within the minutes"}
_OWN_STANDARDS = "The study's standards"
_STANDARD_COLUMNS = {
    "Priority": "Int64",
    "Minutes": "str",
    "Share (%)": "float",
    "Measure": "str",
    "Clock starts": "str",
    "Clock stops at": "str",
}
_column = st.column_config


def bases_table(study: Study) -> pd.DataFrame:
    """The bases in the layout of a bases file, with today's plan as their units if it can be."""
    region, plan = study.region, study.current.plan
    # One number a base cannot hold a roster, and saving it would replace that.
    units = None if plan.periods or plan.roster else plan.units
    rows = [
        {
            "id": base.id,
            "name": base.name,
            "status": base.status,
            "units": base.units if units is None else units.get(base.id, 0),
            "capacity": base.capacity,
            "lat": region.lat_lon[base.node, 0],
            "lon": region.lat_lon[base.node, 1],
            "zone": region.zones.ids[base.node] if base.node < len(region.zones) else "",
        }
        for base in region.bases
    ]
    table = pd.DataFrame(rows).astype({"units": "Int64", "capacity": "Int64"})
    return table if (table["zone"] != "").any() else table.drop(columns="zone")


def use_bases(workspace: Workspace, table: pd.DataFrame) -> None:
    """Make this table the study's bases file."""
    before = bases_table(workspace.study).reindex(table.index)
    if "zone" in table:
        # A base that sits on a zone's node stays there until its position is edited.
        unmoved = (table[["lat", "lon"]].fillna(0) == before[["lat", "lon"]].fillna(0)).all(axis=1)
        table = table.assign(
            zone=table["zone"].where(unmoved | (table["zone"] != before["zone"]), "")
        )
        table.loc[table["zone"].fillna("") != "", ["lat", "lon"]] = float("nan")
    file = File("bases (edited).csv", table.to_csv(index=False).encode())
    workspace.edit({"places": {"bases": file.name, "base_id": None}}, [file])


def edit_bases(workspace: Workspace) -> None:
    study = workspace.study
    if study.current_is_assumed:
        st.info(
            "The ambulances below are a default. Enter the real numbers, and save them as "
            "today's plan."
        )
    table, settings = bases_table(study), workspace.sources.settings
    has_shifts = bool(settings.shifts or settings.fleet.roster)
    if has_shifts:
        st.caption("Today's ambulances are on the Fleet page.")
    elif study.current_is_inferred:
        st.caption("Today's ambulances are on the Fleet page. Numbers entered here replace them.")
    whole: dict[str, Any] = {"min_value": 0, "max_value": 999, "step": 1}
    with st.form(f"bases-{id(workspace)}-{workspace.version}", border=False):
        edited = st.data_editor(
            table,
            column_order=table.columns.drop("units") if has_shifts else None,
            placeholder="",
            hide_index=True,
            num_rows="dynamic",
            key=f"bases-table-{id(workspace)}-{workspace.version}",
            column_config={
                "id": _column.TextColumn("Id", required=True),
                "name": _column.TextColumn("Name"),
                "status": _column.SelectboxColumn(
                    "Status",
                    options=["existing", "required", "candidate"],
                    default="candidate",
                    help="A required base always keeps an ambulance. A candidate is not built yet.",
                ),
                "units": _column.NumberColumn("Ambulances today", **whole),
                "capacity": _column.NumberColumn("Capacity", help="Blank: no limit.", **whole),
                "lat": _column.NumberColumn("Latitude", format="%.5f"),
                "lon": _column.NumberColumn("Longitude", format="%.5f"),
                "zone": _column.TextColumn("Zone"),
            },
        )
        if st.form_submit_button("Save the bases", type="primary"):
            use_bases(workspace, edited)
            st.rerun()
    download_table("Download the bases", "bases.csv", lambda: bases_table(study))


def edit_standards(workspace: Workspace) -> None:
    study, key = workspace.study, f"{id(workspace)}-{workspace.version}"
    name = st.selectbox("Start from", [_OWN_STANDARDS, *PRESETS], key=f"preset-{key}", width=420)
    standards = study.standards
    if name in PRESETS:
        priorities = [] if study.log is None else np.unique(study.log.calls.priority).tolist()
        imported = workspace.assembled.imported if workspace.assembled else None
        preset = PRESETS[name].for_codes(imported.priorities if imported else {})
        preset = preset.for_priorities(priorities).for_types(study.unit_types)
        standards = preset.standards
        st.info(markdown_text(f"{preset.note} Edit the rows as you need, and save them."))
    stops = {None: "First unit that can transport", ANY_TYPE: "First unit of any type"}
    stops |= {each.name: f"First {each.name}" for each in study.unit_types}
    rows = [
        (
            each.priority,
            duration_text(each.minutes),
            100 * each.share if each.statistic == "share" else None,
            _MEASURES[each.statistic],
            _CLOCKS[each.clock],
            stops[each.stops_at],
        )
        for each in standards
    ]
    with st.form(f"standards-{key}-{name}", border=False):
        edited = st.data_editor(
            pd.DataFrame(rows, columns=list(_STANDARD_COLUMNS)).astype(_STANDARD_COLUMNS),
            hide_index=True,
            num_rows="dynamic",
            key=f"standards-table-{key}-{name}",
            placeholder="",
            column_config={
                "Priority": _column.NumberColumn(min_value=1, step=1, help="Blank: all calls."),
                "Minutes": _column.TextColumn(
                    required=True, default="10", help="Like 8, 7.5 or 8:59."
                ),
                "Share (%)": _column.NumberColumn(
                    min_value=1, max_value=100, default=90, help="Not used for a mean."
                ),
                "Measure": _column.SelectboxColumn(
                    options=_MEASURES.values(), required=True, default=_MEASURES["share"]
                ),
                "Clock starts": _column.SelectboxColumn(
                    options=_CLOCKS.values(), required=True, default=_CLOCKS["received"]
                ),
                "Clock stops at": _column.SelectboxColumn(
                    options=stops.values(), required=True, default=stops[None]
                ),
            },
        )
        st.caption(
            "A blank priority stands for all calls. Methods that take one standard use the "
            "strictest."
        )
        if st.form_submit_button("Save the standards", type="primary"):
            entered = [vars(_standard(row, stops)) for _, row in edited.iterrows()]
            workspace.edit({"standards": entered})
            st.rerun()


def _standard(row: pd.Series, stops: Mapping[str | None, str]) -> Standard:
    is_mean = row["Measure"] == _MEASURES["mean"]
    if pd.isna(row["Share (%)"]) and not is_mean:
        raise InputError("A standard has no share. Give it one, or measure it by the mean.")
    return Standard(
        priority=None if pd.isna(row["Priority"]) else int(row["Priority"]),
        minutes=parse_duration(str(row["Minutes"])),
        share=Standard.share if is_mean else float(row["Share (%)"]) / 100,
        statistic="mean" if is_mean else "share",
        clock=next(key for key, label in _CLOCKS.items() if label == row["Clock starts"]),
        stops_at=next(
            (key for key, label in stops.items() if label == row["Clock stops at"]), None
        ),
    )


def edit_operations(workspace: Workspace) -> None:
    settings = workspace.sources.settings
    travel, operations = settings.travel, settings.operations
    with st.form(f"operations-{id(workspace)}-{workspace.edits}", border=False):
        name = st.text_input("Name of the study", settings.name)
        st.caption(
            "Where the log records drives, Model check fits a further factor on these speeds."
        )
        left, middle, right = st.columns(3, gap="large")
        given = bool(travel.matrix or travel.roads)
        driving = {
            "speed_kph": left.number_input(
                "Cruising speed with sirens (km/h)",
                5.0,
                300.0,
                travel.speed_kph,
                1.0,
                disabled=given,
            ),
            "detour": left.number_input(
                "Road distance over straight-line distance",
                1.0,
                5.0,
                travel.detour,
                0.05,
                disabled=given,
            ),
        }
        stand_ins = {
            "dispatch_min": "Call handling",
            "turnout_min": "Turnout",
            "scene_min": "Time on scene",
        }
        running = {
            key: middle.number_input(
                f"{label} (min), where the log lacks it", 0.0, 1440.0, getattr(operations, key), 0.5
            )
            for key, label in stand_ins.items()
        }
        running["dispatch_en_route"] = right.checkbox(
            "A unit driving back can be sent to a call", operations.dispatch_en_route
        )
        loses = right.checkbox(
            "With no unit free, a call goes to another service",
            operations.when_all_busy == "lose",
            help="It then counts as late. Otherwise it waits.",
        )
        running["when_all_busy"] = "lose" if loses else "queue"
        if st.form_submit_button("Save the settings", type="primary"):
            workspace.edit({"name": name, "travel": driving, "operations": running})
            st.rerun()
