"""A refresh during a run, two tabs and a killed server, in a real browser."""

import pytest
from playwright.sync_api import expect

import emscore
from emscore.methods.registry import METHODS
from emscore.resources import APP_SCRIPT
from tests.browser import driver
from tests.files import incidents, write_study
from tests.storage.small_study import FIXTURES, SCENARIOS

pytestmark = pytest.mark.browser
STREAMLIT_RUN = ["streamlit", "run", APP_SCRIPT, "--server.headless=true", "--server.port={}"]


def refresh_during_a_run(dashboard):
    goal = METHODS["sim-greedy"].goal
    dashboard.choose("Goal", goal)
    dashboard.enter("Ambulances", 100)  # Among so many bases, that takes far longer than a refresh.
    dashboard.press("Run", settle=False)
    progress = dashboard.main.get_by_test_id("stProgress").filter(has_text=goal)
    expect(progress).to_be_visible()

    dashboard.page.reload()

    expect(progress).to_be_visible()
    dashboard.press("Cancel")
    return dashboard.download("Download the plan").read_bytes()


def rename_in_two_tabs(first, second):
    for tab, name in ((first, "Named in the first tab"), (second, "Named in the second")):
        tab.press("Travel and operations")
        tab.enter("Name of the study", name)
    first.press("Save the settings")
    second.press("Save the settings")

    expect(second.main).to_contain_text("changed in another tab")
    expect(second.sidebar).to_contain_text("Named in the first tab")
    expect(first.main).not_to_contain_text("another tab")


def test_work_outlives_a_refresh_a_second_tab_and_a_kill(browser, tab, tmp_path):
    bases = incidents(300, seed=1)[["id", "lat", "lon"]].assign(units=[1, 1, 1] + [0] * 297)
    source = write_study(tmp_path, calls=incidents(300), bases=bases)
    emscore.save_study(source, tmp_path / "log.emscore")
    driver.leave_open(tmp_path, tmp_path / "log.emscore")
    with driver.server(tmp_path) as port:
        assert driver.listening_addresses(port) == {"127.0.0.1"}
        tab.open(port, "allocation")
        plan = refresh_during_a_run(tab)
        tab.go("Data")
        tab.expand("Saved studies")
        tab.upload("Open a saved study", FIXTURES / "format-1-distance.emscore")
        expect(tab.map.locator(".base")).to_have_text(["2", "1"])
        second = driver.Dashboard(browser, port, "data")
        rename_in_two_tabs(tab, second)
        second.sidebar.locator("summary", has_text="Basemap").click()
        second.sidebar.get_by_text("Show a basemap").click()
        second.settle()
    second.context.close()
    tab.leave()
    tab.outside_requests.clear()

    with driver.server(tmp_path, STREAMLIT_RUN) as port:
        tab.open(port, "data", as_owner=False)  # It remembers the token.
        assert tab.units_on_map() == [2, 1]
        tab.expand("Saved studies")
        study = emscore.load_study(tab.download("Download this study"))
        assert (study.name, study.scenarios) == ("Named in the first tab", SCENARIOS)
        tab.press("Open")
        tab.go("Allocation")
        assert tab.download("Download the plan").read_bytes() == plan
    assert tab.outside_requests == []
    assert "Traceback" not in (tmp_path / "server.log").read_text()
