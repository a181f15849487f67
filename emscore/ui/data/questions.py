"""What the files could not settle, asked in the planner's words."""

import streamlit as st

from emscore.io.log.levels import priorities_seem_reversed
from emscore.io.log.mappings import SavedMapping, forget_mapping, mapping_for, save_mapping
from emscore.io.log.priorities import priority_groups
from emscore.io.log.unit_types import unit_type_column
from emscore.io.questions import AmbiguityError, Changes, Question
from emscore.io.tables.reading import Table
from emscore.ui.widgets.frame import errors_shown
from emscore.ui.widgets.server import open_studies
from emscore.ui.widgets.text import markdown_text
from emscore.workspace.workspace import Workspace

_MOST_UNIT_TYPES = 100


def show_questions(workspace: Workspace) -> bool:
    """Ask, and return whether a question stands for the reason that the files cannot be read."""
    tables = [] if open_studies().on_sample else opened_logs(workspace)
    error = workspace.reading.error if workspace.reading else None
    is_offering = bool(tables) and _offer_mapping(workspace, tables[-1])
    if isinstance(error, AmbiguityError):
        _ask(workspace, error.question)
        if workspace.assembled:
            st.caption("Until you answer, the other pages use the data as it was before.")
    elif error is None and tables:
        _ask_about_columns(workspace)
        _ask_unit_types(workspace, next(filter(unit_type_column, tables), tables[0]))
        _ask_priority_order(workspace)
        if not is_offering:
            _offer_to_save(workspace, tables[-1])
    return isinstance(error, AmbiguityError)


def opened_logs(workspace: Workspace) -> list[Table]:
    """The log's files that are in memory as they were uploaded."""
    incidents, files = workspace.sources.settings.incidents, workspace.sources.files
    uploads = [files[name] for name in incidents.files] if incidents else []
    return [workspace.tables[file] for file in uploads if file in workspace.tables]


def offer_to_forget(table: Table) -> None:
    if (saved := mapping_for(table.headers, open_studies().home)) and st.button(
        "Forget the saved mapping",
        icon=":material/bookmark_remove:",
        help=markdown_text(f"Saved from {saved.file_name}: {_describe(saved)}."),
    ):
        forget_mapping(saved, open_studies().home)
        st.rerun()


def _offer_to_save(workspace: Workspace, table: Table) -> None:
    mapping = SavedMapping.of(table.name, table.headers, workspace.sources.settings)
    saved = mapping_for(table.headers, open_studies().home)
    if saved and saved.changes == mapping.changes:
        st.caption("This mapping is saved, and will be offered for the next file like this one.")
    elif not mapping.is_empty:
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button(
                "Save this mapping for next time",
                icon=":material/bookmark_add:",
                help="Keeps your corrections on this machine, and none of the log's rows.",
            ):
                save_mapping(mapping, open_studies().home)
                st.rerun()
            st.caption(markdown_text(_describe(mapping)))


def _ask(workspace: Workspace, question: Question) -> None:
    with st.container(border=True):
        _title(question.text)
        if setting := question.typed_setting:
            with st.form("answer", border=False), _row():
                typed = st.text_input("Your answer", label_visibility="collapsed", width=240)
                submitted = st.form_submit_button("Use this", type="primary")
            if submitted and typed.strip():
                _answer(workspace, {setting: typed.strip()})
        with st.container(horizontal=True):
            for number, (label, changes) in enumerate(question.answers.items()):
                with st.container(width="content"):
                    if st.button(markdown_text(label), key=f"answer-{number}"):
                        _answer(workspace, changes)
                    if label in question.examples:
                        st.dataframe(question.examples[label], hide_index=True, width="content")


def _ask_about_columns(workspace: Workspace) -> None:
    """One at a time, since an answer may settle the next."""
    if (imported := workspace.assembled and workspace.assembled.imported) and imported.questions:
        _ask(workspace, imported.questions[0])
        st.caption("Until you answer, the log is read the first way.")


