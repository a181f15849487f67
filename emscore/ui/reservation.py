"""The parts of the Priority reservation page: the sweep over the number reserved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from emscore.io.settings import validated
from emscore.methods.options import option
from emscore.methods.papers.reservation.ptbo_re import PTBO_RE, ReserveOptions
from emscore.methods.papers.reservation.sweep import Sweep, sweep
from emscore.model.progress import Progress
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.widgets.method_form import start_button
from emscore.ui.widgets.text import bullets, markdown_text, text_table
from emscore.wording import colours
from emscore.wording.figures import share_text
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace


class SweepOptions(ReserveOptions):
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


def show_sweep(run: Run, found: Sweep) -> Run:
    """Returns the run with the plan of the number that the planner looks at."""
    st.subheader(markdown_text(found.sentence), anchor=False)
    st.caption(
        markdown_text(
            f"Judged on {found.points[0].result.description}. Dashed lines are the standards."
        )
    )
    curves = [
        Series(
            standard.label,
            colours.PRIORITIES[index % len(colours.PRIORITIES)],
            {point.reserved: point.result.standards[index].achieved for point in found.points},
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
        text_table(_gains_and_losses(found))
        st.caption("In brackets: the points gained or lost against reserving none.")
    bullets(found.notes)
    points = {point.reserved: point for point in found.points}
    shown = st.selectbox(
        "Show the plan that reserves",
        list(points),
        found.points.index(found.recommended),
        key=f"sweep-{id(found)}",
    )
    return replace(run, solution=points[shown].solution)


def _gains_and_losses(found: Sweep) -> pd.DataFrame:
    none = [each.achieved.value for each in found.points[0].result.standards]
    rows = []
    for point in found.points:
        shares = [each.achieved.value for each in point.result.standards]
        cells = [
            share_text(share) + (f" ({100 * (share - before):+.1f})" if point.reserved else "")
            for share, before in zip(shares, none, strict=True)
        ]
        rows.append((point.reserved, *cells, "hold" if point.keeps_lower_standards else "missed"))
    labels = [each.calls_label for each in found.standards]
    return pd.DataFrame(rows, columns=["Reserved", *labels, "Lower standards"])
