"""Editing, bad input, and work in the background."""

import pytest
from playwright.sync_api import expect

from tests.files import BASES, csv_file, incidents

pytestmark = pytest.mark.browser
ODD_NAME = "<b>A</b> `x` {{ 7*7 }} **b** \\ $1$ :smile: O'Neil"


def upload(dashboard, folder, label, file):
    (folder / file.name).write_bytes(file.data)
    dashboard.upload(label, folder / file.name)


@pytest.mark.parametrize("dashboard", ["data"], indirect=True)
def test_a_doubtful_file_is_settled_on_the_page_and_tables_are_edited(dashboard, tmp_path):
    upload(
        dashboard,
        tmp_path,
        "Incident log",
        csv_file(incidents(40), date_format="%d/%m/%Y %H:%M:%S"),
    )
    expect(dashboard.main).to_contain_text("Which day is 09/05/2024")
    dashboard.press("9 May (day first)")
    assert dashboard.metric("Incidents") == "40"

    upload(dashboard, tmp_path, "Bases", csv_file(BASES.replace("North", ODD_NAME), "bases.csv"))
    dashboard.press("Bases")
    dashboard.edit_cell(3, 0, 9)
    dashboard.press("Save the bases")
    expect(dashboard.main).to_contain_text("more units than its capacity")
    dashboard.edit_cell(3, 0, 3)
    dashboard.press("Save the bases")
    dashboard.press("Standards")
    dashboard.edit_cell(1, 0, 14)
    dashboard.press("Save the standards")

    dashboard.go("Overview")
    expect(dashboard.main).to_contain_text("90% within 14 min")
    assert dashboard.units_on_map() == [3, 1]
    dashboard.map.locator(".base").first.hover()
    expect(dashboard.map.locator(".leaflet-tooltip").last).to_have_text(f"{ODD_NAME}: 3 ambulances")

    dashboard.go("Allocation")
    dashboard.enter("Ambulances", 7)
    dashboard.press("Run")
    expect(dashboard.main).to_contain_text("total capacity of 6")
    dashboard.enter("Ambulances", 6)
    dashboard.expand("Advanced")
    dashboard.enter("Time limit (seconds)", 3)
    dashboard.press("Run")
    dashboard.expand("The whole plan")
    assert dashboard.table_row("007")[1].replace("\u2060", "") == ODD_NAME

    upload_plan = csv_file("base,units\n008,2", "south.csv")
    dashboard.go("Compare")
    dashboard.expand("Add, download or remove a plan")
    upload(dashboard, tmp_path, "Plan file", upload_plan)
    assert dashboard.table_row("Ambulances")[1:] == ["4", "2"]

    dashboard.go("Data")
    dashboard.edit_cell(1, 0, 15)
    dashboard.press("Save the standards")
    dashboard.go("Allocation")
    expect(dashboard.main).to_contain_text("The data has changed since this plan was made")


@pytest.mark.parametrize("dashboard", ["demand"], indirect=True)
def test_with_no_basemap_nothing_is_asked_of_the_outside(dashboard):
    expect(dashboard.main).to_contain_text("When calls come")
    dashboard.sidebar.locator("summary", has_text="Basemap").click()
    dashboard.sidebar.get_by_text("Show a basemap").click()
    dashboard.settle()
    dashboard.go("Base siting")
    dashboard.outside_requests.clear()

    dashboard.go("Demand")

    assert len(dashboard.units_on_map()) == 20
    assert dashboard.outside_requests == []
