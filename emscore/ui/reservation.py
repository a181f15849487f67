"""The parts of the Priority reservation page: the sweep over the number reserved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from emscore.analysis.comparison import Difference
from emscore.analysis.intervals import Estimate
from emscore.analysis.results import Simulation, basis_of
from emscore.io.settings import validated
from emscore.methods.options import option
from emscore.methods.papers.reservation.ptbo_re import PTBO_RE, ReserveOptions
from emscore.methods.papers.reservation.sweep import Point, Sweep, sweep
from emscore.methods.search.harm import HarmOptions
from emscore.model.errors import counted
from emscore.model.plan import Scenario
from emscore.model.progress import Progress
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets.method_form import start_button
from emscore.ui.widgets.text import bullets, markdown_text, text_table
from emscore.ui.widgets.waiting import compared
from emscore.wording import colours
from emscore.wording.figures import minutes_text, share_text
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace


class SweepOptions(ReserveOptions, HarmOptions):
    reserved: int | None = option(
        None,
        "Most to reserve",
        "Up to eight numbers are tried, until the other standards fail. Default: two fifths.",
        ge=1,
    )
    time_limit: float = option(
        25.0,
        "Time limit for each number (seconds)",
        "Then its best plan so far is taken.",
        advanced=True,
        gt=0,
    )


SWEEP = replace(PTBO_RE, goal="Find how many ambulances to reserve", options=SweepOptions)


def sweep_button(workspace: Workspace, options: Mapping[str, Any]) -> None:
    study, version = workspace.study, workspace.version

    def work(progress: Progress) -> Run:
        most = validated(SweepOptions, options, "Options").reserved
        found = sweep(study, most, options, progress)
        return Run(PTBO_RE, found.recommended.solution, version, sweep=found)

    start_button(workspace, "reservation", "Run", SWEEP.goal, work)


def show_sweep(workspace: Workspace, run: Run, found: Sweep) -> Run:
    """Returns the run with the plan of the number that the planner looks at."""
    scenarios = [Scenario(f"{each.reserved} reserved", each.solution.plan) for each in found.points]
    _, *results = compared(workspace, workspace.study.current, *scenarios).simulations
    tables = [_by_priority(found, results[0], each) for each in results]
    recommended = found.points.index(found.recommended)
    st.subheader(markdown_text(_sentence(found, tables[recommended])), anchor=False)
    st.caption(
        markdown_text(
            "The number is chosen on new calls like the training days. "
            f"{basis_of(results[0])}. Dashed lines are the standards, and the bars show how sure "
            "the change from reserving none is."
        )
    )
    curves = [
        Series(
            standard.label,
            colours.PRIORITIES[index % len(colours.PRIORITIES)],
            {
                point.reserved: _level(table.loc[standard.priority or 1])
                for point, table in zip(found.points, tables, strict=True)
            },
        )
        for index, standard in enumerate(found.standards)
    ]
    left, right = st.columns([4, 5], gap="medium")
    with left:
        charts.estimates(
            curves,
            "Ambulances reserved for priority 1",
            "Calls on time",
            "sweep",
            [each.share for each in found.standards],
        )
    with right:
        rows = (_row(found, *each) for each in zip(found.points, tables, strict=True))
        text_table(pd.DataFrame(rows))
        st.caption(
            "In brackets: the points gained or lost against reserving none. The last column is "
            "from the calls that the number is chosen on."
        )
    bullets(found.notes)
    points = {point.reserved: point for point in found.points}
    shown = st.selectbox(
        "Show the plan that reserves", list(points), recommended, key=f"sweep-{id(found)}"
    )
    return replace(run, solution=points[shown].solution)


def _by_priority(found: Sweep, none: Simulation, result: Simulation) -> pd.DataFrame:
    """Each priority's figures, and the `change` in its share on time from reserving none."""
    changes = Difference(none, result).by("priority").set_index("priority")
    changes = changes[["on_time", "low", "high"]].rename(columns={"on_time": "change"})
    table = result.by("priority").set_index("priority").join(changes)
    # A rare priority may have no call on the days that are shown.
    return table.reindex(
        sorted({*found.exposed, *(each.priority or 1 for each in found.standards)})
    )


def _level(row: Any) -> Estimate:
    before = row["on_time"] - row["change"]
    return Estimate(row["on_time"], before + row["low"], before + row["high"])


def _sentence(found: Sweep, table: pd.DataFrame) -> str:
    if len(found.points) == 1:
        return "No plan with reserved ambulances was found to set beside the plan without."
    if not (reserved := found.recommended.reserved):
        if any(point.spares_the_rest for point in found.points[1:]):
            return (
                "Reserving does not help here: priority 1 gains nothing beyond chance while the "
                "other calls are spared."
            )
        if missed := found.points[0].missed:
            return (
                f"Reserving does not help here: priority {missed[0]} misses its standard even with "
                "none reserved."
            )
        return "Reserving does not help here: every number tried costs the other calls too much."
    gain, low, high = 100 * table[["change", "low", "high"]].to_numpy()[0]
    units = counted(reserved, "ambulance")
    if low > 0:
        return (
            f"Reserve {units}: priority 1 gains {gain:.1f} points ({low:.1f} to {high:.1f}) over "
            "reserving none."
        )
    doubt = f" ({low:+.1f} to {high:+.1f})" if np.isfinite(low) else ""
    return (
        f"Reserving {units} did best in the search, but no gain is confirmed: priority 1 changes "
        f"by {gain:+.1f} points{doubt}."
    )


def _row(found: Sweep, point: Point, table: pd.DataFrame) -> dict[str, str]:
    row, figures = {"Reserved": str(point.reserved)}, table.to_dict("index")
    for standard in found.standards:
        own = figures[standard.priority]
        has_change = point.reserved and np.isfinite(own["change"])
        change = f" ({100 * own['change']:+z.1f})" if has_change else ""
        row[standard.calls_label] = share_text(own["on_time"]) + change
    for priority in found.exposed:
        row[f"Priority {priority}, 90th percentile"] = minutes_text(figures[priority]["p90_min"])
    costs = [f"priority {each} misses its standard" for each in point.missed]
    costs += [f"priority {each} is too slow" for each in point.slowed]
    return row | {"The other calls": "; ".join(costs).capitalize() or "Spared"}
