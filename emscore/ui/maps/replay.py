"""A simulated day as an animation: two plans side by side, on the same calls."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from emscore.analysis.activities import activities
from emscore.analysis.comparison import compare
from emscore.analysis.results import Simulation, metrics_of, outcome_of
from emscore.model.arrays import DAY_MIN
from emscore.model.draft import Draft
from emscore.model.longitudes import geojson_near
from emscore.model.plan import Scenario
from emscore.model.study import Study
from emscore.simulation.kernel import state
from emscore.ui.maps.canvas import leaflet_files, roads_credit, tile_layer
from emscore.ui.widgets.waiting import derived
from emscore.workspace.workspace import Workspace

_PAGE = Path(__file__).with_name("replay.html")
# In the order of that page's STATUS, past whose end a unit is not drawn.
_STATUSES = {
    state.AT_BASE: 0,
    state.TO_BASE: 1,
    state.TO_SCENE: 2,
    state.ASSISTING: 2,
    state.ON_SCENE: 3,
    state.TO_HOSPITAL: 4,
    state.AT_HOSPITAL: 5,
    state.ON_BREAK: 6,
    state.OFF_DUTY: 7,
}


def show_replay(workspace: Workspace, offered: list[Scenario]) -> None:
    """The first two of `offered` are shown at first; saved scenarios may be chosen too."""
    study, log = workspace.study, workspace.study.require_log()
    if not study.region.has_positions:
        st.info(
            "A replay needs a position for every zone and site. Add lat and lon to their files."
        )
        return
    known = {
        each.name: each
        for each in (*offered, *(saved.scenario for saved in workspace.scenarios.values()))
    }
    *sides, last = st.columns(3)
    names = [
        side.selectbox(label, list(known), index)
        for index, (side, label) in enumerate(zip(sides, ("Left", "Right"), strict=True))
    ]
    day = last.selectbox(
        "Day", log.test_days.tolist(), format_func=lambda each: f"{log.date_of(each):%a %d %b %Y}"
    )
    scenarios = tuple(known[name] for name in names)
    results = derived(
        workspace,
        ("replay", scenarios),
        "Simulating",
        lambda progress: compare(study, scenarios, progress=progress),
    ).simulations
    st.iframe(replay_page(study, results, day), height=720)
    st.caption(
        "One day shows how a rule behaves, not which is better. Calls are drawn at the centres "
        "of their zones."
    )


def replay_page(study: Study, results: tuple[Simulation, ...], day: int) -> str:
    region = study.region
    data = {
        "nodes": region.drawn_lat_lon.round(5).tolist(),
        "zones": len(region.zones),
        "hospitals": [hospital.node for hospital in region.hospitals],
        "districts": [
            [each.name, geojson_near(each.outline, region.middle_lon)]
            for each in region.districts
            if each.outline
        ],
        "dispatchEnRoute": study.operations.dispatch_en_route,
        "tiles": tile_layer(),
        "credit": roads_credit(region),
        "plans": [_one_plan(result, day) for result in results],
    }
    script, style = leaflet_files()
    page = (
        _PAGE.read_text(encoding="utf-8")
        .replace("LEAFLET_SCRIPT", script)
        .replace("LEAFLET_STYLE", style)
    )
    return page.replace("REPLAY_DATA", json.dumps(data, allow_nan=False).replace("<", "\\u003c"))


def _one_plan(result: Simulation, day: int) -> dict[str, Any]:
    """Times are minutes into the day."""
    outcome, metrics = outcome_of(result), metrics_of(result)
    study, calls = outcome.study, outcome.calls
    posted = Draft.of(result.scenario).open_bases
    nearest = np.abs(calls.clock_min - day * DAY_MIN).argmin()
    midnight = day * DAY_MIN + calls.received_min[nearest] - calls.clock_min[nearest]
    table = activities(next(outcome.replayed())[2])
    table = table[(table["end_min"] > midnight) & (table["start_min"] <= midnight + DAY_MIN)]
    table = table[table["end_min"] > table["start_min"]]
    times = table[["start_min", "left_min", "arrives_min"]] - midnight
    stretches = times.clip(lower=-DAY_MIN).round(3).join(table[["origin", "node"]])
    stretches["status"] = table["stage"].map(_STATUSES)
    today = calls.day == day
    received = calls.received_min[today] - midnight
    waits = np.nan_to_num(metrics.minutes[today], posinf=0)  # A lost call is late at once.
    verdicts = np.nan_to_num(metrics.on_time[today], nan=-1)
    return {
        "name": result.scenario.name,
        "bases": [
            [base.node, base.name]
            for base in study.region.bases
            if base.status != "candidate" or base.id in posted
        ],
        "units": [own.to_numpy().tolist() for _, own in stretches.groupby(table["unit"])],
        "calls": np.column_stack([received, received + waits, calls.zone[today], verdicts])
        .round(3)
        .tolist(),
    }
