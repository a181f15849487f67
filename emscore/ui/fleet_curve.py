"""On the Allocation page: performance against the size of the fleet, and its cost."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from emscore.analysis.results import Simulation
from emscore.io.settings import validated
from emscore.methods.search.allocation import BEST_ALLOCATION
from emscore.methods.search.fleet_curve import FleetCurve, FleetCurveOptions, fleet_curve
from emscore.model.plan import Plan, Scenario
from emscore.model.progress import Progress
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets.method_form import start_button
from emscore.ui.widgets.method_result import compared
from emscore.ui.widgets.text import markdown_text, text_table
from emscore.wording import colours
from emscore.wording.figures import achieved_text
from emscore.wording.plans import plan_at, unit_hours
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace

FLEET_CURVE = replace(
    BEST_ALLOCATION, goal="Find how many ambulances meet the standards", options=FleetCurveOptions
)


def curve_button(workspace: Workspace, options: Mapping[str, Any]) -> None:
    study, version = workspace.study, workspace.version

    def work(progress: Progress) -> Run:
        curve = fleet_curve(study, validated(FleetCurveOptions, options, "Options"), progress)
        return Run(BEST_ALLOCATION, curve.enough or curve.solutions[-1], version, curve=curve)

    start_button(workspace, "allocation", "Run", FLEET_CURVE.goal, work)


def show_curve(workspace: Workspace, run: Run, curve: FleetCurve) -> Run:
    """Returns the run with the plan of the size that the planner looks at."""
    study, plans = workspace.study, [each.plan for each in curve.solutions]
    scenarios = [Scenario(_size(plan), plan) for plan in plans]
    today, *results = compared(workspace, study.current, *scenarios).simulations
    chosen = curve.solutions.index(curve.enough or curve.solutions[-1])
    st.header(markdown_text(_sentence(curve, today, results[chosen])), anchor=False)
    st.caption(
        markdown_text(
            f"Each fleet is placed by search on new calls like the training days, and shown on "
            f"{today.description}. Dashed lines are the standards."
            + " Time ran out before every size was tried."
            * curve.is_cut_short
        )
    )
    shares = [
        (index, each) for index, each in enumerate(study.standards) if each.statistic == "share"
    ]
    curves = [
        Series(
            standard.label,
            colours.PRIORITIES[index % len(colours.PRIORITIES)],
            {
                round(each.scenario.plan.mean_units, 1): each.standards[index].achieved
                for each in results
            },
        )
        for index, standard in shares
    ]
    if curves:
        levels = [standard.share for _, standard in shares]
        charts.estimates(
            curves, "Ambulances on duty, on average", "Calls on time", "fleet-curve", levels
        )
    text_table(pd.DataFrame([_row(curve.options, each) for each in (today, *results)]))
    shown = st.selectbox(
        "Show the plan with",
        range(len(plans)),
        chosen,
        lambda index: scenarios[index].name,
        key=f"size-{id(curve)}",
    )
    return replace(run, solution=curve.solutions[shown])


def _size(plan: Plan) -> str:
    if plan.periods:
        return f"{unit_hours(plan):,.0f} unit-hours a week"
    return f"{plan.fleet_size} ambulance" + "s" * (plan.fleet_size != 1)


def _sentence(curve: FleetCurve, today: Simulation, chosen: Simulation) -> str:
    size, plan, before = chosen.scenario.name, chosen.scenario.plan, today.scenario.plan
    today_size = f"{unit_hours(before):,.0f}" if plan.periods else f"{before.mean_units:.3g}"
    if curve.enough is None:
        return f"Even {size}, the most tried, cannot meet every standard from these bases."
    text = f"Meeting every standard takes {size}, placed anew, against {today_size} today"
    costs = [curve.options.yearly_cost(each) for each in (plan, before)]
    if costs[0] is not None and costs[1] is not None:
        extra = costs[0] - costs[1]
        text += f", and costs {abs(extra):,.0f} a year {'more' if extra >= 0 else 'less'}"
    doubts = any(each.verdict == "missed" for each in chosen.standards)
    return f"{text}." + " On the held-out days that fleet still misses one." * doubts


def _row(options: FleetCurveOptions, result: Simulation) -> dict[str, str]:
    plan, cost = result.scenario.plan, options.yearly_cost(result.scenario.plan)
    return {
        "Fleet": result.scenario.name,
        **_by_shift(plan, options.shift_starts),
        **{
            each.standard.label: f"{achieved_text(each)(each.achieved.value)}, {each.verdict}"
            for each in result.standards
        },
        **({} if cost is None else {"Cost a year": f"{cost:,.0f}"}),
    }


def _by_shift(plan: Plan, starts: Sequence[int]) -> dict[str, str]:
    """The average on duty in each shift."""
    length = 24 // max(len(starts), 1)
    on_duty = {
        start: [
            plan_at(plan, (24 * day + start + hour) % 168).fleet_size
            for day in range(7)
            for hour in range(length)
        ]
        for start in starts
    }
    return {
        f"From {start:02}:00": f"{sum(units) / len(units):.3g}" for start, units in on_duty.items()
    }
