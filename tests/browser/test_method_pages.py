"""The method pages on a small service, with their numbers checked against the engine's."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import emscore
from emscore.analysis.outlook import outlook
from emscore.simulation.rules.adviser import advise
from tests.files import incidents, write_study

pytestmark = pytest.mark.browser
BASES = """id,name,lat,lon,units,status
N,<b>North</b>,52.52,-1.9,2,existing
S,South,52.44,-1.9,1,existing
F,Far,52.56,-1.98,1,existing
W,West,52.48,-1.94,0,candidate
E,East,52.48,-1.86,0,candidate
"""


def calls():
    """Only priority 1 lies far afield, so that the other priorities' standard can be kept."""
    table = incidents(240)[["received", "lat", "lon", "priority"]]
    near = np.where(table["lat"] > 52.48, 52.51, 52.45)
    return table.assign(
        lat=table["lat"].where(table["priority"] == 1, near),
        lon=table["lon"].where(table["priority"] == 1, -1.9),
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("methods")


@pytest.fixture(scope="module")
def study(folder):
    return emscore.load_study(write_study(folder, calls=calls(), bases=BASES))


def shown(study, plan):
    return outlook(study).of(emscore.Scenario("", plan))


def upload(dashboard, label, path, card, count):
    dashboard.upload(label, path)
    metric = dashboard.main.get_by_test_id("stMetric").filter(has_text=card)
    expect(metric.get_by_test_id("stMetricValue")).to_have_text(str(count))
    dashboard.settle()


def open_service(dashboard, folder):
    upload(dashboard, "Incident log", folder / "calls.csv", "Incidents", 240)
    upload(dashboard, "Bases", folder / "bases.csv", "Bases and sites", 5)


def check_siting(dashboard, study):
    options = {"keep_existing": True, "bases": 5}
    trace = emscore.solve(study, "lazy-siting", **options).trace
    plans = [emscore.Plan.from_units(step["units"]) for step in trace]
    dashboard.go("Base siting")
    dashboard.choose("Goal", "Which bases to build, in order")
    dashboard.press("Run")
    for step, plan in zip(trace[1:], plans[1:], strict=True):
        name = {"W": "West", "E": "East"}[step["opens"]]
        name += " (gets no ambulance)" * (step["opens"] not in plan.units)
        on_time = f"{shown(study, plan).on_time.value:.1%}"
        assert dashboard.table_row(str(step["bases"]))[1:4] == [name, "4", on_time]
    dashboard.choose("Stop at", "3 bases")
    assert (
        emscore.read_plan(dashboard.download("Download the plan"), study) == plans[0] != plans[-1]
    )

    dashboard.choose("Goal", "Which base could we close?")
    dashboard.press("Run")
    expect(dashboard.main).to_contain_text("The least missed: Far")

    dashboard.main.get_by_text("Add candidate sites (2 so far)").click()
    dashboard.map.locator("path.zone").first.click(force=True)
    dashboard.press("Add this site")
    expect(dashboard.map.locator(".candidate")).to_have_count(3)
    dashboard.enter("Sites to propose from the demand", 2)
    dashboard.press("Propose sites")
    expect(dashboard.main).to_contain_text("Add candidate sites (5 so far)")


def check_ranking(dashboard):
    dashboard.go("Allocation")
    dashboard.main.get_by_text("Try several methods and rank them").click()
    box = dashboard.page.get_by_test_id("stPopoverBody")
    box.get_by_role("button", name=re.compile("clear", re.I)).click()
    for method in ("scenario-decomposition", "one-per-base"):
        dashboard.settle()
        box.get_by_role("combobox").fill(method)
        dashboard.page.get_by_role("option", name=method, exact=True).click()
    box.get_by_text("Rank by").click()
    dashboard.settle()
    box.get_by_role("button", name="Run and rank").click()
    expect(box).to_be_hidden()
    dashboard.settle()
    first, second = dashboard.table_row("1"), dashboard.table_row("2")
    assert {first[2], second[2]} == {"scenario-decomposition", "one-per-base"}
    assert float(first[4].rstrip("%")) >= float(second[4].rstrip("%"))
    dashboard.choose("Show the plan of", "scenario-decomposition")
    expect(dashboard.main.locator(".legendtext", has_text="Upper estimate")).to_be_visible()


@pytest.mark.parametrize("dashboard", ["data"], indirect=True)
def test_siting_and_ranking(dashboard, folder, study):
    open_service(dashboard, folder)
    check_ranking(dashboard)
    check_siting(dashboard, study)


def check_reservation(dashboard, study):
    options = {"reserved": 1, "break_ties": False, "margin": 0}
    dashboard.go("Priority reservation")
    expect(dashboard.main).to_contain_text("Goal")
    dashboard.choose("Goal", "Find how many ambulances to reserve")
    dashboard.enter("Ambulances", 6)
    dashboard.enter("Most to reserve", 1)
    dashboard.expand("Advanced")
    dashboard.enter("Safety margin", 0)
    dashboard.main.get_by_text("Choose among equal plans").click()
    dashboard.settle()
    dashboard.press("Run")
    expect(dashboard.main).to_contain_text(re.compile("Reserve 1 ambulance|does not help here"))
    chart = dashboard.main.locator(".js-plotly-plot").first
    expect(chart.locator(".scatterlayer .trace")).to_have_count(3)
    expect(chart.locator(".shapelayer path")).to_have_count(3)

    dashboard.choose("Show the plan that reserves", "1")
    plan = emscore.read_plan(dashboard.download("Download the plan"), study)
    assert plan == emscore.solve(study, "ptbo-re", units=6, **options).plan
    shares = shown(study, plan).by("priority")["on_time"]
    assert [cell.split()[0] for cell in dashboard.table_row("1")[1:4]] == [
        f"{share:.1%}" for share in shares
    ]
    dashboard.enter("Scenario name", "One held back")
    dashboard.press("Save as scenario")
    return plan


def check_adviser(dashboard, study, rule):
    dashboard.press("Adviser")
    free, sent = np.zeros(5, dtype=int), []
    for _ in range(2):
        advice = advise(study, rule, free)
        best, gains = advice.base, advice.gains
        sent.append(study.region.bases[best].name)
        expect(dashboard.main).to_contain_text(f"Send the next free ambulance to {sent[-1]}.")
        expect(dashboard.map.locator(".advised .gain")).to_have_text(f"+{gains[best]:.1%}")
        dashboard.press("Send it")
        free[best] += 1
    assert list(pd.read_csv(dashboard.download("as CSV"))["The last goes to"][:2]) == sent
    printable = dashboard.download("to print").read_text()
    assert (printable.count("<tr>"), "<b>" in printable) == (4, False)
    assert "&lt;b&gt;North" in printable


def check_replay(dashboard, study, plans):
    dashboard.press("Replay a day")
    replay = dashboard.main.frame_locator("iframe[srcdoc]")
    clock, units = replay.locator("#clock"), replay.locator("path.unit")
    expect(units).to_have_count(8)
    replay.get_by_role("button", name="Play").click()
    expect(clock).not_to_have_text("08:00")
    replay.get_by_role("button", name="Pause").click()
    paused = clock.inner_text()
    dashboard.page.wait_for_timeout(400)
    assert clock.inner_text() == paused

    replay.get_by_label("Time of day").fill("1440")
    for plan, score in zip(plans, replay.locator(".score").all(), strict=True):
        first_day = emscore.simulate(study, plan).calls.query("day == 1")["on_time"]
        expect(score).to_contain_text(f"{first_day.sum()} on time, {(first_day == 0).sum()} late")

    log = study.log
    busy_min = log.calls.clock_min[log.calls.day == log.test_days[0]][1] % 1440 + 4
    replay.get_by_label("Time of day").fill(str(round(busy_min)))
    expect(replay.locator("path.call").first).to_be_attached()
    assert len(set(units.evaluate_all("all => all.map(unit => unit.getAttribute('fill'))"))) > 1


@pytest.mark.parametrize("dashboard", ["data"], indirect=True)
def test_reservation_and_redeployment(dashboard, folder, study):
    open_service(dashboard, folder)
    reserving = check_reservation(dashboard, study)

    plan = emscore.solve(study, "dynamic-mexclp").plan
    plans = [emscore.Plan(plan.postings), plan]
    dashboard.go("Redeployment")
    dashboard.choose("Goal", "Send a freed ambulance where it adds most cover")
    dashboard.press("Run")
    dashboard.press("Gain and cost to crews")
    assert [cell.split()[0] for cell in dashboard.table_row("Calls on time")[2:]] == [
        f"{each.on_time.value:.1%}" for each in (shown(study, plan) for plan in plans)
    ]
    assert [float(cell) > 0 for cell in dashboard.table_row("Moves to")[2:]] == [False, True]
    expect(dashboard.main.locator(".js-plotly-plot")).to_have_count(2)
    check_adviser(dashboard, study, plan.redeployment)
    check_replay(dashboard, study, plans)

    dashboard.press("Against today")
    dashboard.choose("Home bases", "One held back")
    both = emscore.read_plan(dashboard.download("Download the plan"), study)
    assert (both.postings, both.redeployment) == (reserving.postings, plan.redeployment)

    calls()[:200].drop(columns="priority").to_csv(folder / "plain.csv", index=False)
    dashboard.go("Data")
    dashboard.press("calls.csv")
    upload(dashboard, "Incident log", folder / "plain.csv", "Incidents", 200)
    dashboard.go("Priority reservation")
    expect(dashboard.main).to_contain_text("this log has a single priority")


@pytest.mark.parametrize("dashboard", ["siting"], indirect=True)
def test_long_work_survives_a_click_and_a_page_change_and_can_be_cancelled(dashboard, sample):
    dashboard.choose("Goal", "Which bases to build, trying every site at each step")
    dashboard.expand("Advanced")
    dashboard.enter("Time limit (seconds)", 3600)
    dashboard.enter("Bases in all", 26)
    dashboard.choose("Value each set of bases by", "The paper's MILP (slow)")
    dashboard.press("Run", settle=False)
    expect(dashboard.main.get_by_role("progressbar")).to_be_visible()

    dashboard.main.get_by_text("Keep today's bases").click()
    dashboard.go("Redeployment", settle=False)
    expect(dashboard.sidebar.get_by_role("progressbar")).to_be_visible()
    dashboard.go("Base siting", settle=False)
    dashboard.press("Cancel")

    expect(dashboard.main).to_contain_text("Stopped early, with the best plan so far")
    assert sum(dashboard.units_on_map()) >= sample.current.plan.fleet_size
