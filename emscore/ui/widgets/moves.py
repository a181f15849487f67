"""What a plan changes, as instructions by call sign."""

import streamlit as st

from emscore.fleet.naming import study_with
from emscore.model.plan import Scenario, table_of
from emscore.model.study import Study
from emscore.ui.widgets.move_ups import show_table
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import bullets, markdown_text
from emscore.wording.move_ups import table_change_text
from emscore.wording.moves import NO_MOVES, guess_caveat, instructions

_SHOWN_AT_FIRST = 7


def show_moves(study: Study, before: Scenario, after: Scenario) -> None:
    shown = study_with(study, before, after)
    lines = list(instructions(shown, before.plan, after.plan).values())
    if lines or table_of(after.plan) != table_of(before.plan):
        show_guess_caveat(study)
    _show_lines(lines)
    if change := table_change_text(before.plan, after.plan):
        st.write(change)
    if table := table_of(after.plan):
        with st.expander("The plan's move-up table"):
            show_table(shown.region, table)


def _show_lines(lines: list[str]) -> None:
    if not lines:
        st.write(NO_MOVES)
        return
    bullets(lines[:_SHOWN_AT_FIRST])
    if rest := lines[_SHOWN_AT_FIRST:]:
        with st.expander(f"And {len(rest)} more, of {len(lines)} in all"):
            bullets(rest)


def show_guess_caveat(study: Study) -> None:
    if caveat := guess_caveat(study):
        st.warning(markdown_text(caveat), icon=":material/help:")
        link("fleet", "Say where your ambulances wait")
