"""An uploader whose files are taken at once, because it forgets them on a change of page."""

from typing import Any

import streamlit as st

from emscore.io.files import File
from emscore.ui.widgets.server import open_studies
from emscore.ui.widgets.tabs import this_tab


def uploads(label: str, help_text: str, *, several: bool) -> list[File]:
    turn = st.session_state.setdefault(f"{label} uploads", 0) + this_tab(open_studies()).catch_ups
    key = f"upload-{label.lower().replace(' ', '-')}-{turn}"
    taken: Any = st.file_uploader(label, accept_multiple_files=several, help=help_text, key=key)
    return [
        File(each.name, each.getvalue()) for each in (taken if several else [taken] * bool(taken))
    ]


def clear_uploads(label: str) -> None:
    st.session_state[f"{label} uploads"] += 1
    st.rerun()
