"""A study with next to nothing in it works, or explains itself, on every page."""

import pytest

from emscore.assembly.study import Sources
from emscore.ui.widgets.navigation import PAGES
from tests.files import BASES, incidents, write_study
from tests.ui.tab import Tab

ONE_BASE = "id,lat,lon,units\nA,52.5,-1.9,1"
TWO_STANDARDS = (
    "[[standards]]\npriority = 1\nminutes = 8\n[[standards]]\npriority = 2\nminutes = 15\n"
)
STUDIES = {
    "nothing": None,
    "no calls": {"calls": incidents(0), "bases": BASES},
    "no log": {"zones": "id,lat,lon\nZ,52.5,-1.9", "bases": ONE_BASE},
    "one call": {"calls": incidents(1)},
    "one base": {"calls": incidents(40), "bases": ONE_BASE, "settings": TWO_STANDARDS},
}


def check(tab, where):
    main = tab.app.main
    assert "fault of its own" not in tab.messages, where
    assert tab.messages or main.metric or main.button or main.subheader or main.get("iframe"), where
    shown = [each.value for each in [*main.metric, *main.subheader, *main.markdown]]
    assert [
        text for text in shown if "nan" in text.lower().replace("\\", " ").replace("%", " ").split()
    ] == [], where


@pytest.mark.parametrize("name", STUDIES)
def test_every_page(start_server, tmp_path, name):
    studies = start_server()
    studies.start_new()
    if STUDIES[name]:
        studies.own.open(Sources.at(write_study(tmp_path, **STUDIES[name])))
        studies.own.reading.wait()
    if studies.own.assembled:
        studies.own.save("The same again", studies.own.study.current.plan)
    tab = Tab()
    for page in PAGES:
        check(tab.go(page), page)
        for box in tab.app.number_input:
            if box.label.startswith("Time limit") and box.key:
                box.set_value(0.3)
        if any(button.label == "Run" for button in tab.app.button):
            check(tab.press("Run"), f"{page}, after Run")
        for view in [each for group in tab.app.button_group[:1] for each in group.options]:
            tab.app.button_group[0].set_value(view)
            check(tab.settle(), f"{page}, {view}")
