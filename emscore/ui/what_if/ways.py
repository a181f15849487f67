"""The ways of working, as levers. Each starts at the study's own."""

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from emscore.model.plan import Conditions
from emscore.ui.what_if.edits import Edits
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
    st.checkbox(
        "Divert units to priority 1",
        help="A unit on its way to a less urgent call may be taken. That call waits again.",
        **_lever(edits, "divert", now.divert),
    )
    _holds(edits, dict(now.hold))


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
