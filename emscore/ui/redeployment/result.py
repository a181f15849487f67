"""A rule that a method has found: its home bases, its gain, and its cost to crews."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from emscore.analysis.results import crew_figures
from emscore.analysis.sensitivity import gain_by_busy_fraction, gain_by_load
from emscore.model.plan import RETURNING_HOME, Plan, Scenario, table_of, without_table
from emscore.model.rules import CoverageRedeployment
from emscore.model.study import Study
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets import figures
from emscore.ui.widgets.move_ups import offer_table, show_table
from emscore.ui.widgets.text import text_table
from emscore.ui.widgets.waiting import compared, derived
from emscore.wording.figures import estimate_text, share_text
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace

_CREW_FIGURES = {
    "driving_min": ("Minutes driving to a base", ".0f"),
    "moves": ("Moves to another base", ".1f"),
    "waiting_moves": ("Of these, while the crew was waiting", ".1f"),
    "away_min": ("Minutes free, away from its own base", ".0f"),
}


def with_starting_plan(workspace: Workspace, run: Run) -> Run:
    """The rule on top of any plan, which is how it is combined with a reservation."""
    others = {
        name: each.scenario.plan
        for name, each in workspace.scenarios.items()
        if without_table(each.scenario.plan).redeployment == "home"
        and not each.scenario.conditions.new_sites
    }
    name = st.selectbox(
        "Home bases", [None, *others], format_func=lambda each: each or "The method's own"
    )
    if name is None:
        return run
    plan = replace(others[name], redeployment=run.solution.plan.redeployment)
    notes = (f"The home bases are those of {name}; the objective belongs to the method's own.",)
    return replace(
        run, solution=replace(run.solution, plan=plan, status="heuristic", bound=None, notes=notes)
    )


def static_twin(plan: Plan) -> Scenario:
    return Scenario(RETURNING_HOME, replace(plan, redeployment="home"))


def show_rule(study: Study, plan: Plan) -> None:
    """What the general account of a plan leaves out."""
    if study.posts_are_unknown:
        st.warning(
            "Your ambulances roam already, but today's plan here sends each back to one base. So "
            "you may have much of this gain now. Upload your move-up table on the Fleet page."
        )
    if plan.redeployment == "home":
        st.info("No table was found that does better than every ambulance returning home.")
    elif table := table_of(plan):
        if table == table_of(study.current.plan):
            st.info("No table was found that does better than today's.")
        st.subheader("The move-up table", anchor=False)
        offer_table(study, table, "found-table")
        show_table(study.region, table, with_rules=False)


def show_gain_and_cost(workspace: Workspace, plan: Plan) -> None:
    study, dynamic = workspace.study, Scenario("Redeploying", plan)
    figures.headline(compared(workspace, static_twin(plan), dynamic).differences[0])
    results = compared(workspace, study.current, static_twin(plan), dynamic).simulations
    figures.caveats(workspace, results)
    crews = derived(
        workspace,
        ("crews", plan),
        "Following the crews",
        lambda _: [crew_figures(each)._asdict() for each in results],
    )
    rows = [["Calls on time", *(estimate_text(each.on_time, share_text) for each in results)]]
    rows += [
        [label, *(format(each[key], digits) for each in crews)]
        for key, (label, digits) in _CREW_FIGURES.items()
    ]
    text_table(pd.DataFrame(rows, columns=[" ", *(each.scenario.name for each in results)]))
    lever = "raise the least gain for leaving the home base, or " * (table_of(plan) is None)
    st.caption(
        "Minutes and moves are for one ambulance in 12 hours on duty. Returning home has the same "
        f"home bases, with no redeployment. To spare the crews, {lever}allow fewer moves."
    )
    _show_sweeps(workspace, plan)


def _show_sweeps(workspace: Workspace, plan: Plan) -> None:
    study, rule, sweeps = workspace.study, plan.redeployment, []
    if isinstance(rule, CoverageRedeployment):
        by_busy = derived(
            workspace,
            ("by busy", plan),
            "Varying the rule",
            lambda progress: gain_by_busy_fraction(study, plan, rule, progress),
        )
        x_title = f"Busy fraction in the rule (now {rule.busy_fraction:.2f}; 0 is the myopic rule)"
        sweeps.append(("By busy fraction", by_busy, x_title))
    by_load = derived(
        workspace,
        ("by load", plan),
        "Varying the demand",
        lambda progress: gain_by_load(study, plan, progress),
    )
    sweeps.append(("By load", by_load, "Demand, as a multiple of the log's"))
    for column, (title, gains, x_title) in zip(st.columns(2, gap="large"), sweeps, strict=False):
        with column:
            st.subheader(title, anchor=False)
            charts.estimates(
                [Series("Gain", workspace.next_colour, gains)],
                x_title,
                "Gain over returning home (share of calls)",
                title,
                [0],
            )
