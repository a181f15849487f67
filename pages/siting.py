import streamlit as st

from emscore.ui.siting import add_candidates, at_chosen_step, show_steps
from emscore.ui.widgets import method_form as form
from emscore.ui.widgets.frame import errors_shown, page
from emscore.ui.widgets.method_result import finished_run, show_run

with page("siting") as workspace:
    bases = workspace.study.region.bases
    built = sum(base.status != "candidate" for base in bases)
    # With both bases and candidates the usual question is what to add; otherwise, what to choose.
    start = (
        {"keep_existing": True, "bases": min(built + 3, len(bases))}
        if 0 < built < len(bases)
        else {}
    )
    methods = form.usable_methods(workspace, "siting")
    with errors_shown():
        add_candidates(workspace)
    with st.container(border=True):
        method = form.choose_method(workspace, "siting", methods)
        options = form.enter_options(workspace, method, start)
        with st.container(horizontal=True):
            form.run_button(workspace, "siting", method, options)
            if "bases" in options:
                rivals = [each for each in methods if "bases" in each.options.model_fields]
                form.contest_button(workspace, "siting", rivals, options)
    run = at_chosen_step(finished_run(workspace, "siting"))
    show_run(workspace, "siting", run, lambda: show_steps(workspace, run))
