"""Offer the ways of working that the log shows signs of, and that the study does not state."""

import streamlit as st

from emscore.ui.widgets.text import markdown_text
from emscore.workspace.workspace import Workspace


def offer_signs(workspace: Workspace, *, explain: bool = True) -> None:
    """A button for each. `explain` gives the evidence too, for a page that does not already."""
    signs = workspace.assembled.signs if workspace.assembled else ()
    if not signs:
        return
    with st.container(horizontal=not explain):
        for sign in signs:
            if explain:
                st.info(markdown_text(sign.text), icon=":material/lightbulb:")
            if st.button(sign.offer, key=f"sign-{sign.offer}", icon=":material/add:"):
                workspace.edit(sign.changes)
                st.rerun()
