"""The Model check page links a finding to its remedy, and states a sign at one press."""

from emscore.assembly.study import Sources
from tests import made_up
from tests.ui.tab import Tab


def test_a_sign_is_offered_and_one_press_states_it(start_server, tmp_path):
    path = made_up.service(3, "breaks", made_up.SMALL).write(tmp_path / "made")
    studies = start_server()
    studies.start_new()
    studies.own.open(Sources.at(path).edited({"operations": {"break_min": 0}}))
    studies.own.reading.wait()
    (sign,) = studies.own.assembled.signs

    tab = Tab().go("check")
    links = [each.proto.label for each in tab.app.main.get("page_link")]
    tab.press(sign.offer)

    assert links[0] == "Mend it on the Data page"
    assert studies.own.study.operations.break_min == sign.changes["operations"]["break_min"]
    assert studies.own.assembled.signs == ()
    assert "Good fit" in tab.app.header[0].value
