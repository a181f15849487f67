"""The ways of working, as levers. Each starts at the study's own."""

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from emscore.model.plan import Conditions, table_of, without_table
from emscore.ui.what_if.edits import Edits
from emscore.ui.widgets.move_ups import show_table
from emscore.ui.widgets.ways import MOVE_DELAY
from emscore.wording.plans import conditions_text

_MOST_HELD_PRIORITIES = 6


def edit_ways(edits: Edits) -> None:
    now = edits.draft.conditions.operations(edits.study.operations)
    left, right = st.columns(2)
    left.number_input(
        "Meal break (min)",
        0.0,
        240.0,
        step=5.0,
        format="%g",
        help="Taken at a base. The unit is not sent meanwhile.",
        **_lever(edits, "break_min", float(now.break_min)),
    )
    right.number_input(
        "Break due after (hours)",
        0.5,
        24.0,
        step=0.5,
        format="%g",
        disabled=not now.break_min,
        help="Since the shift began, or the last break ended.",
        **_lever(edits, "break_after_hours", float(now.break_after_hours)),
    )
    left.number_input(
        "Speed back to base, as a share of that with sirens",
        0.01,
        2.0,
        step=0.05,
        **_lever(edits, "return_speed", max(0.01, float(now.return_speed))),
    )
    right.number_input(
        "Further variation between days",
        0.0,
        1.0,
        step=0.05,
        help="On top of the log's own. 0.2 puts two days in three within 20% of their usual.",
        **_lever(edits, "extra_day_spread", float(edits.draft.conditions.extra_day_spread)),
    )
    left.number_input(**MOVE_DELAY, **_lever(edits, "move_delay_min", float(now.move_delay_min)))
    st.checkbox(
        "Divert units to priority 1",
        help="A unit on its way to a less urgent call may be taken. That call waits again.",
        **_lever(edits, "divert", now.divert),
    )
    _holds(edits, dict(now.hold))
    _move_ups(edits)


def _move_ups(edits: Edits) -> None:
    """The starting plan's table, or else today's, as the changes so far have left it."""
    drafts = (edit.draft.plan for edit in reversed(edits.changes))
    plans = (*drafts, edits.start.plan, edits.study.current.plan)
    if (table := next(filter(None, map(table_of, plans)), None)) is None:
        return
    key, otherwise = "what-if-move-ups", without_table(edits.start.plan).redeployment

    def entered() -> None:
        is_on = st.session_state[key]
        text = f"{'With' if is_on else 'Without'} the move-up table"
        edits.make(text, lambda draft: draft.with_rule(table if is_on else otherwise), key)

    st.session_state[key] = table_of(edits.draft.plan) is not None
    if st.checkbox("Follow the move-up table", key=key, on_change=entered):
        with st.expander("The move-up table"):
            show_table(edits.shown_region, table)


def _holds(edits: Edits, held: dict[int, int]) -> None:
    log = edits.study.log
    priorities = [] if log is None else np.unique(log.calls.priority)[1:].tolist()
    columns = st.columns(2)
    for number, priority in enumerate(priorities[-_MOST_HELD_PRIORITIES:]):

        def with_this(free: int | None, priority: int = priority) -> tuple[tuple[int, int], ...]:
            others = [each for each in held.items() if each[0] != priority]
            return tuple(sorted(others if free is None else [*others, (priority, free)]))

        columns[number % 2].number_input(
            f"Hold priority {priority} while this many or fewer are free",
            0,
            5000,
            None,
            placeholder="Never held",
            **_lever(edits, "hold", held.get(priority), f"-{priority}", with_this),
        )


def _lever(
    edits: Edits,
    name: str,
    shown: object,
    suffix: str = "",
    value_of: Callable[[Any], object] = lambda entered: entered,
) -> dict[str, Any]:
    """What makes a widget show the draft, and turn an entry into a change."""
    key = f"what-if-{name}{suffix}"

    def entered() -> None:
        value = value_of(st.session_state[key])
        change: dict[str, Any] = {name: value}
        text = conditions_text(edits.region, Conditions(**change)) or "days that vary as usual"
        if value == getattr(edits.study.operations, name, None):
            change[name] = None
        edits.make(f"With {text}", lambda draft: draft.under(**change), name)

    st.session_state[key] = shown
    return {"key": key, "on_change": entered}
