"""A new roster's changes in order of worth, and the planner's choice of how many to take."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from emscore.analysis.comparison import Difference
from emscore.fleet.changes import changes_between
from emscore.fleet.naming import roster_of
from emscore.methods.rostering.best import BEST_EXTRA_HOURS
from emscore.methods.rostering.cheapest import CHEAPEST_ROSTER
from emscore.methods.rostering.steps import plans_of
from emscore.model.errors import counted
from emscore.model.plan import Plan
from emscore.report.roster_book import roster_book
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.fleet.timeline import show_new_timeline
from emscore.ui.shifts.hours import shifts_of, show_hours_and_crews
from emscore.ui.widgets.downloads import download
from emscore.ui.widgets.method_result import show_run
from emscore.ui.widgets.text import markdown_text, text_table
from emscore.ui.widgets.waiting import derived
from emscore.wording import colours
from emscore.wording.figures import estimate_text, gain_text
from emscore.wording.moves import instructions
from emscore.wording.shifts import RosterStep, crew_sentence, no_change_text, steps_of
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace


def show_roster(workspace: Workspace, run: Run) -> None:
    study, solution, plans = workspace.study, run.solution, plans_of(run.solution)
    _answer(workspace, run)
    if not plans:
        st.info(no_change_text(solution))
        st.stop()
    # Kept in the workspace, as Streamlit forgets the slider while the page waits above it.
    key = f"steps-{hash(plans)}"
    taken = workspace.choices[key] = st.session_state.get(
        key, workspace.choices.get(key, len(plans))
    )
    if taken < len(plans):
        told = f"Showing the first {counted(taken, 'step')} of {len(plans)}."
        st.info(told, icon=":material/filter_list:")
        run = replace(run, solution=replace(solution, plan=plans[taken - 1], notes=(told,)))

    def costs(difference: Difference) -> None:
        st.markdown(f":material/payments: {markdown_text(solution.trace[taken]['spending'])}")
        st.markdown(f":material/schedule: {crew_sentence(shifts_of(workspace, difference))}")

    def more(difference: Difference, colour: str) -> None:
        scenario = difference.other.scenario
        _show_steps(workspace, plans, taken, key, colour)
        show_hours_and_crews(workspace, difference, (colours.CURRENT, colour))
        st.subheader("The new roster", anchor=False)
        changed = {
            each.call_sign for each in changes_between(study, study.current.plan, scenario.plan)
        }
        show_new_timeline(study, roster_of(study, scenario.plan), changed)
        download(
            "Download the scheduler's workbook",
            "roster.xlsx",
            lambda: roster_book(study, scenario, plans[:taken]),
            "shifts-workbook",
            primary=True,
        )

    show_run(workspace, "shifts", run, costs=costs, more=more)


def _answer(workspace: Workspace, run: Run) -> None:
    """The two budget questions are answered in their own terms first."""
    study, lines = workspace.study, list[str]()
    if run.method is CHEAPEST_ROSTER:
        lines = [run.solution.notes[0]]
    elif run.method is BEST_EXTRA_HOURS:
        lines = list(instructions(study, study.current.plan, run.solution.plan).values())
    if lines:
        box = st.warning if run.solution.status == "infeasible" else st.success
        box("  \n".join(f"**{markdown_text(line)}**" for line in lines))


def _show_steps(
    workspace: Workspace, plans: tuple[Plan, ...], taken: int, key: str, colour: str
) -> None:
    if len(plans) == 1:
        return
    study = workspace.study
    steps = derived(
        workspace, ("steps", plans), "Simulating", lambda progress: steps_of(study, plans, progress)
    )
    st.subheader("The changes in order of worth", anchor=False)
    left, right = st.columns([3, 2], gap="large", vertical_alignment="center")
    with left:
        _curve(steps, taken, colour)
    with right:
        st.session_state.setdefault(key, taken)
        st.slider("Take the first steps, and stop", 1, len(plans), key=key)
        st.caption(
            "Changes share a step where one needs the hours or the room that another frees. The "
            "order is chosen on calls like the training days. The gains rest on the held-out "
            "calls, so a small step may dip."
        )
    rows = [
        (number, line, estimate_text(step.gain, gain_text)) if place == 0 else ("", line, "")
        for number, step in enumerate(steps, 1)
        for place, line in enumerate(step.instructions)
    ]
    text_table(pd.DataFrame(rows, columns=["Step", "Change", "Calls a year on time, so far"]))


def _curve(steps: Sequence[RosterStep], taken: int, colour: str) -> None:
    changed = [0, *(step.changed for step in steps)]
    gains = pd.DataFrame([dict.fromkeys(vars(steps[0].gain), 0), *(vars(s.gain) for s in steps)])
    gains = gains.astype(float)
    curve = charts.line(
        Series("", colour, None),
        changed,
        gains["value"],
        mode="lines+markers",
        marker_size=[16 if number == taken else 8 for number in range(len(changed))],
        error_y={
            "array": gains["high"] - gains["value"],
            "arrayminus": gains["value"] - gains["low"],
            "thickness": 1,
        },
        text=["Today", *(f"Step {number}" for number in range(1, len(changed)))],
        hovertemplate="%{text}: %{y:+,.0f}<extra></extra>",
    )
    figure = go.Figure(curve).update_xaxes(tickvals=changed)
    charts.show(figure, "Units changed", "More calls on time a year", "steps-curve", 340)
