import streamlit as st

from emscore.ui.data import account, editors, ways
from emscore.ui.data.driving import show_driving
from emscore.ui.data.files import show_files
from emscore.ui.data.questions import show_questions
from emscore.ui.data.reading import show_reading
from emscore.ui.data.signs import offer_signs
from emscore.ui.data.stored import show_stored
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.server import open_studies
from emscore.ui.widgets.text import markdown_text
from emscore.ui.widgets.waiting import show_progress

READING, SETTINGS = "Columns and priorities", "Travel and operations"
SECTIONS = [
    "Summary",
    READING,
    "Rows set aside",
    "Bases",
    "Driving times",
    "Standards",
    "Ways of working",
    SETTINGS,
]

with page("data", needs_study=False) as workspace:
    show_files(workspace)
    show_stored(open_studies())
    reading, assembled = workspace.reading, workspace.assembled
    if reading is None:
        st.info("Start with an incident log. Everything else is optional.")
        st.stop()
    if reading.running:
        show_progress(reading, "reading")
        st.stop()
    is_asking = show_questions(workspace)
    if reading.error and not is_asking:
        kept = " The other pages still use the data as it was before." if assembled else ""
        st.error(markdown_text(f"{reading.error}{kept}"))
        if reading.cancelled:
            st.button("Read again", on_click=workspace.open, args=(workspace.sources,))
    elif assembled and not reading.error:
        account.show_counts(assembled)

    offered = SECTIONS if assembled else [READING, SETTINGS]
    last = workspace.choices.get("data section")
    section = st.segmented_control(
        "Section",
        offered,
        default=last if last in offered else READING if reading.error else offered[0],
        required=True,
        key=f"section-{id(workspace)}-{len(offered)}",
        label_visibility="collapsed",
    )
    if assembled:
        workspace.choices["data section"] = section
    if section == READING:
        show_reading(workspace)
    elif section == SETTINGS or assembled is None:
        editors.edit_operations(workspace)
    elif section == "Rows set aside":
        account.show_rows(assembled.imported)
    elif section == "Bases":
        editors.edit_bases(workspace)
    elif section == "Driving times":
        show_driving(assembled.study)
    elif section == "Standards":
        editors.edit_standards(workspace)
    elif section == "Ways of working":
        offer_signs(workspace, explain=True)
        ways.edit_ways(workspace)
        ways.edit_types(workspace)
    else:
        account.show_summary(assembled)
