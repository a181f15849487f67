"""On Overview: the best one, two and three changes to today's plan."""

import streamlit as st

from emscore.analysis.comparison import Difference, compare, two_digits
from emscore.methods.search.few_moves import best_few_moves
from emscore.model.plan import Scenario
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.ui.widgets.text import bullets, markdown_text
from emscore.ui.widgets.waiting import derived
from emscore.wording.figures import interval_text
from emscore.wording.moves import moves_in_brief
from emscore.workspace.workspace import Workspace

_NAMES = ("The best single move", "The best two moves", "The best three moves")


def show_best_changes(workspace: Workspace) -> None:
    study = workspace.study
    st.subheader("The best changes to make", anchor=False)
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
        "training "
        "days, and their gain is measured on the held-out days."
    )


def _found(study: Study, progress: Progress) -> tuple[Difference, ...]:
    scenarios = list(map(Scenario, _NAMES, best_few_moves(study, progress)))
    return compare(study, [study.current, *scenarios]).differences if scenarios else ()


def _calls(calls: float) -> str:
    return f"{two_digits(calls):+,.0f}"


def _card(workspace: Workspace, difference: Difference) -> None:
    scenario, gain = difference.other.scenario, difference.on_time_per_year
    st.metric(f"{scenario.name}: calls a year on time", _calls(gain.value))
    is_clear = gain.low is not None and gain.low > 0
    doubt = "" if is_clear else ":gray-badge[:material/help: May be chance] "
    st.markdown(doubt + markdown_text(interval_text(gain, _calls)))
    bullets(moves_in_brief(workspace.study.region, workspace.study.current.plan, scenario.plan))
    is_saved = any(each.scenario.plan == scenario.plan for each in workspace.saved.values())
    st.space("stretch")
    if st.button(
        "Saved" if is_saved else "Save as scenario", key=f"save-{scenario.name}", disabled=is_saved
    ):
        workspace.save(scenario.name, scenario.plan)
        st.rerun()
