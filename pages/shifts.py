import streamlit as st

from emscore.methods.rostering.cheapest import CHEAPEST_ROSTER
from emscore.ui.shifts.steps import show_roster
from emscore.ui.widgets import method_form as form
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.method_result import finished_run

with page("shifts") as workspace:
    workspace.study.require_log()
    with st.container(border=True):
        method = form.choose_method(workspace, "shifts", form.usable_methods(workspace, "shifts"))
        # The nearest roster is worth seeing even if none is enough.
        start = {"or_nearest": True} if method is CHEAPEST_ROSTER else {}
        form.run_button(workspace, "shifts", method, form.enter_options(workspace, method, start))
    show_roster(workspace, finished_run(workspace, "shifts"))
