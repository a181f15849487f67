import streamlit as st

from emscore.ui.fleet_curve import FLEET_CURVE, curve_button, show_curve
from emscore.ui.widgets import method_form as form
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.method_result import finished_run, show_run

with page("allocation") as workspace:
    methods = form.usable_methods(workspace, "allocation")
    goals = [methods[0], FLEET_CURVE, *methods[1:]] if workspace.study.log else methods
    with st.container(border=True):
        method = form.choose_method(workspace, "allocation", goals)
        options = form.enter_options(workspace, method)
        if method is FLEET_CURVE:
            curve_button(workspace, options)
        else:
            with st.container(horizontal=True):
                form.run_button(workspace, "allocation", method, options)
                form.contest_button(workspace, "allocation", methods, options)
    run = finished_run(workspace, "allocation")
    show_run(workspace, "allocation", show_curve(workspace, run, run.curve) if run.curve else run)
