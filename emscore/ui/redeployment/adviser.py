"""The adviser, with which a dispatcher can follow a rule that seeks cover."""

import html
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd
import streamlit as st

from emscore.model.plan import Plan
from emscore.model.region import Base, Hospital, Region
from emscore.model.rules import CoverageRedeployment
from emscore.model.unit import WEEKDAYS
from emscore.simulation.rules.adviser import advise, standing_table
from emscore.ui.maps.canvas import Canvas
from emscore.ui.maps.layers import draw_advice, shade_coverage
from emscore.ui.widgets.downloads import download, download_table
from emscore.ui.widgets.text import markdown_text, text_table
from emscore.workspace.workspace import Workspace

_Seats = dict[str, tuple[str, int]]
"""By label, a base and the number of a place in it."""
_PRINT_STYLE = (
    "body{font:12pt sans-serif}table{border-collapse:collapse}td,th{border:1px solid "
    "#999;padding:4pt;text-align:left}tr{break-inside:avoid}"
)


def show_adviser(workspace: Workspace, plan: Plan, rule: CoverageRedeployment) -> None:
    study, bases = workspace.study, workspace.study.region.bases
    free: dict[str, int] = workspace.choices.setdefault(("free", plan), {})
    left, right = st.columns([3, 2], gap="large")
    with right:
        hour = _hour_of_week() if rule.by_time_of_day else 0
        seats, key = _seats(workspace, rule, plan), f"free-{hash(plan)}"
        _mark_free_units(seats, key, free, plan.fleet_size)
        counts = np.array([free.get(base.id, 0) for base in bases])
        node = _cleared_at(study.region) if rule.drive_penalty else None
        home = _own_base(study.region, plan) if rule.min_gain else None
        advice = advise(study, rule, counts, hour, node, home)
        best = advice.base
        sent = Counter(free) + Counter([] if best is None else [bases[best].id])
        with st.container(horizontal=True):
            for label, units in (("Send it", sent), ("All at home", plan.units), ("None", {})):
                is_idle = units == free or sum(units.values()) > plan.fleet_size
                st.button(label, on_click=_mark, args=(seats, key, units), disabled=is_idle)
    with left:
        st.subheader(markdown_text(advice.sentence), anchor=False)
        st.write(markdown_text(advice.reason))
        canvas = Canvas(study.region)
        shade_coverage(canvas, study, free, rule.reach_min, "Free ambulances")
        draw_advice(canvas, counts, advice.gains, best)
        canvas.show("adviser-map")
    with right:
        if advice.ranked:
            text_table(advice.table)
    st.subheader("Where to stand, for each number that is free", anchor=False)
    if rule.drive_penalty or rule.min_gain:
        st.caption(
            "This table cannot know where a crew comes free or which base is its own, so the "
            "advice above may differ from it."
        )
    table = standing_table(study, rule, plan.fleet_size, hour)
    when = f", {WEEKDAYS[hour // 24]} {hour % 24:02}:00" if rule.by_time_of_day else ""
    with st.container(horizontal=True):
        download(
            "Download it to print",
            "where-to-stand.html",
            lambda: _printable(study.name + when, table),
            "standing-html",
        )
        download_table("Download it as CSV", "where-to-stand.csv", lambda: table)
    text_table(table)


def _cleared_at(region: Region) -> int:
    places: list[Hospital | Base] = [*region.hospitals, *region.bases]
    return st.selectbox(
        "It has come free at or near", places, format_func=lambda each: each.name
    ).node


def _own_base(region: Region, plan: Plan) -> int:
    homes = list(plan.peak_units)
    return region.base_index[st.selectbox("Its own base", homes, 0, region.base_labels.__getitem__)]


def _hour_of_week() -> int:
    day, hour = st.columns(2)
    return 24 * WEEKDAYS.index(day.selectbox("Day", WEEKDAYS)) + hour.selectbox(
        "Hour", range(24), 12
    )


def _seats(workspace: Workspace, rule: CoverageRedeployment, plan: Plan) -> _Seats:
    region = workspace.study.region
    bases = [
        region.bases[region.base_index[base]]
        for base in dict.fromkeys([*rule.bases, *plan.peak_units])
    ]
    names = Counter(base.name for base in bases)
    return {
        base.name + f" [{base.id}]" * (names[base.name] > 1) + f" ({seat})" * (seat > 1): (
            base.id,
            seat,
        )
        for base in bases
        for seat in range(1, min(plan.fleet_size, base.capacity or plan.fleet_size) + 1)
    }


def _mark(seats: _Seats, key: str, units: Mapping[str, int]) -> None:
    st.session_state[key] = [
        label for label, (base, seat) in seats.items() if seat <= units.get(base, 0)
    ]


def _mark_free_units(seats: _Seats, key: str, free: dict[str, int], most: int) -> None:
    """Keeps `free` up to date, because Streamlit forgets the box on leaving the page."""
    if key not in st.session_state:
        _mark(seats, key, free)
    marked = st.multiselect(
        "Where the free ambulances are, or are heading",
        list(seats),
        key=key,
        max_selections=most,
        placeholder="None is free",
    )
    free.clear()
    free.update(Counter(seats[label][0] for label in marked))


def _printable(study_name: str, table: pd.DataFrame) -> bytes:
    title = f"Where free ambulances should stand: {html.escape(study_name)}"
    head = (
        f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{_PRINT_STYLE}</style>'
    )
    return f"{head}<h1>{title}</h1>{table.to_html(index=False)}".encode()
