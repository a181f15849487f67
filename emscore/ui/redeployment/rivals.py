"""Every kind of rule on one chart: its gain, against the moves that it asks of crews."""

import pandas as pd
import streamlit as st

from emscore.methods.rival_rules import (
    SEARCHED,
    TODAYS_TABLE,
    RuleResult,
    rival_rules,
    rule_results,
)
from emscore.model.plan import Redeployment
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets.moves import show_guess_caveat
from emscore.ui.widgets.text import text_table
from emscore.ui.widgets.waiting import derived
from emscore.ui.widgets.ways import MOVE_DELAY
from emscore.wording import colours
from emscore.wording.figures import estimate_text, gain_text
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace

_TUNED_FOR, _DELAY = "rules tuned for", "delay of the rules"


def show_rivals(workspace: Workspace, run: Run) -> None:
    study, choices, usual_min = (
        workspace.study,
        workspace.choices,
        workspace.study.operations.move_delay_min,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = f"rivals-delay-{id(workspace)}-{usual_min}"
        st.session_state.setdefault(key, choices.get((_DELAY, usual_min), float(usual_min)))
        delay_min = choices[_DELAY, usual_min] = st.number_input(**MOVE_DELAY, key=key, width=340)
        tuned_min = choices.get((_TUNED_FOR, workspace.version))
        if tuned_min != delay_min:
            label = "Compare the rules" if tuned_min is None else "Search again for this delay"
            if st.button(label, type="primary" if tuned_min is None else "secondary"):
                choices[_TUNED_FOR, workspace.version] = delay_min
                st.rerun()
    if tuned_min is None:
        st.caption(
            "This finds a move-up table and a dynamic rule for today's units, which takes up to a "
            "minute, and sets them beside dynamic MEXCLP and any table that you use today."
        )
        return
    known = _known(workspace, run) if tuned_min == usual_min else {}
    rules = derived(
        workspace,
        ("rival rules", tuned_min, *known.items()),
        "Finding the rules",
        lambda progress: rival_rules(study, tuned_min, known, progress),
    )
    results = derived(
        workspace,
        ("rule results", delay_min, *rules.items()),
        "Simulating the rules",
        lambda progress: rule_results(study, rules, delay_min, progress),
    )
    show_guess_caveat(study)
    _show(results)
    st.caption(
        "All have today's units and home bases, and the same calls. Bars are 95% intervals. A move "
        "is a drive to a base other than the crew's own, or any move of a waiting crew. Dynamic "
        "MEXCLP moves only crews that have just cleared, so the delay does not touch it. The best "
        f"table and the best dynamic rule were found for a delay of {tuned_min:g} min."
    )


def _known(workspace: Workspace, run: Run) -> dict[str, Redeployment]:
    """The page's own rule, if it was made for today's units."""
    plan, today = run.solution.plan, workspace.study.current.plan
    is_for_today = run.version == workspace.version and plan.hours_by_base == today.hours_by_base
    return (
        {run.method.name: plan.redeployment} if is_for_today and run.method.name in SEARCHED else {}
    )


def _show(results: list[RuleResult]) -> None:
    tints = iter(colours.SCENARIOS)
    points = [
        Series(
            each.name,
            colours.CURRENT if each.name == TODAYS_TABLE else next(tints),
            (each.crews.moves, each.gain.times(100)),
        )
        for each in results
    ]
    charts.gain_against_moves(points)
    rows = {
        "Rule": [each.name for each in results],
        "Calls a year on time, against returning home": [
            estimate_text(each.calls_a_year, gain_text) for each in results
        ],
        "Moves in 12 hours": [f"{each.crews.moves:.1f}" for each in results],
        "Of a waiting crew": [f"{each.crews.waiting_moves:.1f}" for each in results],
        "Minutes driving to a base": [f"{each.crews.driving_min:.0f}" for each in results],
    }
    text_table(pd.DataFrame(rows))
