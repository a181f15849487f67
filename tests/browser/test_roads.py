import pytest
from playwright.sync_api import expect

from tests.roads.networks import BANKS, INLET, places

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("dashboard", ["data"], indirect=True)
def test_uploaded_roads_set_the_times_and_are_drawn_and_checked(dashboard, tmp_path):
    places("Z", BANKS).to_csv(tmp_path / "zones.csv", index=False)
    bases = places("B", [(0, 0), (-3, 0)], name=["Quay", "<b>Moor</b>"], units=[1, 0])
    bases.to_csv(tmp_path / "bases.csv", index=False)
    (tmp_path / "roads.osm").write_bytes(INLET.data)
    (tmp_path / "study.toml").write_text(
        'places = { zones = "zones.csv", bases = "bases.csv" }\n'
        'standards = [{ minutes = 12, clock = "en_route" }]'
    )
    share = "Demand within 12 minutes of driving"
    dashboard.sidebar.locator("summary", has_text="Basemap").click()
    dashboard.sidebar.get_by_text("Show a basemap").click()
    dashboard.settle()
    dashboard.expand("study file")
    dashboard.upload(
        "Study file", *(tmp_path / n for n in ("study.toml", "zones.csv", "bases.csv"))
    )
    expect(dashboard.main.get_by_test_id("stMetricValue").first).to_have_text("42")
    dashboard.press("Driving times")
    by_distance = dashboard.metric(share)

    dashboard.upload("Roads", tmp_path / "roads.osm")

    expect(dashboard.main).to_contain_text("1 place with rough driving times")
    # The near bank's 21 zones, and the two beyond the bridge, of 42.
    assert dashboard.metric(share) == "54.8%" != by_distance
    assert dashboard.table_row("Base") == ["Base <b>Moor</b>", "Far from any road", "3.0 km"]
    expect(dashboard.map.locator("path.road")).to_have_count(1)
    expect(dashboard.map.locator("path.drive-time")).to_have_count(4)
    expect(dashboard.map.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")
    expect(dashboard.map.locator(".doubt")).to_have_count(1)
