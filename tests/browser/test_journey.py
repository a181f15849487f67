"""From uploaded files to a comparison, with the page's numbers checked against the engine's."""

from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

import emscore
from emscore.resources import SAMPLE_STUDY

pytestmark = pytest.mark.browser


def check_demand(dashboard, study):
    dashboard.go("Demand")
    assert dashboard.metric("Calls,") == f"{len(study.log.calls):,}"
    for layer, legend in [
        ("Calls", "Calls a week"),
        ("Observed lateness", "late"),
        ("Coverage", "within"),
    ]:
        dashboard.press(layer)
        expect(dashboard.main.locator(".map-legend")).to_contain_text(legend)
        expect(dashboard.map.locator("path.zone")).to_have_count(len(study.region.zones))
        assert len(dashboard.zone_colours()) >= 2
    assert sorted(dashboard.units_on_map()) == sorted(study.current.plan.peak_units.values())
    expect(dashboard.map.locator(".hospital")).to_have_count(len(study.region.hospitals))
    expect(dashboard.main.locator(".heatmaplayer image")).to_be_visible()


def check_allocation_and_comparison(dashboard, study):
    plan = emscore.solve(study, "mexclp").plan
    comparison = emscore.compare(study, [study.current, emscore.Scenario("Proposal", plan)])

    dashboard.go("Allocation")
    dashboard.choose("Goal", "A free ambulance in reach of the most calls")
    dashboard.press("Run")
    assert sorted(filter(None, dashboard.units_on_map())) == sorted(plan.units.values())
    assert emscore.read_plan(dashboard.download("Download the plan"), study) == plan
    dashboard.enter("Scenario name", "Proposal")
    dashboard.press("Save as scenario")

    dashboard.go("Compare")
    expect(dashboard.main).to_contain_text(comparison.differences[0].sentence)
    for cell, result in zip(
        dashboard.table_row("Calls on time")[1:], comparison.simulations, strict=True
    ):
        assert (
            cell
            == f"{result.on_time.value:.1%} ({result.on_time.low:.1%} to {result.on_time.high:.1%})"
        )
    expect(dashboard.map.locator("path.district")).to_have_count(len(study.region.districts))
    expect(dashboard.main.locator(".errorbar").first).to_be_attached()
    check_report(dashboard, comparison.differences[0])


def check_report(dashboard, difference):
    dashboard.go("Report")
    shown = dashboard.main.frame_locator("iframe")
    expect(shown.locator("h1")).to_contain_text("Proposal")
    expect(shown.locator("#on_time")).to_contain_text(f"→ {difference.other.on_time.value:.1%}")
    expect(shown.locator("#maps .map").last).to_be_visible()
    assert "Proposal" in dashboard.download("Download the report").read_text("utf-8")
    with dashboard.download("Tables (Excel)").open("rb") as book:
        plans = pd.read_excel(book, "plans", engine="calamine")
    assert plans["on_time"][1] == pytest.approx(difference.other.on_time.value)
    dashboard.main.get_by_role("button", name="More exports").click()
    with dashboard.page.expect_download() as started:
        dashboard.page.get_by_role("button", name="Every simulated call").click()
    assert len(pd.read_csv(started.value.path())) == 2 * difference.other.call_count


def test_the_samples_files(dashboard, sample, tmp_path):
    today = emscore.simulate(sample).standards[0]
    assert dashboard.metric(today.standard.label) == f"{today.achieved.value:.1%}"
    expect(dashboard.sidebar).to_contain_text("Synthetic data")

    folder, log = SAMPLE_STUDY.parent, pd.read_csv(SAMPLE_STUDY.parent / "calls.csv")
    usable = len(log.drop_duplicates().dropna(subset="lat"))
    dashboard.go("Data")
    dashboard.upload("Incident log", folder / "calls.csv")
    assert dashboard.metric("Incidents") == f"{usable:,}"
    expect(dashboard.main).to_contain_text("proposes 30 candidate sites")
    places = {"bases": "bases.csv", "hospitals": "hospitals.csv", "districts": "districts.geojson"}
    for role, name in places.items():
        dashboard.upload(role.capitalize(), folder / name)
    dashboard.press("Rows set aside")
    assert len(pd.read_csv(dashboard.download("Download the rows set aside"))) == len(log) - usable

    lines = [f"places.{role} = '{folder / name}'" for role, name in places.items()]
    (tmp_path / "same.toml").write_text(
        "\n".join([*lines, f"incidents.files = ['{folder / 'calls.csv'}']"])
    )
    study = emscore.load_study(tmp_path / "same.toml")
    check_demand(dashboard, study)
    check_allocation_and_comparison(dashboard, study)


@pytest.mark.parametrize("dashboard", ["data"], indirect=True)
def test_san_franciscos_export(reference, reference_study, dashboard):
    folder = reference / "san-francisco"
    dashboard.go("Data")
    dashboard.upload("Incident log", folder / "calls-1.csv", folder / "calls-2.csv")
    expect(dashboard.main).to_contain_text("keep only the ambulances with a row filter")
    dashboard.upload("Bases", folder / "stations.geojson")
    dashboard.upload("Hospitals", folder / "hospitals.csv")
    dashboard.upload("Districts", folder / "neighbourhoods.geojson")

    dashboard.press("Columns and priorities")
    dashboard.choose("Row filter", "Unit Type")
    dashboard.choose("Keep rows where Unit Type is", "MEDIC", "PRIVATE")
    dashboard.choose("Code 3", "1")
    dashboard.choose("Time zone", "America/Los_Angeles")
    dashboard.press("Read the log this way")
    dashboard.press("Summary")
    assert (dashboard.metric("Incidents"), dashboard.metric("Rows used")) == ("5,454", "5,778")
    assert dashboard.table_row("1") == ["1", "2,665", "7.8 min", "14.2 min"]
    assert dashboard.table_row("2") == ["2", "2,414", "12.6 min", "21.0 min"]

    study = replace(
        reference_study("san-francisco/study.toml"), standards=(emscore.Standard(minutes=10),)
    )
    check_demand(dashboard, study)
    check_allocation_and_comparison(dashboard, study)
