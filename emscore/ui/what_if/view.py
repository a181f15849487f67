"""The starting point, the list of changes, and what they lead to."""

from dataclasses import replace
from functools import partial

import streamlit as st

from emscore.analysis.comparison import Difference
from emscore.analysis.results import Simulation, basis_of, stated_of
from emscore.model.plan import Scenario
from emscore.ui.maps import layers
from emscore.ui.maps.canvas import Canvas
from emscore.ui.what_if import clicks
from emscore.ui.what_if.edits import Edits
from emscore.ui.widgets import figures
from emscore.ui.widgets.frame import errors_shown
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import markdown_text
from emscore.ui.widgets.waiting import compared
from emscore.wording.figures import achieved_text, standards_sentence
from emscore.wording.plans import conditions_text, unit_hours
from emscore.workspace.workspace import Workspace

EDITED = "This scenario"


def choose_start(workspace: Workspace) -> Scenario:
    known, last = list(workspace.scenarios), workspace.choices.get("what if start")
    name = st.selectbox(
        "Start from",
        known,
        known.index(last) if last in known else 0,
        key=f"start-{id(workspace)}-{known}",
        width=280,
    )
    workspace.choices["what if start"] = name
    return workspace.scenarios[name].scenario


def offer_saving(workspace: Workspace, edits: Edits) -> None:
    untouched, scenario = not edits.changes, edits.draft.scenario(EDITED)
    names = [
        name
        for name, each in workspace.saved.items()
        if replace(each.scenario, name=EDITED) == scenario
    ]
    if names and not untouched:
        link("compare", markdown_text(f"Saved as {names[0]}: compare it"))
        return
    with (
        st.popover("Save as scenario", disabled=untouched, type="primary"),
        st.form("what-if-save", border=False),
    ):
        name = st.text_input("Scenario name", workspace.free_name("My scenario"))
        if st.form_submit_button("Save"):
            with errors_shown():
                workspace.save(name, scenario.plan, conditions=scenario.conditions)
                st.rerun()


def show_changes(edits: Edits) -> None:
    if edits.changes:
        st.markdown(
            "**Changes**\n\n"
            + "\n".join(f"1. {markdown_text(each.text)}" for each in edits.changes)
        )


def choose_baseline(edits: Edits) -> Scenario:
    """Where both the plan and its world have changed, the plan's own part can be singled out."""
    start, conditions = edits.start, edits.draft.conditions
    alike = replace(conditions, new_sites=start.conditions.new_sites)
    if (
        edits.draft.plan != start.plan
        and alike != start.conditions
        and st.toggle(
            "Put the starting plan under the same conditions",
            help="The figures then show what the changes to bases and shifts do, and nothing else.",
        )
    ):
        return Scenario("the starting plan under the same conditions", start.plan, alike)
    return start


def simulated(workspace: Workspace, scenario: Scenario) -> Simulation:
    return compared(workspace, scenario).simulations[0]


def show_figures(edits: Edits, before: Simulation, after: Simulation) -> None:
    difference, plans = Difference(before, after), (after.scenario.plan, before.scenario.plan)
    sentence = difference.sentence if edits.changes else standards_sentence(after)
    st.subheader(markdown_text(sentence), anchor=False)
    hours, hours_before = map(unit_hours, plans)
    more = f" ({hours - hours_before:+,.0f})" * (hours != hours_before)
    conditions = conditions_text(edits.region, after.scenario.conditions)
    st.caption(
        markdown_text(
            f"{hours:,.0f} unit-hours a week{more}{f'; {conditions}' * bool(conditions)}. "
            f"{basis_of(after)}, with 95% intervals."
        )
    )
    figures.standard_cards(
        after, _remarks(difference) if edits.changes else ["No change yet"] * len(after.standards)
    )


def _remarks(difference: Difference) -> list[str]:
    remarks = []
    for was, change in zip(difference.baseline.standards, difference.standards, strict=True):
        change, unit = (
            (change, "min") if was.standard.statistic == "mean" else (change.times(100), "points")
        )
        doubt = "" if change.high is None else f" ± {change.high - change.value:.1f}"
        before = achieved_text(was)(was.achieved.value)
        remarks.append(f"Was {before}: {change.value:+.1f}{doubt} {unit}" if was.calls else "")
    return remarks


def choose_tool(edits: Edits) -> str:
    """What a click on the map does."""
    with st.container(horizontal=True):
        tool = st.segmented_control(
            "A click on the map",
            clicks.TOOLS,
            default=clicks.ADD,
            required=True,
            on_change=edits.calm,
            label_visibility="collapsed",
        )
        st.space("stretch")
        st.button("Undo", icon=":material/undo:", on_click=edits.undo, disabled=not edits.changes)
        st.button("Undo all", on_click=edits.start_again, disabled=not edits.changes)
    if edits.refusal:
        st.error(markdown_text(edits.refusal))
    else:
        st.markdown(markdown_text(clicks.instruction(edits, tool)))
    return tool


def show_map(edits: Edits, tool: str, shading: Difference | Simulation | None) -> None:
    """Shaded by a difference, by a simulation's late calls, or else by coverage."""
    study, scenario = edits.shown_study, edits.draft.scenario(EDITED)
    canvas = Canvas(study.region)
    if isinstance(shading, Difference):
        layers.shade_change(canvas, shading)
    elif shading:
        layers.shade_lateness(canvas, stated_of(shading), "Calls late")
    else:
        layers.shade_coverage(canvas, study, scenario.plan.peak_units)
    layers.draw_places(canvas, scenario.plan, edits.start.plan, candidates=True)
    canvas.show("what-if-map", 480, on_click=partial(clicks.click, edits, tool))
    st.caption(
        "A new site takes the driving times of the nearest zone, and is drawn at that zone's "
        "centre."
    )
