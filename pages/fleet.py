import streamlit as st

from emscore.fleet.naming import roster_of
from emscore.model.plan import table_of
from emscore.ui.fleet import editing, move_ups
from emscore.ui.fleet.timeline import show_timeline
from emscore.ui.widgets.frame import errors_shown, page
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import markdown_text
from emscore.wording.fleet import fleet_sentence, origin_text

with page("fleet") as workspace:
    study, units = workspace.study, roster_of(workspace.study)
    left, middle, right = st.columns([5, 2, 2], gap="medium")
    with middle, errors_shown():
        editing.upload_roster(workspace)
    with right, errors_shown():
        move_ups.upload_table(workspace)
    if study.current_is_assumed:
        with left, errors_shown():
            st.header("How many ambulances do you have, and where?", anchor=False)
            st.write(
                "Your files do not say. Upload a roster, or give each base its number. Until "
                f"then a default stands in. {fleet_sentence(study, units)}"
            )
            editing.ask_numbers(workspace)
    else:
        left.header(markdown_text(fleet_sentence(study, units)), anchor=False)
        left.markdown(markdown_text(origin_text(study)))
        if table_of(study.current.plan):
            left.write("They follow a move-up table, which is shown below.")
        if study.posts_are_unknown:
            st.warning(
                "These ambulances roam, and the log does not show where they wait. The bases "
                "below are a guess, and so is any advice to move them. Upload your posting plan "
                "under Move-up table, above, or correct the bases in the roster.",
                icon=":material/help:",
            )
        with errors_shown():
            editing.offer_rows_as_units(workspace)
        show_timeline(study, units, study.log and study.log.jobs)
    move_ups.show_todays_table(workspace)
    st.subheader("Correct the roster", anchor=False)
    with errors_shown():
        editing.edit_roster(workspace, units)
    editing.offer_roster(workspace, units)
    link("overview", "See the best moves for this fleet")
