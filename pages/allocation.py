import streamlit as st

from emscore.methods.search.fleet_curve import BEST_FLEET
from emscore.ui.fleet_curve import show_curve
from emscore.ui.widgets import method_form as form
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.method_result import finished_run, show_run

with page("allocation") as workspace:
    methods = form.usable_methods(workspace, "allocation")
    with st.container(border=True):
        method = form.choose_method(workspace, "allocation", methods)
        # The curve is worth seeing even if no fleet on it is enough.
        start = {"units": None, "or_nearest": True} if method is BEST_FLEET else {}
        options = form.enter_options(workspace, method, start)
        with st.container(horizontal=True):
            form.run_button(workspace, "allocation", method, options)
            if method is not BEST_FLEET:
                rivals = [each for each in methods if each is not BEST_FLEET]
                form.contest_button(workspace, "allocation", rivals, options)
    run = finished_run(workspace, "allocation")
    if run.method is BEST_FLEET:
        run = show_curve(workspace, run)
    show_run(workspace, "allocation", run)
