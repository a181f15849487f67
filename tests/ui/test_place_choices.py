"""The Data page settles how the places and the matrix are read."""

import pytest

from emscore.assembly.study import Sources
from tests.study.towns import places, study_file
from tests.ui.tab import Tab


def test_the_choices_are_made_on_the_data_page_and_outlive_the_server(tmp_path, start_server):
    files = {
        "zones": places({"a": 0, "b": 6}, POP2000=[1, 3], Over75=[4, 1]),
        "bases": places({"P": 2, "Q": 5}),
        "matrix": "from,a,b\nP,180,360\nQ,,120",
    }
    studies = start_server()
    studies.start_new()
    studies.own.open(Sources.at(study_file(tmp_path, **files)))

    tab = Tab().go("data").press("There is no route")
    assert "'POP2000'" in tab.messages
    assert "read as seconds" in tab.messages
    boxes = {box.label: box for box in tab.app.selectbox}
    boxes["Demand in each zone"].select("Over75")
    boxes["Unit of the matrix"].select("Seconds")
    assert tab.press("Read them this way").messages == ""

    workspace = start_server().workspace
    workspace.reading.wait()
    assert list(workspace.study.zone_demand) == [0.8, 0.2]
    assert workspace.study.region.base_minutes[0] == pytest.approx([3, 6])
