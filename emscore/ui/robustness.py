"""'Does the plan hold up?': the compared scenarios, ranked under other conditions."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from emscore.analysis.robustness import Robustness, Standing, robustness
from emscore.ui import charts
from emscore.ui.widgets.downloads import download_table
from emscore.ui.widgets.text import chart_text, markdown_text, text_table
from emscore.ui.widgets.waiting import derived
from emscore.wording import colours
from emscore.wording.figures import estimate_text, share_text
from emscore.workspace.workspace import Saved, Workspace

_ROW_FILL = 0.6


def show_robustness(workspace: Workspace, chosen: Sequence[Saved]) -> None:
    """The last thing on a page, which ends here while the work goes on."""
    study, scenarios = workspace.study, tuple(each.scenario for each in chosen)
    st.subheader("Does the plan hold up?", anchor=False)
    key = ("robustness", workspace.version, scenarios)
    if key not in workspace.choices:
        st.write("Rank these plans again as demand, handover time and road speed vary.")
        st.button(
            "Test the ranking", type="primary", on_click=workspace.choices.setdefault, args=(key,)
        )
        return
    result = derived(
        workspace,
        key,
        "Testing the ranking",
        lambda progress: robustness(study, scenarios, progress=progress),
    )
    st.markdown(f"**{markdown_text(result.sentence)}**")
    st.caption(
        markdown_text(
            "Each case comes on top of a scenario's own conditions. Changes are simulated on "
            f"{result.description}, with 95% intervals."
        )
    )
    _chart(result, [each.colour for each in chosen])
    text_table(
        pd.DataFrame(
            [[stress.label, *map(_cell, case)] for stress, case in result.standings.items()],
            columns=[" ", *result.names],
        )
    )
    st.caption(
        "Rank, and calls on time. Behind: another plan is better beyond chance, on the same calls."
    )
    download_table("Download the ranking", "ranking.csv", lambda: _table(result))


def _cell(standing: Standing) -> str:
    return (
        f"#{standing.rank}: {estimate_text(standing.on_time, share_text)}"
        + ", behind" * standing.behind
    )


def _table(result: Robustness) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "case": stress.label,
            "scenario": name,
            "rank": each.rank,
            "behind": each.behind,
            **{
                f"{column}{suffix}": value
                for column, estimate in (("on_time", each.on_time), ("change", each.against_first))
                for suffix, value in zip(
                    ("", "_low", "_high"), vars(estimate).values(), strict=True
                )
            },
        }
        for stress, case in result.standings.items()
        for name, each in zip(result.names, case, strict=True)
    )


def _chart(result: Robustness, tints: Sequence[str]) -> None:
    """A row for each case, with each plan's difference from the first."""
    figure, others = go.Figure(), range(1, len(result.names))
    for index in others:
        changes = [case[index].against_first.times(100) for case in result.standings.values()]
        offset = _ROW_FILL * ((index - 0.5) / len(others) - 0.5)
        figure.add_scatter(
            x=[each.value for each in changes],
            y=[row + offset for row in range(len(changes))],
            error_x={
                "array": [
                    None if each.high is None else each.high - each.value for each in changes
                ],
                "width": 0,
            },
            name=chart_text(result.names[index]),
            mode="markers",
            marker={"size": 11, "color": tints[index]},
            showlegend=True,
            hovertemplate="%{x:+.1f} points",
        )
    labels = [stress.label for stress in result.standings]
    figure.update_yaxes(
        tickvals=list(range(len(labels))), ticktext=labels, autorange="reversed", zeroline=False
    )
    figure.add_vline(0, line={"color": colours.UNCLEAR, "width": 2}).update_xaxes(showgrid=True)
    title = f"Calls on time, against {chart_text(result.names[0])} (percentage points)"
    charts.show(figure, title, "", "robustness", 110 + len(labels) * (16 + 10 * len(others)))
