import streamlit as st

from emscore.model.plan import Scenario
from emscore.model.rules import CoverageRedeployment
from emscore.ui.maps.replay import show_replay
from emscore.ui.redeployment import (
    show_adviser,
    show_gain_and_cost,
    static_twin,
    with_starting_plan,
)
from emscore.ui.widgets import method_form as form
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.method_result import finished_run, show_run

RESULT, COST, ADVISER, REPLAY = "Against today", "Gain and cost to crews", "Adviser", "Replay a day"

with page("redeployment") as workspace:
    with st.container(border=True):
        method = form.choose_method(
            workspace, "redeployment", form.usable_methods(workspace, "redeployment")
        )
        form.run_button(workspace, "redeployment", method, form.enter_options(workspace, method))
    run = finished_run(workspace, "redeployment")

    left, right = st.columns([3, 2], gap="large", vertical_alignment="bottom")
    views = [RESULT, COST, ADVISER, REPLAY] if workspace.study.log else [RESULT, ADVISER]
    view = left.segmented_control(
        "View", views, default=RESULT, required=True, label_visibility="collapsed"
    )
    with right:
        run = with_starting_plan(workspace, run)
    plan, rule = run.solution.plan, run.solution.plan.redeployment
    assert isinstance(rule, CoverageRedeployment)
    if view == COST:
        show_gain_and_cost(workspace, plan, rule)
    elif view == ADVISER:
        show_adviser(workspace, plan, rule)
    elif view == REPLAY:
        show_replay(workspace, [static_twin(plan), Scenario("Redeploying", plan)])
    else:
        show_run(workspace, "redeployment", run)
