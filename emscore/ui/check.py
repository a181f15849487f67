"""The model check's charts, and the table in which fitted values are overridden."""

from itertools import groupby

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from emscore.analysis.check import ModelCheck, units_table
from emscore.analysis.check.places import PlaceFit
from emscore.assembly.calibration import calibration_table
from emscore.model.standard import Standard
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import bullets, chart_text, markdown_text, text_table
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
_REMEDIES = {"fleet": "Mend it on the Fleet page", "data": "Mend it on the Data page"}
_NAMED_PLACES, _MOST_CURVES = 3, 6
FITTED_VALUES = "fitted-values"


def show_verdict(check: ModelCheck) -> None:
    st.header(f"{markdown_text(check.verdict)} {_BADGES[check.grade]}", anchor=False)
    for page, findings in groupby(check.details, lambda finding: finding.page):
        bullets([finding.text for finding in findings])
        if page == "check":
            st.markdown(f":material/tune: [Correct the fitted values below](#{FITTED_VALUES})")
        elif page:
            link(page, _REMEDIES[page])


def show_days(check: ModelCheck) -> None:
    if check.days:
        st.caption(
            f"Checked on {check.days}. The simulation is told when and where each call came, and "
            "its priority; all else comes from the training days. A gap that chance explains is "
            "no fault."
        )


def show_curves(check: ModelCheck) -> None:
    assert check.observed is not None
    reached = check.observed.select(np.isfinite(check.observed.minutes["received"]))
    priorities = np.unique(reached.calls.priority)[:_MOST_CURVES].tolist()
    columns = st.columns(min(len(priorities), 3), gap="medium")
    curves = [series._replace(data=getattr(check, side)) for side, series in _SIDES.items()]
    for index, priority in enumerate(priorities):
        minutes = reached.minutes["received"][reached.calls.priority == priority]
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
    charts.show(figure, "Hour of the day", y_title, f"check-hours{suffix}", 320)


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
    figure = _with_diagonal(go.Figure(dots), table[["observed", "simulated"]])
    charts.show(
        figure, "Observed mean response (min)", "Simulated mean response (min)", "check-places", 400
    )
    st.caption(
        "A perfect model puts every dot on the line. Larger dots have more calls, and the bars "
        "show how far chance alone moves one."
    )


def show_units(check: ModelCheck) -> None:
    units = check.units
    sides = units[["observed_hours", "simulated_hours"]]
    is_elsewhere = units["works_around"] != ""
    dots = [
        go.Scatter(
            x=own["observed_hours"],
            y=own["simulated_hours"],
            mode="markers",
            name=name,
            hovertext=own["call_sign"].map(chart_text),
            hovertemplate="%{hovertext}: %{x:.1f} observed, %{y:.1f} simulated<extra></extra>",
            marker={"color": colour, "opacity": 0.7, "size": 10, "symbol": symbol},
        )
        for own, name, colour, symbol in (
            (units[~is_elsewhere], "A unit", colours.BETTER, "circle"),
            (units[is_elsewhere], "A unit that works far from its base", colours.WORSE, "x"),
        )
        if len(own)
    ]
    figure = _with_diagonal(go.Figure(dots), sides)
    titles = "Observed busy hours a day", "Simulated busy hours a day"
    charts.show(figure, *titles, "check-units", 320)


def list_units(check: ModelCheck) -> None:
    with st.expander("Each unit's work"):
        text_table(units_table(check))
        st.caption(
            "The simulation always sends the first of a base's free units, so judge the units of "
            "one base together."
        )


def _with_diagonal(figure: go.Figure, values: pd.DataFrame) -> go.Figure:
    low, high = max(values.to_numpy().min() - 1, 0), values.to_numpy().max() + 1
    line = {"color": colours.UNCLEAR, "dash": "dot"}
    return figure.add_shape(type="line", x0=low, y0=low, x1=high, y1=high, line=line)


def edit_calibration(workspace: Workspace) -> None:
    study, given = workspace.study, workspace.sources.settings.calibration.given
    bullets([text for text in study.assumptions if "fitted" in text or "Today's" in text])
    table = calibration_table(study.calibration, study.unit_types)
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
