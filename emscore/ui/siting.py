"""The parts of the Base siting page: candidate sites, the order to build in, and closures."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, groupby, pairwise

import numpy as np
import pandas as pd
import streamlit as st

from emscore.analysis.comparison import Difference
from emscore.demand.sites import busy_zones, propose_sites
from emscore.methods.method import Step, plan_of
from emscore.methods.papers.siting.valuation import VALUATION_NOTES
from emscore.methods.search.siting import BEST_SITING
from emscore.methods.search.todays_bases import new_bases_of
from emscore.model.errors import InputError, counted
from emscore.model.plan import Scenario
from emscore.ui import charts
from emscore.ui.data.editors import bases_table, use_bases
from emscore.ui.maps.canvas import Canvas
from emscore.ui.maps.layers import draw_places, shade_demand
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.new_bases import todays_twin
from emscore.ui.widgets.text import markdown_text, text_table
from emscore.ui.widgets.waiting import compared
from emscore.wording.figures import share_text, yearly_gain_text
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace


def add_candidates(workspace: Workspace) -> None:
    study, region = workspace.study, workspace.study.region
    candidates = sum(base.status == "candidate" for base in region.bases)
    if not st.toggle(
        f"Add candidate sites ({candidates} so far)",
        value=workspace.choices.get("adding sites", False),
        key=f"adding-{workspace.version}",
    ):
        workspace.choices["adding sites"] = False
        return
    workspace.choices["adding sites"] = True
    left, right = st.columns([3, 2], gap="large")
    with left:
        canvas = Canvas(region)
        shade_demand(canvas, study)
        draw_places(canvas, study.current.plan, candidates=True)
        spot = canvas.show(f"candidates-{workspace.version}", 460, clickable=True)
    with right:
        if spot:
            with st.form("clicked-site"):
                name = st.text_input(
                    f"Name of the site at {spot[0]:.4f}, {spot[1]:.4f}", "New site"
                )
                if st.form_submit_button("Add this site"):
                    _add_sites(workspace, [{"name": name, "lat": spot[0], "lon": spot[1]}])
        else:
            st.write("Click the map to place a site.")
        with st.form("proposed-sites"):
            wanted = st.number_input("Sites to propose from the demand", 1, 100, 10)
            if st.form_submit_button("Propose sites"):
                _add_sites(workspace, _proposals(workspace, wanted))
        link("data", "Or list them in the bases file, as candidates")


def _proposals(workspace: Workspace, wanted: int) -> list[dict[str, object]]:
    study, region = workspace.study, workspace.study.region
    minutes = region.minutes[: len(region.zones), : len(region.zones)]
    if np.isnan(minutes).any():
        raise InputError(
            "Proposing sites needs the drives between zones. Add them to the travel matrix."
        )
    allowed = None
    if study.log is not None and region.zones.weight is None:
        allowed = busy_zones(study.log.calls.zone, len(region.zones))
    served_min = region.base_minutes.min(axis=0)
    zones = propose_sites(minutes, study.zone_demand, wanted, served_min, allowed)
    if not zones:
        raise InputError(
            "No new site would shorten any drive, except in zones with so few calls that it would "
            "point to them. Click the map to place one anyway."
        )
    return [
        {"zone": region.zones.ids[zone]}
        if not region.has_positions
        else dict(zip(("lat", "lon"), region.lat_lon[zone].tolist(), strict=True))
        for zone in zones
    ]


def _add_sites(workspace: Workspace, sites: list[dict[str, object]]) -> None:
    study = workspace.study
    table = bases_table(study)
    if study.current_is_assumed or study.current_is_inferred:
        table["units"] = pd.NA  # A default must not come back as today's plan.
    ids = (f"N{number:02}" for number in count(1) if f"N{number:02}" not in study.region.base_index)
    rows = [
        {"id": key, "name": f"New site {key}", "status": "candidate", **site}
        for key, site in zip(ids, sites, strict=False)
    ]
    use_bases(workspace, pd.concat([table, pd.DataFrame(rows)], ignore_index=True))
    st.rerun()


def at_chosen_step(run: Run) -> Run:
    """The run with the plan of the row of the build order at which the planner stops."""
    trace, chosen = run.solution.trace, st.session_state.get(_step_key(run))
    if chosen is None or chosen == len(trace) - 1:
        return run
    step = trace[chosen]
    solution = replace(run.solution, plan=_scenario(step).plan, objective=step["objective"])
    return replace(run, solution=solution)


def _step_key(run: Run) -> str:
    return f"stop-at-{id(run.solution.trace)}"


def show_steps(workspace: Workspace, run: Run) -> None:
    trace = run.solution.trace
    if trace and "opens" in trace[0]:
        _build_order(workspace, run)
    elif trace and "closes" in trace[0]:
        _closures(workspace, trace)
    if notes := [note for note in run.solution.notes if note in VALUATION_NOTES.values()]:
        st.caption(markdown_text(notes[0]))


def _scenario(step: Step) -> Scenario:
    return Scenario("", plan_of(step))


def _name(workspace: Workspace, base: str) -> str:
    region = workspace.study.region
    return region.bases[region.base_index[base]].name


def _label(workspace: Workspace, step: Step) -> str:
    if not step["opens"]:
        return "None: only move ambulances"
    name = _name(workspace, step["opens"])
    is_staffed = step["opens"] in plan_of(step).hours_by_base
    return name if is_staffed else f"{name} (gets no ambulance)"


def _build_order(workspace: Workspace, run: Run) -> None:
    st.subheader("The order in which to build", anchor=False)
    trace, key = run.solution.trace, _step_key(run)
    steps = [(step["bases"], _label(workspace, step), _scenario(step)) for step in trace]
    # A published method places units less well than a search does, and a new base would get the
    # credit for mending that.
    if run.method.name != BEST_SITING.name and not trace[0]["opens"]:
        final = steps[-1][2]
        if new_bases_of(workspace.study, final):
            twin = todays_twin(workspace, final, "build-order")
            if twin.running:
                return
            if twin.result:
                searched = "None: move them by simulation"
                steps.insert(1, (trace[0]["bases"], searched, Scenario("", twin.result)))
    results = compared(workspace, workspace.study.current, *(each[2] for each in steps)).simulations
    rows: list[tuple[int, str, int, str, str]] = []
    gains = []
    for (bases, label, _), (before, after) in zip(steps, pairwise(results), strict=True):
        difference, is_first = Difference(before, after), not rows
        if bases > trace[0]["bases"]:
            gains.append((f"{bases}. {label}", difference.on_time_per_year))
        # A first base on its own is no step on from today's plan.
        gain = "" if is_first and trace[0]["opens"] else yearly_gain_text(difference)
        units = after.scenario.plan.fleet_size
        rows.append((bases, label, units, share_text(after.on_time.value), gain))
    left, right = st.columns([3, 2], gap="large")
    with left:
        columns = ["Bases", "Opens", "Ambulances", "On time", "Calls a year gained"]
        text_table(pd.DataFrame(rows, columns=columns))
        st.caption(
            "Each gain is over the row above, and the first over today. A base whose interval "
            "holds zero is not shown to be worth building. A loss means that the row above, with "
            "fewer bases, places the ambulances better."
        )
        st.selectbox(
            "Stop at",
            range(len(trace)),
            len(trace) - 1,
            lambda index: counted(trace[index]["bases"], "base"),
            key=key,
            help="Each row has its own allocation. The rest of the page shows the one chosen here.",
        )
    with right:
        if gains:
            charts.differences(gains, workspace.next_colour, "Calls a year on time", "build-order")


def _closures(workspace: Workspace, trace: Sequence[Step]) -> None:
    rounds = [list(steps) for _, steps in groupby(trace[1:], lambda step: step["round"])]
    every_base, closed = _scenario(trace[0]), [steps[0] for steps in rounds]
    *differences, in_all = compared(
        workspace, every_base, *map(_scenario, [*rounds[0], closed[-1]])
    ).differences
    names = ", ".join(_name(workspace, step["closes"]) for step in closed)
    st.subheader(markdown_text(f"The least missed: {names}"), anchor=False)
    cost = (
        "Closing costs nothing: the ambulances would stand in the same places with every base open."
        if in_all.other.scenario.plan == every_base.plan
        else f"Closing changes the calls on time by {yearly_gain_text(in_all)} a year."
    )
    st.write(markdown_text(f"{cost} The rest of the change from today comes from moving them."))
    rows = [
        (_name(workspace, step["closes"]), each.on_time_per_year)
        for step, each in zip(rounds[0], differences, strict=True)
    ]
    title = "Calls a year on time, if this base alone closes"
    charts.differences(rows, workspace.next_colour, title, "closures")
    st.caption(
        "Each against keeping every base, with the ambulances placed anew in both. The order is "
        "from the training days, and the figures are from the held-out days. Read a gain as no "
        "cost: it comes from a luckier placing, which needs no closure."
    )
