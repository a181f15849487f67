"""On the Allocation page: performance against the size of the fleet, and its cost."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from emscore.analysis.metrics import Verdict
from emscore.analysis.results import Simulation, basis_of
from emscore.methods.method import Step, plan_of
from emscore.model.plan import Plan, Scenario
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets.text import markdown_text, text_table
from emscore.ui.widgets.waiting import compared
from emscore.wording import colours
from emscore.wording.figures import achieved_text, estimate_text, minutes_text
from emscore.wording.fleet_size import size_sentence, size_text
from emscore.wording.plans import plan_at
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace

_MOST_SMALLER, _MOST_LARGER = 3, 4
_KEEPS_UP = {"met": "Yes", "uncertain": "Too close to call", "missed": "No"}


def show_curve(workspace: Workspace, run: Run) -> Run:
    """Returns the run with the plan of the size that the planner looks at."""
    study, solution = workspace.study, run.solution
    hours = [plan_of(step).mean_units for step in solution.trace]
    place = hours.index(min(hours, key=lambda each: abs(each - solution.plan.mean_units)))
    first = max(0, min(place, len(hours) - 1 - _MOST_LARGER) - _MOST_SMALLER)
    steps, chosen = solution.trace[first : place + _MOST_LARGER + 1], place - first
    plans = [plan_of(step) for step in steps]
    scenarios = [Scenario(size_text(plan, plans), plan) for plan in plans]
    today, *results = compared(workspace, study.current, *scenarios).simulations
    verdicts = [_verdict(*each) for each in zip(steps, results, strict=True)]
    st.header(markdown_text(size_sentence(plans, verdicts, study.current.plan)), anchor=False)
    st.write(markdown_text(_choice(scenarios[chosen].name, steps[chosen], verdicts[chosen])))
    _chart(results)
    starts = steps[0]["shift_starts"]
    rows = [_row(today, starts, "", steps[0]["cost_today"])]
    rows += [
        _row(result, starts, _KEEPS_UP[step["keeping_up"]], step["cost"])
        for step, result in zip(steps, results, strict=True)
    ]
    text_table(pd.DataFrame(rows))
    st.caption(
        markdown_text(
            f"{basis_of(results[-1])}. Dashed lines are the standards. "
            + " ".join(solution.notes[1:])
        )
    )
    shown = st.selectbox(
        "Show the plan with",
        range(len(plans)),
        chosen,
        lambda index: scenarios[index].name,
        key=f"size-{id(solution)}",
    )
    if shown == chosen:
        return run
    # The notes speak of the chosen size.
    other = replace(solution, plan=plans[shown], objective=steps[shown]["ambulances"], notes=())
    return replace(run, solution=other)


def _verdict(step: Step, result: Simulation) -> Verdict:
    verdicts = {each.verdict for each in result.standards} | {step["keeping_up"]}
    if "missed" in verdicts:
        return "missed"
    return "uncertain" if "uncertain" in verdicts else "met"


def _choice(size: str, step: Step, verdict: Verdict) -> str:
    if not step["enough"]:
        return f"On new calls like the training days no size was enough; {size} came nearest."
    text = f"The search chose {size}, on new calls like the training days"
    if step["cost"] is not None:
        extra = step["cost"] - step["cost_today"]
        text += (
            f". That costs {abs(extra):,.0f} a year {'more' if extra >= 0 else 'less'} than today"
        )
    doubts = {
        "missed": " By the figures below it misses a standard.",
        "uncertain": " By the figures below it is too close to call.",
    }
    return f"{text}.{doubts.get(verdict, '')}"


def _chart(results: Sequence[Simulation]) -> None:
    shares = [
        (index, each.standard)
        for index, each in enumerate(results[0].standards)
        if each.standard.statistic == "share"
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


def _row(
    result: Simulation, starts: Sequence[int], keeps_up: str, cost: float | None
) -> dict[str, str]:
    return {
        "Fleet": result.scenario.name,
        "On duty": f"{result.scenario.plan.mean_units:.3g}",
        **_by_shift(result.scenario.plan, starts),
        **{
            each.standard.label: f"{estimate_text(each.achieved, achieved_text(each))}, "
            + each.verdict
            for each in result.standards
        },
        "Mean from the call": minutes_text(result.mean_min.value),
        "Keeps up": keeps_up,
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
