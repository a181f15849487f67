"""The stored studies: see, reopen, download and delete them, and open a saved file."""

import re

import streamlit as st

from emscore.model.errors import InputError, counted
from emscore.storage.archive import SUFFIX, unpack
from emscore.storage.folder import StoredStudy, StudyFolder
from emscore.ui.data.uploads import clear_uploads, uploads
from emscore.ui.widgets.downloads import download
from emscore.ui.widgets.frame import errors_shown
from emscore.ui.widgets.text import markdown_text
from emscore.workspace.studies import OpenStudies

_OPEN = "Open a saved study"


def show_stored(studies: OpenStudies) -> None:
    workspace = studies.workspace
    with st.expander("Saved studies"):
        left, right = st.columns([3, 1], gap="large")
        with right:
            with errors_shown():
                _open_file(studies)
            with st.container(horizontal=True):
                if workspace.assembled:
                    name = _file_name(workspace.sources.settings.name)
                    download("Download this study", name, workspace.packed, "study-download")
                if st.button("Start a new study", icon=":material/add:"):
                    studies.start_new()
                    st.rerun()
        with left:
            entries = studies.folder.entries()
            for entry in entries:
                with errors_shown():
                    _show_entry(studies, entry)
            if not entries:
                st.write("Nothing is stored yet.")
            if of_guests := studies.guests_entries():
                st.write("Stored by guests, who opened the dashboard without your token:")
            for entry in of_guests:
                with errors_shown():
                    _show_entry(studies, entry)
            st.caption(
                markdown_text(
                    f"Work is stored as you go, in {studies.folder.path}. A study holds the time "
                    "and place of each call, unencrypted, so share it as you would the log. The "
                    "log's other columns, such as names and addresses, are never stored."
                )
            )


def _file_name(study_name: str) -> str:
    return (re.sub(r"\W+", " ", study_name)[:80].strip() or "study") + SUFFIX


def _open_file(studies: OpenStudies) -> None:
    help_text = f"A {SUFFIX} file. It is stored beside your other studies, and replaces none."
    for file in uploads(_OPEN, help_text, several=False):
        studies.start_from(unpack(file))
        clear_uploads(_OPEN)


def _show_entry(studies: OpenStudies, entry: StoredStudy) -> None:
    try:
        name, files, scenarios = entry.summary()
        contents, can_open = f"{''.join(files[:1])} · {counted(scenarios, 'scenario')}", True
    except InputError as error:
        name, contents, can_open = "A study that cannot be opened", str(error), False
    is_open = studies.workspace.autosave is not None and studies.workspace.autosave.entry == entry
    # Every save renames the file, and a click must still find its button.
    folder = StudyFolder(entry.path.parent)
    is_own = folder == studies.folder
    versions = [each for each in folder.entries() if each.key == entry.key]
    whose = "stored" if is_own else folder.path.parent.name
    key = f"{whose}-{entry.key if len(versions) == 1 else entry.path.stem}"
    text, buttons = st.container(border=True, key=key).columns(2, vertical_alignment="center")
    facts = f"{entry.saved_at:%d %b %Y, %H:%M} · {contents}"
    text.markdown(f"**{markdown_text(name) or 'Untitled'}**  \n:small[{markdown_text(facts)}]")
    with buttons.container(horizontal=True, horizontal_alignment="right"):
        label = "In use" if is_open else "Open" if is_own else "Open a copy"
        if st.button(label, key=f"{key}-open", disabled=is_open or not can_open):
            (studies.reopen if is_own else studies.copy)(entry)
            st.rerun()
        download("Download", _file_name(name), lambda: _latest_bytes(folder, entry), f"{key}-file")
        with st.popover("Delete", key=f"{key}-ask"):
            st.write("This deletes the study and its scenarios for good. Your own files stay.")
            if st.button("Delete for good", key=f"{key}-delete", type="primary"):
                studies.delete(entry)
                st.rerun()


def _latest_bytes(folder: StudyFolder, entry: StoredStudy) -> bytes:
    found = entry if entry.path.exists() else folder.latest(entry.key) or entry
    return found.path.read_bytes()
