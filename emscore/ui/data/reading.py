"""How the log is read: its columns, row filter, priorities and dates."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any
from zoneinfo import available_timezones

import pandas as pd
import streamlit as st

from emscore.io.log.choice.columns import choose_columns
from emscore.io.log.fields import FIELD_LABELS
from emscore.io.log.priorities import guess_priorities, listed_priorities, priority_codes
from emscore.io.log.shapes.tables import log_tables
from emscore.io.parsed import ParsedFile
from emscore.io.settings import IncidentSettings
from emscore.io.tables.columns import find_header
from emscore.io.tables.reading import Table
from emscore.io.tables.values import blanked, plain_code
from emscore.model.errors import InputError
from emscore.model.limits import MOST_PRIORITIES
from emscore.ui.data.questions import offer_to_forget, opened_logs
from emscore.ui.widgets.text import markdown_text
from emscore.workspace.workspace import Workspace

_DATE_ORDERS = {"Find out from the file": None, "Day first": True, "Month first": False}
_MOST_CHOICES = 300
_SET_ASIDE = "Set aside"


def show_reading(workspace: Workspace) -> None:
    if (incidents := workspace.sources.settings.incidents) is None:
        st.write("Upload an incident log first.")
        return
    uploads = opened_logs(workspace)
    tables, guessed = _as_read(workspace, uploads, incidents)
    key, stored_codes = f"{id(workspace)}-{workspace.edits}", _settled_logs(workspace, incidents)
    if not tables and stored_codes is not None:
        _reorder(workspace, incidents, stored_codes, key)
        return
    if not tables:
        st.write("No log file could be opened.")
        return
    chosen = _columns(tables, guessed, key)
    corrected = {
        field: header for field, header in chosen.items() if header != guessed.get(field, "")
    }
    left, right = st.columns(2, gap="large")
    with left:
        keep = _row_filter(tables, incidents, key)
        options = _dates_and_places(workspace, incidents, key)
        sheet = _sheet(uploads, incidents.sheet, key)
    with right:
        within = partial(priority_codes, listed=incidents.priorities)
        codes = [code for code in _values(tables, chosen["priority"], within) if code]
        codes = list(dict.fromkeys([*codes, *(stored_codes or [])]))
        listed = None if "priority" in corrected else incidents.priorities
        priorities = _priorities(codes, listed, f"{key}-{chosen['priority']}")
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Read the log this way", type="primary")
        offer_to_forget(uploads[-1])
    if pressed:
        changes: dict[str, Any] = {
            "columns": incidents.columns | corrected,
            "keep": keep,
            "priorities": priorities,
        }
        if sheet != incidents.sheet:  # The choices above were made among another sheet's columns.
            changes = {"columns": {}, "keep": {}, "priorities": None, "sheet": sheet}
        workspace.edit(options | {"incidents": options["incidents"] | changes})
        st.rerun()


def _as_read(
    workspace: Workspace, uploads: list[Table], incidents: IncidentSettings
) -> tuple[list[Table], Mapping[str, str]]:
    """The tables that are read as logs, and the columns of the first. Kept until the next edit."""
    crs, kept = workspace.sources.settings.crs, st.session_state.get("log as read")
    if not uploads:
        return [], {}
    if kept is None or kept[0] != (uploads, incidents, crs):
        try:
            tables = list(filter(None, log_tables(uploads, incidents, crs)))
        except InputError:  # The page says what is wrong; until it is mended, the files as given.
            tables = uploads
        columns = choose_columns(tables[0], incidents, crs).columns
        kept = st.session_state["log as read"] = ((uploads, incidents, crs), tables, columns)
    return kept[1], kept[2]


def _sheet(uploads: list[Table], chosen: str | None, key: str) -> str | None:
    names = list(dict.fromkeys(name for table in uploads for name in table.sheets))
    if not names:
        return chosen
    start = names.index(chosen) if chosen in names else None
    return st.selectbox(
        "Sheet", names, start, key=f"{key}-sheet", placeholder="Every sheet that holds calls"
    )


def _settled_logs(workspace: Workspace, incidents: IncidentSettings) -> list[str] | None:
    """Say how the logs from a saved study were read. Returns their priority codes."""
    files = [workspace.sources.files[name] for name in incidents.files]
    logs = {file.name: file.contents for file in files if isinstance(file, ParsedFile)}
    if logs:
        st.info(
            "A stored log holds only the columns that were in use. To choose other columns, rows "
            "or another time zone, upload the original above and remove the stored one."
        )
    for name, log in logs.items():
        fields = (field for field in FIELD_LABELS if field in log.columns)
        read_as = " · ".join(f"{FIELD_LABELS[field]}: {log.columns[field]}" for field in fields)
        st.caption(markdown_text(f"{name} (stored). {read_as}"))
    codes = {code for log in logs.values() for code in log.rows["priority"].unique() if code}
    return sorted(codes) if logs else None


def _reorder(workspace: Workspace, incidents: IncidentSettings, codes: list[str], key: str) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        test_from = _held_out(incidents, key)
    with right:
        priorities = _priorities(codes, incidents.priorities, key)
    if st.button("Read the log this way", type="primary"):
        workspace.edit({"incidents": {"priorities": priorities, "test_from": test_from}})
        st.rerun()


def _columns(tables: list[Table], guessed: Mapping[str, str], key: str) -> dict[str, str]:
    headers = list(dict.fromkeys(header for table in tables for header in table.headers))
    st.markdown(
        "**Columns.** Those that are not chosen here, such as names and addresses, are not used."
    )
    chosen = {}
    for index, (field, label) in enumerate(FIELD_LABELS.items()):
        if index % 6 == 0:
            columns = st.columns(6)
        start = headers.index(guessed[field]) if field in guessed else None
        with columns[index % 6]:
            header = st.selectbox(
                label,
                ["", *headers],
                0 if start is None else start + 1,
                lambda each: each or "(none)",
                key=f"{key}-{field}",
            )
        chosen[field] = header
    with st.expander(markdown_text(f"The first rows of {tables[0].name}, as written")):
        st.dataframe(tables[0].cells.head(8))
    return chosen


def _values(
    tables: list[Table], header: str, read: Callable[[pd.Series], pd.Series] = blanked
) -> list[str]:
    """A column's values, the commonest first."""
    columns = [
        table.cells[found] for table in tables if header and (found := find_header(table, header))
    ]
    return list(read(pd.concat(columns, ignore_index=True)).value_counts().index) if columns else []


