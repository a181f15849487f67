"""Units on duty against the need, and what the shifts do to crews."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from emscore.analysis.comparison import Difference
from emscore.analysis.shifts import ShiftComparison, shifts_compared
from emscore.model.arrays import WEEK_HOURS, Floats
from emscore.model.unit import WEEKDAYS
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets.text import chart_text, text_table
from emscore.ui.widgets.waiting import derived
from emscore.wording import colours
from emscore.wording.shifts import CREWS_TEXT, NEED_TEXT, crew_summary, crew_texts
from emscore.workspace.workspace import Workspace


def shifts_of(workspace: Workspace, difference: Difference) -> ShiftComparison:
    key = ("shifts", difference.baseline.scenario, difference.other.scenario)
    return derived(workspace, key, "Following the crews", lambda _: shifts_compared(difference))


def show_hours_and_crews(
    workspace: Workspace, difference: Difference, tints: tuple[str, str]
) -> None:
    shifts = shifts_of(workspace, difference)
    st.subheader("On duty against the need", anchor=False)
    _chart(shifts, tints)
    if shifts.need:
        st.caption(NEED_TEXT)
    st.subheader("What it does to crews", anchor=False)
    with st.columns([3, 2])[0]:
        text_table(crew_summary(shifts))
    has_breaks = shifts.study.operations.break_min
    st.caption(CREWS_TEXT + ("" if has_breaks else " The study has no meal breaks to count."))
    with st.expander("Each crew's shift, the busiest first"):
        st.dataframe(crew_texts(shifts), hide_index=True)


def _chart(shifts: ShiftComparison, tints: tuple[str, str]) -> None:
    hours = np.arange(WEEK_HOURS + 1)
    when = [f"{WEEKDAYS[hour // 24 % 7]} {hour % 24:02}:00" for hour in hours]
    shared = {"text": when, "hovertemplate": "%{text}: %{y:.3~g}", "line_shape": "hv"}

    def closed(by_hour: Floats) -> Floats:
        return np.append(by_hour, by_hour[-1])

    figure = go.Figure()
    if need := shifts.need:
        for name, values, fill in (
            ("Need", need.units.astype(np.float64), colours.NEED),
            ("On a job, on average", need.busy, colours.ON_A_JOB),
        ):
            style = {"fill": "tozeroy", "fillcolor": fill, "mode": "lines", "line_width": 0}
            figure.add_trace(go.Scatter(x=hours, y=closed(values), name=name, **style, **shared))
    for name, tint, values in zip(shifts.names, tints, shifts.on_duty, strict=True):
        figure.add_trace(charts.line(Series(name, tint, None), hours, closed(values), **shared))
    figure.update_xaxes(
        tickvals=hours[:-1:12],
        ticktext=[WEEKDAYS[hour // 24] if hour % 24 else "00:00" for hour in hours[:-1:12]],
        range=[0, WEEK_HOURS],
    )
    units = f"{chart_text(shifts.unit_type)} units" if shifts.unit_type else "Ambulances"
    charts.show(figure, "Hour of the week", units, "on-duty")
