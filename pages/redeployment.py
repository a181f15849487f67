import streamlit as st

from emscore.model.move_ups import MoveUpTable
from emscore.model.plan import Scenario
from emscore.model.rules import CoverageRedeployment
from emscore.ui.maps.replay import show_replay
from emscore.ui.redeployment.adviser import show_adviser
from emscore.ui.redeployment.posts import show_posts
from emscore.ui.redeployment.result import (
    show_gain_and_cost,
    show_rule,
    static_twin,
    with_starting_plan,
)
from emscore.ui.redeployment.rivals import show_rivals
from emscore.ui.widgets import method_form as form
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.method_result import finished_run, show_run

RESULT, COST, ADVISER, REPLAY = "Against today", "Gain and cost to crews", "Adviser", "Replay a day"
POSTS, RIVALS = "Posts by level", "Gain against moves"

with page("redeployment") as workspace:
    with st.container(border=True):
        method = form.choose_method(
            workspace, "redeployment", form.usable_methods(workspace, "redeployment")
        )
        form.run_button(workspace, "redeployment", method, form.enter_options(workspace, method))
    found = finished_run(workspace, "redeployment")
    rule = found.solution.plan.redeployment

    left, right = st.columns([3, 1], gap="large", vertical_alignment="bottom")
    views = [RESULT, COST, POSTS if isinstance(rule, MoveUpTable) else ADVISER, REPLAY, RIVALS]
    if workspace.study.log is None:
        views = [RESULT, views[2]]
    elif rule == "home":
        views = [RESULT, RIVALS]
    view = left.segmented_control(
        "View", views, default=RESULT, required=True, label_visibility="collapsed"
    )
    if view == RIVALS:
        show_rivals(workspace, found)
        st.stop()
    with right:
        run = with_starting_plan(workspace, found)
    plan = run.solution.plan
    if view == COST:
        show_gain_and_cost(workspace, plan)
    elif view == ADVISER and isinstance(rule, CoverageRedeployment):
        show_adviser(workspace, plan, rule)
    elif view == POSTS and isinstance(rule, MoveUpTable):
        show_posts(workspace.study, plan, rule)
    elif view == REPLAY:
        show_replay(workspace, [static_twin(plan), Scenario("Redeploying", plan)])
    else:
        show_run(workspace, "redeployment", run, lambda: show_rule(workspace.study, plan))