def _row_filter(tables: list[Table], incidents: IncidentSettings, key: str) -> dict[str, list[str]]:
    given = {find_header(tables[0], header): values for header, values in incidents.keep.items()}
    headers = st.multiselect(
        "Row filter",
        tables[0].headers,
        [header for header in given if header],
        key=f"{key}-filter",
        placeholder="Use every row",
        help="To keep ambulances only, choose the column that holds the type of unit.",
    )
    keep = {}
    for header in headers:
        kept = {plain_code(value) for value in given.get(header, [])}
        values = _values(tables, header)
        start = [value for value in values if plain_code(value) in kept]
        choices = list(dict.fromkeys([*values[:_MOST_CHOICES], *start]))
        keep[header] = st.multiselect(
            markdown_text(f"Keep rows where {header} is"),
            choices,
            start,
            key=f"{key}-keep-{header}",
        )
    return {header: values for header, values in keep.items() if values}


def _priorities(
    codes: list[str], listed: list[list[str]] | None, key: str
) -> list[list[str]] | None:
    if not codes:
        st.caption("With no priority column, every call is priority 1.")
        return listed
    if len(codes) > MOST_PRIORITIES:
        st.caption(
            f"The priority column has {len(codes):,} different codes. From 1 to {MOST_PRIORITIES} "
            "can be ordered here."
        )
        return listed
    start = listed_priorities(listed, codes) if listed else guess_priorities(codes)
    levels: list[Any] = [*range(1, max(9, *start.values(), len(codes)) + 1), _SET_ASIDE]
    st.markdown("**Priorities.** 1 is the most urgent.")
    columns, chosen = st.columns(3), dict[str, int]()
    for index, code in enumerate(sorted(codes)):
        with columns[index % 3]:
            first = levels.index(start.get(code, _SET_ASIDE))
            level = st.selectbox(
                markdown_text(f"Code {code}"), levels, first, key=f"{key}-code-{code}"
            )
        chosen |= {} if level == _SET_ASIDE else {code: level}
    if chosen == start:
        return listed
    return [
        [code for code in chosen if chosen[code] == level]
        for level in range(1, max(chosen.values(), default=1) + 1)
    ]


@cache
def _time_zones() -> list[str]:
    return sorted(available_timezones())


def _dates_and_places(
    workspace: Workspace, incidents: IncidentSettings, key: str
) -> dict[str, Any]:
    settings, (left, right) = workspace.sources.settings, st.columns(2)
    order = left.selectbox(
        "Order of dates",
        list(_DATE_ORDERS),
        list(_DATE_ORDERS.values()).index(incidents.day_first),
        key=f"{key}-order",
    )
    zones = list(dict.fromkeys([settings.timezone or "", "", *_time_zones()]))
    zone = right.selectbox(
        "Time zone", zones, 0, lambda each: each or "As written", key=f"{key}-timezone"
    )
    crs = left.text_input(
        "Coordinate system",
        settings.crs or "",
        placeholder="For x and y, such as EPSG:27700",
        key=f"{key}-crs",
    )
    with right:
        test_from = _held_out(incidents, key)
    return {
        "timezone": zone or None,
        "crs": crs.strip() or None,
        "incidents": {"day_first": _DATE_ORDERS[order], "test_from": test_from},
    }


def _held_out(incidents: IncidentSettings, key: str) -> Any:
    return st.date_input(
        "Hold out the days from",
        incidents.test_from,
        min_value="1990-01-01",
        key=f"{key}-split",
        help=(
            "Plans are made from the earlier days and tested on these. Blank: about the last third."
        ),
    )
