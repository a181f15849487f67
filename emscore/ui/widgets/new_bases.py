"""How much of a plan's gain its new bases can claim."""

from dataclasses import replace

import streamlit as st

from emscore.analysis.comparison import Difference
from emscore.methods.search.todays_bases import at_todays_bases, new_bases_of
from emscore.model.errors import CancelledError, InfeasibleError
from emscore.model.plan import Plan, Scenario
from emscore.ui.widgets.text import markdown_text
from emscore.ui.widgets.waiting import show_progress
from emscore.wording.figures import yearly_gain_text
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
    if study.log is None or not (new := new_bases_of(study, scenario)):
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
        # Imported here, since the shared result imports this file.
        from emscore.ui.widgets.method_result import compared

        before = replace(study.current, conditions=scenario.conditions)
        twin = replace(scenario, name="Today's bases", plan=task.result)
        today, without, built = compared(workspace, before, twin, scenario).simulations
        labels = study.region.with_sites(scenario.conditions.new_sites).base_labels
        names = [labels[base] for base in new]
        added = Difference(without, built)
        (st.success if _is_clear(added) else st.warning)(
            markdown_text(_sentence(names, Difference(today, without), added))
        )


def _key(scenario: Scenario) -> tuple[object, ...]:
    return "today's bases", scenario.plan, scenario.conditions.new_sites


def _is_clear(added: Difference) -> bool:
    return (added.on_time.low or 0) > 0


def _sentence(names: list[str], anyway: Difference, added: Difference) -> str:
    listed = names[0] if len(names) == 1 else f"the {len(names)} new bases"
    text = (
        f"Today's bases give the same ambulances {yearly_gain_text(anyway)} calls a year on time. "
        f"Building {listed} gives a further {yearly_gain_text(added)}."
    )
    if _is_clear(added):
        return text
    if added.on_time.low is None:
        return f"{text} So few days cannot show whether that is worth it."
    return f"{text} That is no gain beyond chance, so on this evidence it is not worth building."
