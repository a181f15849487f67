import streamlit as st

from emscore.methods.papers.reservation.tiers import standards_by_priority
from emscore.model.errors import InputError
from emscore.ui.reservation import SWEEP, show_sweep, sweep_button
from emscore.ui.widgets import method_form as form
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.method_result import finished_run, show_run
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import markdown_text

with page("reservation") as workspace:
    try:
        standards_by_priority(workspace.study)
    except InputError as reason:
        st.info(markdown_text(reason))
        link("data", "Go to Data")
        st.stop()
    with st.container(border=True):
        methods = form.usable_methods(workspace, "reservation")
        methods.insert(1, SWEEP)
        method = form.choose_method(workspace, "reservation", methods)
        options = form.enter_options(workspace, method)
        if method is SWEEP:
            sweep_button(workspace, options)
        else:
            form.run_button(workspace, "reservation", method, options)
    run = finished_run(workspace, "reservation")
    show_run(workspace, "reservation", show_sweep(workspace, run, run.sweep) if run.sweep else run)
