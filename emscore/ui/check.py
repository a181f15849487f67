"""The model check's charts, and the table in which fitted values are overridden."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from emscore.analysis.check import ModelCheck
from emscore.analysis.side_by_side import PlaceFit
from emscore.assembly.calibration import calibration_table
from emscore.model.standard import Standard
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets.text import bullets, chart_text, markdown_text
from emscore.wording import colours
from emscore.workspace.workspace import Workspace

_SIDES = {
    "simulated": Series("Simulated", colours.CURRENT, None),
    "observed": Series("Observed", colours.BETTER, None, dashed=True),
}
_BADGES = {
    "good": ":blue-badge[:material/check: Good fit]",
    "fair": ":orange-badge[:material/help: Fair fit]",
    "poor": ":red-badge[:material/close: Poor fit]",
    "unchecked": ":gray-badge[Not checked]",
}
_NAMED_PLACES, _MOST_CURVES = 3, 6


def show_verdict(check: ModelCheck) -> None:
    st.header(f"{markdown_text(check.verdict)} {_BADGES[check.grade]}", anchor=False)
    bullets(check.findings)
    if check.days:
        st.caption(
            f"Checked on {check.days}. The simulation is told when and where each call came, and "
            "its priority; all else comes from the training days."
        )


def show_curves(check: ModelCheck) -> None:
    assert check.observed is not None
    priorities = np.unique(check.observed.calls.priority)[:_MOST_CURVES].tolist()
    columns = st.columns(min(len(priorities), 3), gap="medium")
    curves = [series._replace(data=getattr(check, side)) for side, series in _SIDES.items()]
    for index, priority in enumerate(priorities):
        minutes = check.observed.minutes["received"][check.observed.calls.priority == priority]
        # A mean standard draws a plain line, here at the observed 90th percentile.
        marked = Standard(
            minutes=max(float(np.quantile(minutes, 0.9)), 1), statistic="mean", priority=priority
        )
        with columns[index % len(columns)]:
            charts.response_curves(marked, curves, f"check-curve-{priority}")
    st.caption("The upright line is the observed 90th percentile.")


def show_stages(stages: pd.DataFrame) -> None:
    bars = [
        go.Bar(
            x=stages[side],
            y=stages["stage"],
            orientation="h",
            name=series.name,
            marker_color=series.colour,
            texttemplate="%{x:.1f}",
            textposition="outside",
            cliponaxis=False,
            hoverinfo="skip",
        )
        for side, series in _SIDES.items()
    ]
    figure = go.Figure(bars).update_yaxes(autorange="reversed")
    charts.show(figure, "Mean minutes", "", "check-stages", 400)


def show_by_hour(table: pd.DataFrame, suffix: str, y_title: str) -> None:
    lines = [
        charts.line(series, table["hour"], table[side + suffix]) for side, series in _SIDES.items()
    ]
    figure = (
        go.Figure(lines).update_xaxes(dtick=3).update_yaxes(rangemode="tozero", hoverformat=".1f")
    )
    charts.show(figure, "Hour of the call", y_title, f"check-hours{suffix}", 320)


def show_places(places: PlaceFit) -> None:
    table = places.table.dropna()
    # Areas with a handful of calls would stretch the axes with nothing but chance.
    table = table[table["calls"] >= min(10, table["calls"].max())]
    misses = (table["simulated"] - table["observed"]).abs() / table["doubt"]
    # The worst of those that are off by more than chance, and the slowest and the fastest.
    is_named = (misses > 2) & (misses.rank(ascending=False, method="first") <= _NAMED_PLACES)
    is_named[[table["observed"].idxmin(), table["observed"].idxmax()]] = True
    names = table["name"].map(chart_text)
    dots = go.Scatter(
        x=table["observed"],
        y=table["simulated"],
        mode="markers+text",
        text=names.where(is_named, ""),
        textposition="top center",
        hovertext=names,
        hovertemplate="%{hovertext}: %{x:.1f} min observed, %{y:.1f} simulated<extra></extra>",
        marker={
            "color": colours.BETTER,
            "opacity": 0.7,
            "size": 6 + 20 * np.sqrt(table["calls"] / table["calls"].max()),
        },
        error_x={
            "array": 1.96 * table["doubt"],
            "color": colours.UNCLEAR,
            "thickness": 1,
            "width": 0,
        },
    )
    low, high = (
        float(each(table[["observed", "simulated"]].to_numpy())) for each in (np.min, np.max)
    )
    figure = go.Figure(dots).add_shape(
        type="line",
        x0=low - 1,
        y0=low - 1,
        x1=high + 1,
        y1=high + 1,
        line={"color": colours.UNCLEAR, "dash": "dot"},
    )
    charts.show(
        figure, "Observed mean response (min)", "Simulated mean response (min)", "check-places", 400
    )
    st.caption(
        "A perfect model puts every dot on the line. Larger dots have more calls, and the bars "
        "show how far chance alone moves one."
    )


def edit_calibration(workspace: Workspace) -> None:
    study, given = workspace.study, workspace.sources.settings.calibration.given
    bullets([text for text in study.assumptions if "fitted" in text or "Today's" in text])
    table = calibration_table(study.calibration)
    table["Your value"] = table["In use"].where(table["key"].isin(list(given)))
    key = f"calibration-{id(workspace)}-{workspace.version}"
    with st.form(key, border=False):
        edited = st.data_editor(
            table,
            hide_index=True,
            height="content",
            width=760,
            column_order=["Value", "In use", "Your value"],
            disabled=["Value", "In use"],
            placeholder="",
            key=f"{key}-table",
        )
        st.caption(
            "A value of yours holds, and the others are fitted around it. Clear it to have it "
            "fitted again."
        )
        if st.form_submit_button("Use these values"):
            changes: dict[str, object] = {}
            for name, rows in edited.groupby("key"):
                numbers = rows["Your value"].fillna(rows["In use"]).tolist()
                value = (
                    numbers
                    if isinstance(getattr(study.calibration, str(name)), tuple)
                    else numbers[0]
                )
                changes[str(name)] = value if rows["Your value"].notna().any() else None
            workspace.edit({"calibration": changes})
            st.rerun()
