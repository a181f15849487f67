import streamlit as st

from emscore.analysis.intervals import Estimate
from emscore.analysis.outlook import outlook
from emscore.analysis.shifts import changes_hours
from emscore.fleet.naming import study_with
from emscore.ui import charts
from emscore.ui.charts import Series
from emscore.ui.maps.canvas import Canvas
from emscore.ui.maps.layers import draw_places, shade_change
from emscore.ui.robustness import show_robustness
from emscore.ui.shifts.hours import show_hours_and_crews
from emscore.ui.widgets import figures
from emscore.ui.widgets.downloads import download_table
from emscore.ui.widgets.frame import page
from emscore.ui.widgets.moves import show_moves
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.new_bases import show_new_base_credit
from emscore.ui.widgets.scenarios import (
    choose_scenarios,
    manage_scenarios,
    show_conditions,
)
from emscore.ui.widgets.text import bullets
from emscore.ui.widgets.waiting import compared, derived

with page("compare") as workspace:
    study = workspace.study
    study.require_log()
    chosen = choose_scenarios(workspace)
    manage_scenarios(workspace)
    if len(chosen) < 2:
        st.info("A comparison needs two plans. Add one above, or have one made.")
        link("allocation", "Find a better allocation")
        st.stop()

    scenarios = tuple(each.scenario for each in chosen)
    comparison = compared(workspace, *scenarios)
    results = list(zip(comparison.simulations, [each.colour for each in chosen], strict=True))
    order = derived(
        workspace, ("order", scenarios), "Ranking", lambda _: outlook(study).in_order(scenarios[1:])
    )
    ranked = sorted(comparison.differences, key=lambda each: order.index(each.other.scenario))
    figures.headline(ranked[0])
    if len(ranked) > 1:
        bullets([each.sentence for each in ranked[1:]])
    show_conditions(study.region, scenarios)
    figures.caveats(workspace, comparison.simulations)
    figures.show_figures(comparison.simulations)

    difference = ranked[0]
    if len(ranked) > 1:
        by_name = {each.other.scenario.name: each for each in ranked}
        difference = by_name[st.selectbox("Look closer at", list(by_name))]
    other, colour = difference.other, dict(results)[difference.other]
    st.subheader("Moves", anchor=False)
    show_moves(study, difference.baseline.scenario, other.scenario)
    figures.show_costs(difference)
    if difference.baseline.scenario.plan == study.current.plan:
        show_new_base_credit(workspace, other.scenario)
    left, right = st.columns(2, gap="large")
    with left:
        figures.response_curves(study, results, "compare-curves")
    with right:
        figures.gains_by_standard(difference, colour, "compare-gains")

    if changes_hours(difference):
        show_hours_and_crews(workspace, difference, (results[0][1], colour))

    st.subheader("Who gains and who loses", anchor=False)
    left, right = st.columns([3, 2], gap="large")
    with left:
        canvas = Canvas(study_with(study, *scenarios).region)
        shade_change(canvas, difference)
        draw_places(canvas, other.scenario.plan, difference.baseline.scenario.plan)
        canvas.show("compare-map")
    with right:
        table = difference.by("district" if study.region.districts else "priority").dropna(
            subset="on_time"
        )
        rows = [
            (str(row[0]), Estimate(row.on_time, row.low, row.high).times(100))
            for row in table.sort_values("on_time", ascending=False).itertuples(index=False)
        ]
        if len(rows) > 20:
            st.caption(f"The ten that do best and the ten that do worst, of {len(rows)}.")
            rows = rows[:10] + rows[-10:]
        charts.differences(
            rows, colour, f"Calls on time by {table.columns[0]} (points)", "compare-districts"
        )

    st.subheader("By hour", anchor=False)
    charts.on_time_by_hour(
        [Series(each.scenario.name, tint, each.by("hour")) for each, tint in results],
        "compare-hours",
    )
    figures.show_workloads(results, "compare-workload")
    with st.container(horizontal=True):
        download_table(
            "The figures", "comparison.csv", lambda: figures.figures_table(comparison.simulations)
        )
        download_table("Workload by base", "workload-by-base.csv", lambda: other.workload("base"))
        download_table("Workload by call sign", "workload-by-unit.csv", other.workload)
        download_table("Every simulated call", "calls.csv", lambda: other.calls)
    show_robustness(workspace, chosen)
