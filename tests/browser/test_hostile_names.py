"""Whatever a study, base, district, hospital or scenario is called, it is shown as that text."""

import io
import json

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import emscore
from emscore.methods.registry import METHODS
from emscore.ui.widgets.navigation import PAGES
from tests.storage.small_study import write_sources

pytestmark = pytest.mark.browser

MARKUP = (
    "<img src=TRAP onerror=top.sprung=1></script><b>TRAP</b> \"'`TRAP`${top.sprung=1}"
    "{{7*7}}%{y} **TRAP** [TRAP](TRAP) ![](TRAP) :red[TRAP] $x$ &amp;\\"
)
NAMES = {kind: f"={kind} {MARKUP}" for kind in ("study", "base", "district", "hospital", "plan")}
# Had the markup been obeyed, some element would have TRAP as its whole text or as its address.
SPRUNG = """() => Boolean(top.sprung) || [...document.querySelectorAll('*')].some(each =>
    each.textContent.trim() == 'TRAP' || each.matches('.katex, [src$=TRAP], [href$=TRAP]'))"""


def hostile_study(folder):
    source = write_sources(folder)
    for name, kind in (("bases.csv", "base"), ("hospitals.csv", "hospital")):
        table = pd.read_csv(folder / name, dtype=str)
        table.loc[0, ["id", "name"]] = NAMES[kind]
        table.to_csv(folder / name, index=False)
    for path, old, kind in [
        (folder / "districts.geojson", '"East"', "district"),
        (source, '"Two bases"', "study"),
    ]:
        path.write_text(path.read_text().replace(old, json.dumps(NAMES[kind])))
    plan = emscore.Plan.from_units({NAMES["base"]: 1, "008": 3})
    conditions = emscore.Conditions(
        closed_hospitals=(NAMES["hospital"],), district_factors=((NAMES["district"], 1.1),)
    )
    scenarios = [emscore.Scenario(NAMES["plan"], plan, conditions)]
    emscore.save_study(source, folder / "hostile.emscore", scenarios=scenarios)
    return folder / "hostile.emscore"


def text_of(locator):
    expect(locator.first).to_be_attached()
    return " ".join(locator.all_text_contents()).replace("\u2060", "")


def check_inert(dashboard, where):
    assert not any(frame.evaluate(SPRUNG) for frame in dashboard.page.frames), where
    assert "fault of its own" not in text_of(dashboard.main), where
    assert NAMES["study"] in text_of(dashboard.sidebar), where


def check_map(dashboard):
    assert NAMES["district"] in text_of(dashboard.map.locator(".district-name"))
    for kind in ("base", "hospital"):
        dashboard.map.locator(f".{kind}").first.dispatch_event("mouseover")
        expect(dashboard.map.locator(".leaflet-tooltip").last).to_contain_text(NAMES[kind])


def check_shifts(dashboard):
    dashboard.choose("Goal", METHODS["best-extra-hours"].goal)
    dashboard.expand("Advanced")
    dashboard.enter("Time limit (seconds)", 3)
    dashboard.press("Run")
    assert NAMES["base"][:20] in text_of(dashboard.main.locator(".ytick"))
    file = dashboard.download("Download the scheduler's workbook")
    book = openpyxl.load_workbook(io.BytesIO(file.read_bytes()))
    assert NAMES["base"] in [row[0] for row in book["Week"].values]


@pytest.mark.parametrize("dashboard", ["data"], indirect=True)
def test_names_stay_text_on_every_page_map_and_chart(dashboard, tmp_path):
    dashboard.expand("Saved studies")
    dashboard.upload("Open a saved study", hostile_study(tmp_path))
    for page in PAGES.values():
        dashboard.go(page.title)
        if page.title == "Overview":
            check_map(dashboard)
        if page.title == "Data":
            dashboard.expand("Saved studies")
            assert NAMES["study"] in text_of(dashboard.main)
        if page.title == "Allocation":
            dashboard.choose("Goal", METHODS["mexclp"].goal)
            dashboard.enter("Ambulances", 6)
            dashboard.press("Run")
            assert NAMES["base"] in text_of(dashboard.main.get_by_test_id("stTable"))
        if page.title == "Shifts":
            check_shifts(dashboard)
        if page.title == "Redeployment":
            dashboard.choose("Goal", METHODS["dynamic-mexclp"].goal)
            dashboard.press("Run")
            for view in ("Adviser", "Replay a day"):
                check_inert(dashboard, view)
                dashboard.press(view)
        if page.title == "Compare":
            assert NAMES["plan"] in text_of(dashboard.main.get_by_test_id("stTable"))
            assert NAMES["plan"] in text_of(dashboard.main.locator(".legendtext"))
            assert NAMES["district"] in text_of(dashboard.main.locator(".ytick"))
        check_inert(dashboard, page.title)
