"""Say what today's fleet is: upload a roster, correct the table, or give each base its number."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from emscore.io.files import File
from emscore.io.roster import read_roster, roster_csv, roster_xlsx
from emscore.io.shifts import units_of_shifts
from emscore.model.plan import Plan
from emscore.model.study import Study
from emscore.model.unit import Shift, Unit
from emscore.ui.data.editors import bases_table, use_bases
from emscore.ui.data.files import ROSTER, add_files
from emscore.ui.data.uploads import clear_uploads, uploads
from emscore.ui.widgets.downloads import download
from emscore.ui.widgets.roster import edited_units, roster_editor
from emscore.wording.fleet import CERTAINTIES
from emscore.workspace.workspace import Workspace


def use_roster(workspace: Workspace, units: Sequence[Unit], file: File | None = None) -> None:
    """Make these units today's plan. `file` is the one that they were read from."""
    Plan.from_roster(units).check(workspace.study.region)
    fix_proposed_sites(workspace)
    add_files(workspace, ROSTER, [file or File("roster (edited).csv", roster_csv(units))])


def fix_proposed_sites(workspace: Workspace) -> None:
    """They move with the log, and whatever names them would move too."""
    if workspace.sources.settings.places.bases is None:
        use_bases(workspace, bases_table(workspace.study).drop(columns="units"))


def upload_roster(workspace: Workspace) -> None:
    for file in uploads(ROSTER.label, ROSTER.help, several=False):
        use_roster(workspace, read_roster(file, workspace.study.region), file)
        clear_uploads(ROSTER.label)


def offer_rows_as_units(workspace: Workspace) -> None:
    """For a table of shifts, whose made-up units may each work parts of several rows."""
    rows, plan = workspace.sources.settings.shifts, workspace.study.current.plan
    if rows and plan.periods and not plan.roster:
        st.info(
            "Your table of shifts is worked by as few units as it needs, so one unit may serve "
            "several bases. With a unit for each row, the timeline and the advice are plainer. "
            "The figures may change a little, since a crew then starts on time when another "
            "runs over."
        )
        if st.button("Give each row its own units", type="primary"):
            use_roster(workspace, units_of_shifts(rows))
            st.rerun()


def edit_roster(workspace: Workspace, units: Sequence[Unit]) -> None:
    study, key = workspace.study, f"roster-{id(workspace)}-{workspace.version}"
    with st.form(key, border=False):
        edited = roster_editor(study, units, f"{key}-table", _remarks(study))
        if st.form_submit_button("Save as today's roster", type="primary"):
            use_roster(workspace, edited_units(study, edited))
            st.rerun()


def offer_roster(workspace: Workspace, units: Sequence[Unit]) -> None:
    settings = workspace.sources.settings
    with st.container(horizontal=True):
        download("Download as CSV", "roster.csv", lambda: roster_csv(units), "roster-csv")
        download("Download as a workbook", "roster.xlsx", lambda: roster_xlsx(units), "roster-xlsx")
        if settings.fleet.roster or settings.shifts:
            st.button(
                "Forget this roster",
                on_click=workspace.edit,
                args=({"fleet": {"roster": None}, "shifts": []},),
                help="Today's plan then comes from the bases' units or the log again.",
            )
        elif (inference := workspace.study.inference) and not inference.guesses:
            st.button("Infer it again, by call sign", on_click=workspace.edit, args=({},))


def ask_numbers(workspace: Workspace) -> None:
    """The quickest true answer, for a service whose ambulances are on duty at all hours."""
    region = workspace.study.region
    bases = [region.bases[index] for index in region.bases_in_use]
    table = pd.DataFrame({"Base": [region.base_labels[base.id] for base in bases], "units": 0})
    count = st.column_config.NumberColumn(
        "Ambulances, at all hours", min_value=0, max_value=99, step=1
    )
    with st.form(f"numbers-{id(workspace)}-{workspace.version}", border=False):
        edited = st.data_editor(
            table, hide_index=True, disabled=["Base"], width=520, column_config={"units": count}
        )
        if st.form_submit_button("Use these numbers", type="primary"):
            units = [
                Unit(f"{region.base_labels[base.id]} {number + 1}", (Shift(base.id),))
                for base, total in zip(bases, edited["units"].fillna(0), strict=True)
                for number in range(int(total))
            ]
            use_roster(workspace, units)
            st.rerun()


def _remarks(study: Study) -> dict[str, dict[str, str]]:
    """How sure each guess is, by column and call sign."""
    if study.inference is None or not study.inference.guesses:
        return {}
    guesses, labels = study.inference.guesses.items(), study.region.base_labels
    return {
        "Its base is": {name: CERTAINTIES[guess.base] for name, guess in guesses},
        "Or else": {
            name: labels[guess.runner_up] if guess.runner_up and guess.base != "sure" else ""
            for name, guess in guesses
        },
        "Its shifts are": {name: CERTAINTIES[guess.shifts] for name, guess in guesses},
        "Jobs": {name: f"{guess.jobs:,}" for name, guess in guesses},
        "Why": {name: guess.reason for name, guess in guesses},
    }
