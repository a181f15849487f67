import streamlit as st

from emscore.analysis.outlook import outlook
from emscore.analysis.results import stated_of
from emscore.ui.best_changes import show_best_changes
from emscore.ui.maps.canvas import Canvas
from emscore.ui.maps.layers import draw_places, shade_lateness, show_plan_map
from emscore.ui.widgets import figures
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import markdown_text
from emscore.ui.widgets.waiting import derived
from emscore.wording import colours
from emscore.wording.figures import (
    late_press_remarks,
    standards_sentence,
    weakest_district_sentence,
)

with page("overview") as workspace:
    study = workspace.study
    if study.log is None:
        st.info("This study has no incident log, so it has coverage but no response times.")
        show_plan_map(study, study.current.plan, None, "overview-map")
        st.stop()

    today = derived(workspace, "today", "Simulating", lambda _: outlook(study).today)
    figures.lead(standards_sentence(today), today)
    figures.standard_cards(today, late_press_remarks(study))
    figures.caveats(workspace, [today], reassure=True)

    changes = st.container()
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.subheader("Where calls are late", anchor=False)
        canvas = Canvas(study.region)
        source = "observed" if outlook(study).observed else "simulated"
        shade_lateness(canvas, stated_of(today), f"Calls late, {source}")
        draw_places(canvas, study.current.plan)
        canvas.show("overview-map")
    with right:
        st.subheader("What to try next", anchor=False)
        if study.current_is_assumed:
            link("fleet", "Enter today's ambulances: this is a default")
        if study.current_is_inferred:
            link("fleet", "Check today's shifts: they are inferred from the log")
        if weakest := weakest_district_sentence(today):
            st.markdown(markdown_text(weakest))
        link("demand", "See where and when calls come")
        link("allocation", "Find a better allocation")
        link("siting", "See where a new base would help")
        link("redeployment", "Redeploy ambulances as they come free")
        if study.synthetic:
            link("data", "Bring your own incident log")
        figures.response_curves(study, [(today, colours.CURRENT)], "overview-curves")
    with changes:  # Last, as it takes longest.
        show_best_changes(workspace)
