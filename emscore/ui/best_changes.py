"""On Overview: the best one, two and three changes to today's plan."""

import streamlit as st

from emscore.analysis.comparison import Difference
from emscore.analysis.outlook import outlook
from emscore.methods.search.few_moves import best_few_moves
from emscore.model.plan import Scenario, table_of
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.ui.widgets.moves import show_guess_caveat
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import bullets, markdown_text
from emscore.ui.widgets.waiting import derived
from emscore.wording.costs import crew_cost, harms
from emscore.wording.figures import gain_text, interval_text
from emscore.wording.moves import instructions
from emscore.workspace.workspace import Workspace

_NAMES = ("The best single move", "The best two moves", "The best three moves")


def show_best_changes(workspace: Workspace) -> None:
    study = workspace.study
    st.subheader("The best changes to make", anchor=False)
    if study.current_is_assumed:
        st.write("Advice names your ambulances, and the log does not.")
        link("fleet", "Say how many ambulances you have, and where")
        return
    show_guess_caveat(study)
    if table_of(study.current.plan):
        st.write(
            "Your ambulances follow a move-up table, and these moves keep it. The table may "
            "matter more than their home bases."
        )
        link("redeployment", "Look for a better move-up table")
    differences = derived(
        workspace, "best changes", "Looking for them", lambda progress: _found(study, progress)
    )
    if not differences:
        st.write(
            "No move of one ambulance to another of today's bases does better in the simulator."
        )
        return
    for column, difference in zip(st.columns(len(_NAMES)), differences, strict=False):
        with column.container(border=True, gap="xsmall", height="stretch"):
            _card(workspace, difference)
    st.caption(
        "The same ambulances, at today's bases. The moves are chosen on new calls like the "
        "training days, and their gain is measured on many days built from the held-out calls."
    )


def _found(study: Study, progress: Progress) -> tuple[Difference, ...]:
    scenarios = list(map(Scenario, _NAMES, best_few_moves(study, progress)))
    return outlook(study).compare([study.current, *scenarios]).differences


def _card(workspace: Workspace, difference: Difference) -> None:
    scenario, gain = difference.other.scenario, difference.on_time_per_year
    st.metric(f"{scenario.name}: calls a year on time", gain_text(gain.value))
    is_clear = gain.low is not None and gain.low > 0
    doubt = "" if is_clear else ":gray-badge[:material/help: Not recommended: may be chance] "
    st.markdown(doubt + markdown_text(interval_text(gain, gain_text)))
    study = workspace.study
    bullets(list(instructions(study, study.current.plan, scenario.plan).values()))
    for harm in harms(difference):
        st.markdown(f":orange[:material/schedule:] {markdown_text(harm)}")
    st.caption(markdown_text(crew_cost(difference)))
    is_saved = any(each.scenario.plan == scenario.plan for each in workspace.saved.values())
    st.space("stretch")
    if st.button(
        "Saved" if is_saved else "Save as scenario", key=f"save-{scenario.name}", disabled=is_saved
    ):
        workspace.save(scenario.name, scenario.plan)
        st.rerun()
