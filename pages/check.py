import streamlit as st

from emscore.analysis.check import check_table
from emscore.ui import check as view
from emscore.ui.data.signs import offer_signs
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
    offer_signs(workspace, explain=check.places is None)
    view.show_days(check)
    if check.places is not None:
        if len(table := check_table(check)):
            text_table(table)
        if not check.fleet.empty:
            left, right = st.columns(2, gap="large")
            with left:
                st.subheader("Units at work", anchor=False)
                view.show_by_hour(check.by_hour, "_at_work", "Units at work")
                st.caption(
                    "A log shows jobs, not shifts. So on both sides a unit is at work between jobs "
                    "less than four hours apart, and a call has waited if it goes to a unit the "
                    "moment that clears."
                )
            if not check.units.empty:
                with right:
                    st.subheader("Each unit's workload", anchor=False)
                    view.show_units(check)
                view.list_units(check)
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
    st.subheader("Fitted values", anchor=view.FITTED_VALUES)
    view.edit_calibration(workspace)
    link("fleet", "Correct today's units and shifts")
    link("data", "Correct the bases or the roads")
