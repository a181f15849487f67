"""How much of a plan's gain its new bases can claim."""

from dataclasses import replace

import streamlit as st

from emscore.analysis.comparison import Difference
from emscore.methods.search.todays_bases import at_todays_bases, new_bases_of
from emscore.model.errors import CancelledError, InfeasibleError
from emscore.model.plan import Plan, Scenario
from emscore.ui.widgets.text import markdown_text
from emscore.ui.widgets.waiting import compared, show_progress
from emscore.wording.new_bases import credit_text
from emscore.workspace.tasks import Task
from emscore.workspace.workspace import Workspace

_PATIENCE_S = 1.0


def todays_twin(workspace: Workspace, scenario: Scenario, key: str) -> Task[Plan]:
    """The search for the same units' best plan with no new base. The page goes on meanwhile."""
    study = workspace.study
    task = workspace.derive(
        _key(scenario),
        "Trying the same ambulances at today's bases",
        lambda progress: at_todays_bases(study, scenario, progress),
    )
    task.wait(_PATIENCE_S)
    if task.running:
        show_progress(task, key)
    return task


def show_new_base_credit(workspace: Workspace, scenario: Scenario) -> None:
    """Draws nothing for a plan with no new base."""
    study = workspace.study
    if study.log is None or not new_bases_of(study, scenario):
        return
    task = todays_twin(workspace, scenario, "new-bases")
    if isinstance(task.error, CancelledError):
        st.info("Without trying today's bases, it is not known what the new ones add.")
        st.button("Try today's bases", on_click=workspace.forget, args=(_key(scenario),))
    elif isinstance(task.error, InfeasibleError):
        st.info("Today's bases cannot hold these ambulances, so the plan needs more room.")
    elif task.error:
        raise task.error
    elif task.result:
        before = replace(study.current, conditions=scenario.conditions)
        twin = replace(scenario, name="Today's bases", plan=task.result)
        today, without, built = compared(workspace, before, twin, scenario).simulations
        added = Difference(without, built)
        show = st.success if (added.on_time.low or 0) > 0 else st.warning
        show(markdown_text(credit_text(study, Difference(today, without), added)))


def _key(scenario: Scenario) -> tuple[object, ...]:
    return "today's bases", scenario.plan, scenario.conditions.new_sites
