"""An ambiguous file is asked about on the Data page, and the answers serve again next month."""

import pandas as pd
import pyproj

from emscore.assembly.study import Sources
from emscore.io.exports import clean_log
from emscore.io.files import File
from emscore.io.log.mappings import mapping_for
from emscore.io.settings import StudySettings
from emscore.ui.widgets.text import markdown_text
from tests.files import csv_file, incidents, workbook
from tests.ui.tab import Tab


def export(name, start):
    """Dates of either order, an unnamed grid, two sheets of calls, and no telling header."""
    table = incidents(15, start=start)
    x, y = pyproj.Transformer.from_crs(4326, 27700).transform(table["lat"], table["lon"])
    sheet = pd.DataFrame({"X": x, "Y": y, "Unit Type": ["MEDIC", "MEDIC", "ENGINE"] * 5})
    sheet["Received"], sheet["Patient"] = table["received"].dt.strftime("%d/%m/%Y %X"), "A. Name"
    book = workbook(EMS=sheet, Fire=sheet.drop(columns="Patient"))
    return File(name, book.data), table[sheet["Unit Type"] == "MEDIC"]


def upload(studies, file):
    studies.on_sample = False
    settings = StudySettings(incidents={"files": [file.name]})
    studies.own.open(Sources(settings, {file.name: file}))


def received(studies):
    return list(pd.to_datetime(clean_log(studies.own.assembled.imported)["received"]))


def test_questions_are_answered_once_and_offered_for_the_next_file(home, start_server):
    studies, (may, expected) = start_server(), export("may.xlsx", "2024-05-09")
    upload(studies, may)

    tab = Tab().go("data").press(r"EMS \(15 rows\)").press(r"9 May \(day first\)")
    next(box for box in tab.app.text_input if box.label == "Your answer").input("EPSG:27700")
    tab.press("Use this")
    next(box for box in tab.app.multiselect if box.label == "Ambulances").select("MEDIC")
    tab.settle().press("Keep only these").press("Save this mapping for next time")

    assert received(studies) == list(expected["received"])
    (stored,) = (home / "mappings").iterdir()
    assert "A. Name" not in stored.read_text()

    studies, (june, expected) = start_server(), export("june.xlsx", "2024-06-03")
    upload(studies, june)
    (home / "mappings" / "damaged.json").write_text("{")
    Tab().go("data").press("Use the saved mapping")

    assert received(studies) == list(expected["received"])
    assert mapping_for(["Received", "lat", "lon"]) is None
    studies.own.choices["data section"] = "Columns and priorities"
    Tab().go("data").press("Forget the saved mapping")
    assert not stored.exists()


def test_two_close_readings_are_shown_side_by_side_and_the_answer_holds(start_server):
    calls = incidents(20)[["received", "on_scene", "lat", "lon"]]
    later = calls["on_scene"] + pd.Timedelta("2min")
    table = calls.rename(columns={"on_scene": "Arrived A"}).assign(**{"Arrived B": later})
    upload(studies := start_server(), csv_file(table))

    tab = Tab().go("data")
    assert [each.value.shape for each in tab.app.dataframe] == [(4, 3), (4, 3)]
    tab.press(markdown_text("'Arrived B'"))

    arrivals = pd.to_datetime(clean_log(studies.own.assembled.imported)["on_scene"])
    assert list(arrivals) == list(later)
    assert not tab.app.dataframe
