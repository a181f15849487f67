import streamlit as st

from emscore.analysis.check import check_table
from emscore.ui import check as view
from emscore.ui.widgets.figures import model_check
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import text_table

with page("check") as workspace:
    if workspace.study.log is None:
        st.info("This study has no incident log, so there is nothing to check the model against.")
        st.stop()
    check = model_check(workspace)
    view.show_verdict(check)
    if check.places is not None:
        if not check.figures.empty:
            text_table(check_table(check))
        st.subheader("Response times by priority", anchor=False)
        view.show_curves(check)
        left, right = st.columns(2, gap="large")
        with left:
            st.subheader(f"By {check.places.kind}", anchor=False)
            view.show_places(check.places)
        with right:
            st.subheader("Each stage of a job", anchor=False)
            view.show_stages(check.stages)
        left, right = st.columns(2, gap="large")
        with left:
            st.subheader("Response by hour", anchor=False)
            view.show_by_hour(check.by_hour, "", "Mean response (min)")
        with right:
            st.subheader("Work by hour", anchor=False)
            view.show_by_hour(check.by_hour, "_busy", "Busy unit-hours per hour")
    st.subheader("Fitted values", anchor=False)
    view.edit_calibration(workspace)
    link("fleet", "Correct today's units and shifts")
    link("data", "Correct the bases or the roads")
