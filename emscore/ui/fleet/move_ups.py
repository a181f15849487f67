"""Today's move-up table: upload it, see how it was read, print it, or take it away."""

import streamlit as st

from emscore.io.move_ups import read_move_ups
from emscore.io.parsed import contents_of
from emscore.model.plan import table_of
from emscore.storage.file_roles import parsed_move_ups
from emscore.ui.data.files import MOVE_UPS, add_files
from emscore.ui.data.uploads import clear_uploads, uploads
from emscore.ui.fleet.editing import fix_proposed_sites
from emscore.ui.widgets.move_ups import offer_table, show_table
from emscore.ui.widgets.text import markdown_text
from emscore.workspace.workspace import Workspace


def upload_table(workspace: Workspace) -> None:
    for file in uploads(MOVE_UPS.label, MOVE_UPS.help, several=False):
        read = read_move_ups(file, workspace.study.region)
        fix_proposed_sites(workspace)
        # As read, so that it is stored even while the other files make no study.
        add_files(workspace, MOVE_UPS, [parsed_move_ups(read)])
        clear_uploads(MOVE_UPS.label)


def show_todays_table(workspace: Workspace) -> None:
    study, name = workspace.study, workspace.sources.settings.fleet.move_ups
    if not (name and (table := table_of(study.current.plan))):
        return
    st.subheader("Today's move-up table", anchor=False)
    read = contents_of(
        workspace.sources.files[name], lambda file: read_move_ups(file, study.region)
    )
    for warning in read.warnings:
        st.warning(markdown_text(warning))
    left, right = st.columns([3, 2], gap="large")
    with left:
        show_table(study.region, table)
    with right:
        offer_table(study, table, "todays-table")
        st.button(
            "Forget this table",
            on_click=workspace.edit,
            args=({"fleet": {"move_ups": None}},),
            help="Today's ambulances then return to their own bases.",
        )