def _offer_mapping(workspace: Workspace, table: Table) -> bool:
    saved = mapping_for(table.headers, open_studies().home)
    now = SavedMapping.of(table.name, table.headers, workspace.sources.settings)
    topic = f"mapping of {table.name}"
    if saved and saved.changes == now.changes:
        # Once it is in use, a further correction is no reason to offer it again.
        workspace.choices[topic] = True
    if saved is None or workspace.choices.get(topic):
        return False
    with st.container(border=True):
        _title(
            f"{table.name} has the columns of {saved.file_name}, whose mapping you saved on "
            f"{saved.saved_on.day} {saved.saved_on:%B %Y}. Read it the same way?"
        )
        st.caption(markdown_text(_describe(saved)))
        with _row():
            if st.button("Use the saved mapping", type="primary"):
                _answer(workspace, saved.changes, topic)
            _decline(workspace, "Not for this file", topic)
    return True


def _describe(mapping: SavedMapping) -> str:
    parts = [f"{field} from {header or 'no column'}" for field, header in mapping.columns.items()]
    parts += [f"only rows where {key} is {' or '.join(kept)}" for key, kept in mapping.keep.items()]
    if mapping.priorities:
        parts.append(f"priorities {' > '.join(', '.join(codes) for codes in mapping.priorities)}")
    if mapping.day_first is not None:
        parts.append("day first" if mapping.day_first else "month first")
    parts += [f"sheet {mapping.sheet}"] if mapping.sheet else []
    return "; ".join(filter(None, [*parts, mapping.crs, mapping.timezone]))


def _ask_unit_types(workspace: Workspace, table: Table) -> None:
    incidents, topic = workspace.sources.settings.incidents, "unit types"
    is_settled = workspace.sources.settings.unit_types or workspace.choices.get(topic)
    if not incidents or incidents.keep or is_settled:
        return
    if header := unit_type_column(table):
        with st.container(border=True):
            _title(f"Which kinds of unit in {header} are ambulances?")
            kinds = table.cells[header].value_counts().drop("", errors="ignore")
            with _row():
                kept = st.multiselect(
                    "Ambulances",
                    list(kinds.index[:_MOST_UNIT_TYPES]),
                    format_func=lambda kind: f"{kind} ({kinds[kind]:,} rows)",
                    label_visibility="collapsed",
                    width=560,
                )
                if st.button("Keep only these", type="primary", disabled=not kept):
                    _answer(workspace, {"incidents": {"keep": {header: kept}}})
                _decline(workspace, "All of them are", topic)
            st.caption("To plan first responders too, list the types under Ways of working.")


def _ask_priority_order(workspace: Workspace) -> None:
    imported, topic = workspace.assembled and workspace.assembled.imported, "priority order"
    if not imported or workspace.choices.get(topic):
        return
    if priorities_seem_reversed(imported.incidents):
        groups = priority_groups(imported.priorities)
        first, last = (" or ".join(codes) for codes in (groups[0], groups[-1]))
        with st.container(border=True):
            _title(f"Which priority is the most urgent: {first}, or {last}?")
            with _row():
                if st.button(markdown_text(f"{last}: reverse the order"), type="primary"):
                    _answer(workspace, {"incidents": {"priorities": groups[::-1]}}, topic)
                _decline(workspace, f"{first}: keep the order", topic)


def _title(text: str) -> None:
    st.markdown(f":material/help: **{markdown_text(text)}**")


def _row() -> st.delta_generator.DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def _decline(workspace: Workspace, label: str, topic: str) -> None:
    if st.button(markdown_text(label), key=f"decline-{topic}"):
        workspace.choices[topic] = True
        st.rerun()


def _answer(workspace: Workspace, changes: Changes, topic: str | None = None) -> None:
    settled, incidents = dict(changes), workspace.sources.settings.incidents
    if incidents and (columns := changes.get("incidents", {}).get("columns")):
        settled["incidents"] = {**changes["incidents"], "columns": incidents.columns | columns}
    with errors_shown():
        workspace.edit(settled)
        if topic:
            workspace.choices[topic] = True
        st.rerun()
