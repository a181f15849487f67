"""What only the planner can settle about the places and the matrix."""

import streamlit as st

from emscore.io.questions import Question
from emscore.io.settings import StudySettings
from emscore.ui.widgets.frame import errors_shown
from emscore.workspace.workspace import Workspace

_IN_A_ROW = 3


def show_choices(workspace: Workspace) -> None:
    choices = workspace.assembled.choices if workspace.assembled else ()
    if not choices:
        return
    settings, key = workspace.sources.settings, f"{id(workspace)}-{workspace.edits}"
    with (
        st.expander("How the places and the matrix are read"),
        st.form(f"choices-{key}", border=False),
    ):
        changes: dict[str, dict[str, object]] = {}
        for number, choice in enumerate(choices):
            if number % _IN_A_ROW == 0:
                columns = st.columns(_IN_A_ROW)
            labels, now = list(choice.answers), _in_force(choice, settings)
            label = columns[number % _IN_A_ROW].selectbox(
                choice.text, labels, now, key=f"choice-{choice.text}-{key}-{workspace.version}"
            )
            if label is not None and labels.index(label) != now:
                for table, change in choice.answers[label].items():
                    changes.setdefault(table, {}).update(change)
        if st.form_submit_button("Read them this way", type="primary") and changes:
            with errors_shown():
                workspace.edit(changes)
                st.rerun()


def _in_force(choice: Question, settings: StudySettings) -> int | None:
    values = settings.model_dump()
    in_force = (
        number
        for number, changes in enumerate(choice.answers.values())
        if all(change.items() <= values[table].items() for table, change in changes.items())
    )
    return next(in_force, None)
