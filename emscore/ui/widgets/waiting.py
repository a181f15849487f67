"""Show a task's progress, with Cancel, until it is over."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

from emscore.analysis.comparison import Comparison
from emscore.analysis.outlook import outlook
from emscore.model.errors import CancelledError
from emscore.model.plan import Scenario
from emscore.model.progress import Progress
from emscore.simulation import warming
from emscore.ui.widgets.text import markdown_text
from emscore.workspace.tasks import Task
from emscore.workspace.workspace import Workspace

Result = TypeVar("Result")
_PATIENCE_S = 1.5


@st.fragment(run_every=0.5)
def show_progress(task: Task[Any], key: str) -> None:
    if not task.running:
        st.rerun()
    message = "Stopping" if task.cancelled else task.message
    st.progress(task.share, markdown_text(f"{task.label}: {message}"))
    if warming.is_under_way():
        st.caption(warming.MESSAGE)
    st.button("Cancel", key=f"cancel-{key}", on_click=task.cancel, disabled=task.cancelled)


def derived(
    workspace: Workspace, key: Hashable, label: str, work: Callable[[Progress], Result]
) -> Result:
    """The result of `work` on the current study. Until there is one, the page ends here."""
    task = workspace.derive(key, label, work)
    task.wait(_PATIENCE_S)
    if task.running:
        show_progress(task, "derived")
        st.stop()
    if isinstance(task.error, CancelledError):
        st.info(f"{label} was cancelled.")
        st.button("Start again", on_click=workspace.forget, args=(key,))
        st.stop()
    if task.error:
        raise task.error
    assert task.result is not None
    return task.result


def compared(workspace: Workspace, *scenarios: Scenario) -> Comparison:
    """Every page gets a plan's figures here, so that they are the same on all."""
    study = workspace.study
    return derived(
        workspace,
        ("compared", scenarios),
        "Simulating",
        lambda progress: outlook(study).compare(scenarios, progress),
    )
