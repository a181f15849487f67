"""Edits by click, table and form, with the page's sentences checked against the engine's."""

import pytest
from playwright.sync_api import expect

from emscore import Conditions, Plan, Scenario, Shift, Unit
from emscore.analysis.outlook import outlook

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("dashboard", ["what_if"], indirect=True)
def test_a_plan_is_edited_undone_saved_and_put_under_stress(dashboard, sample):
    main, today = dashboard.main, sample.current.plan.roster
    markers, changes = dashboard.map.locator(".base"), main.locator("ol > li")

    def expect_result(units, **conditions):
        scenario = Scenario("This scenario", Plan.from_roster(units), Conditions(**conditions))
        difference = outlook(sample).compare([sample.current, scenario]).differences[0]
        expect(main.locator("h3")).to_have_text(difference.sentence)
        dashboard.settle()

    staffed = sample.current.plan.peak_units
    base = [each for each in sample.region.bases if each.id in staffed][-1]
    markers.last.click()
    expect_result([*today, Unit("New 1", (Shift(base.id),))])
    markers.last.click()
    expect(main).to_contain_text(f"whose capacity is {base.capacity}")
    dashboard.settle()
    dashboard.press("Undo all")

    dashboard.press("Close")
    markers.last.click()
    expect_result([unit for unit in today if base.id not in unit.bases])
    expect(markers.last).to_have_text("0")
    dashboard.press("Undo")

    shorter = [Unit("M01", (Shift("B01", start_min=420, length_min=720),)), *today[1:]]
    dashboard.edit_cell(4, 0, "19:00")
    expect_result(shorter)
    expect(changes.last).to_contain_text("Have M01 work every day 07:00 to 19:00 at Oxford Centre")
    dashboard.edit_cell(4, 0, "25:00")
    expect(main).to_contain_text("is not a time of day")
    dashboard.edit_cell(4, 0, "19:00")
    main.get_by_role("tab", name="Conditions").click()
    dashboard.enter("Demand, change (%)", 10)
    expect_result(shorter, demand_factor=1.1)
    dashboard.press("Undo")
    expect(main.get_by_role("spinbutton", name="Demand, change (%)", exact=True)).to_have_value("0")

    dashboard.press("Move")
    markers.last.click()
    expect(main).to_contain_text(f"Now click where {base.name} should go")
    dashboard.settle()
    box = main.locator("iframe[title*='folium']").bounding_box()
    dashboard.page.mouse.click(box["x"] + 0.42 * box["width"], box["y"] + 0.3 * box["height"])
    expect(changes.last).to_have_text(f"Moved {base.name} to New site 1")
    dashboard.page.reload()
    expect(changes).to_have_count(2)
    dashboard.settle()
    sentence = main.locator("h3").inner_text()
    main.get_by_role("button", name="Save as scenario").click()
    dashboard.page.get_by_role("button", name="Save", exact=True).click()
    expect(main).to_contain_text("Saved as My scenario")

    dashboard.go("Compare")
    expect(main).to_contain_text(sentence.replace("This scenario", "My scenario"))
    expect(markers).to_have_count(len(staffed) + 1)
    markers.last.hover()
    expect(dashboard.map.locator(".leaflet-tooltip").last).to_contain_text(
        "New site 1: 1 ambulance"
    )
    dashboard.press("Test the ranking")
    expect(main).to_contain_text(" 12 cases")
    assert f"{outlook(sample).today.on_time.value:.1%}" in dashboard.table_row("As saved")[1]
