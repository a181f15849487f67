"""Browser tabs share the open studies. One that has fallen behind must not act on what it shows."""

from dataclasses import dataclass

import streamlit as st

from emscore.workspace.studies import OpenStudies


@dataclass
class Tab:
    revision: int
    """Of the open studies, when this tab last drew it."""
    catch_ups: int = 0
    warned_on: str | None = None


def this_tab(studies: OpenStudies) -> Tab:
    tab: Tab = st.session_state.setdefault("tab", Tab(studies.revision))
    return tab


def catch_up(studies: OpenStudies, page: str) -> Tab:
    """If another tab changed the study, drop this run's click and say so."""
    tab = this_tab(studies)
    was_behind = tab.revision != studies.revision
    # A callback of this run may have changed them already.
    tab.revision = studies.note_changes()
    if was_behind:
        tab.catch_ups, tab.warned_on = tab.catch_ups + 1, page
        st.rerun()
    if tab.warned_on != page:
        tab.warned_on = None
    return tab


def note_own_changes(studies: OpenStudies, tab: Tab) -> None:
    """At the end of a run. What another tab changed meanwhile leaves this one behind."""
    was_level = tab.revision == studies.revision
    revision = studies.note_changes()
    if was_level:
        tab.revision = revision


def show_warning(tab: Tab) -> None:
    def dismiss() -> None:
        tab.warned_on = None

    if tab.warned_on:
        text, button = st.columns([6, 1], vertical_alignment="center")
        text.warning(
            "The study was changed in another tab, and this page now shows those changes. If "
            "you had just entered something here and it is missing, enter it again.",
            icon=":material/tab:",
        )
        button.button("Understood", on_click=dismiss)
