"""Choose, draw, add and remove the scenarios that are compared."""

from collections.abc import Sequence
from pathlib import PurePath

import pandas as pd
import streamlit as st

from emscore.io.files import File
from emscore.model.errors import InputError
from emscore.model.plan import Conditions, Plan, Scenario, with_table_of
from emscore.model.region import Region
from emscore.storage.plans import plan_for_study
from emscore.ui.widgets.downloads import download_plan
from emscore.ui.widgets.frame import errors_shown
from emscore.ui.widgets.text import markdown_text
from emscore.wording.plans import conditions_text
from emscore.workspace.workspace import Saved, Workspace


def choose_scenarios(workspace: Workspace) -> list[Saved]:
    """The baseline first. A newly saved scenario joins by itself."""
    known, left_out = workspace.scenarios, workspace.choices.get("left out", set())
    names = st.multiselect(
        "Plans (the first is the baseline)",
        list(known),
        [name for name in known if name not in left_out],
        key=f"plans-{list(known)}",
    )
    workspace.choices["left out"] = set(known) - set(names)
    return _still_fitting(workspace, [known[name] for name in names])


def choose_proposals(workspace: Workspace) -> list[Saved]:
    """The saved scenarios to set against today's plan, which itself is always there."""
    today, *others = workspace.scenarios
    left_out = workspace.choices.get("not reported", set())
    names = st.multiselect(
        markdown_text(f"Scenarios to set against {today.lower()}"),
        others,
        [name for name in others if name not in left_out],
        key=f"proposals-{others}",
        placeholder="None",
    )
    workspace.choices["not reported"] = set(others) - set(names)
    return _still_fitting(workspace, [workspace.scenarios[name] for name in names])


def _still_fitting(workspace: Workspace, wanted: list[Saved]) -> list[Saved]:
    chosen = []
    for saved in wanted:
        try:
            saved.scenario.check(workspace.study.region)
        except InputError as error:
            st.warning(markdown_text(f"{saved.scenario.name} no longer fits the data. {error}"))
        else:
            chosen.append(saved)
    if stale := [each.scenario.name for each in chosen if each.version != workspace.version]:
        st.info(
            markdown_text(
                f"Made before the data last changed, and simulated on today's: {', '.join(stale)}."
            )
        )
    return chosen


def manage_scenarios(workspace: Workspace) -> None:
    with st.expander("Add, download or remove a plan"):
        typed, filed = st.columns(2, gap="large")
        with typed, errors_shown():
            _type_plan(workspace)
        with filed:
            with errors_shown():
                _upload_plan(workspace)
            _download_or_remove(workspace)


def _type_plan(workspace: Workspace) -> None:
    bases, today = workspace.study.region.bases, workspace.study.current.plan.peak_units
    table = pd.DataFrame(
        {
            "Base": [base.name for base in bases],
            "Ambulances": [today.get(base.id, 0) for base in bases],
        }
    )
    with st.form(f"typed-plan-{workspace.version}", border=False):
        count = st.column_config.NumberColumn(
            "Ambulances, all week", min_value=0, max_value=999, step=1
        )
        edited = st.data_editor(
            table,
            hide_index=True,
            disabled=["Base"],
            height=280,
            column_config={"Ambulances": count},
        )
        name = st.text_input("Name", workspace.free_name("My plan"))
        if st.form_submit_button("Add this plan"):
            units = edited["Ambulances"].fillna(0)
            plan = Plan.from_units(
                {base.id: int(each) for base, each in zip(bases, units, strict=True)}
            )
            plan.check(workspace.study.region)
            workspace.save(name, with_table_of(workspace.study.current.plan, plan))
            st.rerun()


def _upload_plan(workspace: Workspace) -> None:
    turn = st.session_state.setdefault("plan uploads", 0)
    upload = st.file_uploader(
        "Plan file: a roster, a saved plan, a move-up table, or a table with base and units",
        key=f"plan-upload-{turn}",
    )
    if upload:
        plan = plan_for_study(File(upload.name, upload.getvalue()), workspace.study).plan
        workspace.save(PurePath(upload.name).stem, plan)
        st.session_state["plan uploads"] += 1
        st.rerun()


def _download_or_remove(workspace: Workspace) -> None:
    name = st.selectbox("Plan", list(workspace.scenarios))
    if workspace.scenarios[name].scenario.conditions != Conditions():
        st.caption("A plan file holds no conditions and no new sites. A saved study holds both.")
    with st.container(horizontal=True):
        download_plan(workspace.study, workspace.scenarios[name].scenario, "scenario-download")
        if st.button("Remove", disabled=name not in workspace.saved, icon=":material/delete:"):
            del workspace.saved[name]
            st.rerun()


def show_conditions(region: Region, scenarios: Sequence[Scenario]) -> None:
    """A figure under other conditions must not pass for the work of its plan alone."""
    for each in scenarios:
        if conditions := conditions_text(region, each.conditions):
            st.caption(markdown_text(f"{each.name} is simulated with {conditions}."))
