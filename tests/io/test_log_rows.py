"""Which rows are used, which are set aside, and how units' rows become incidents."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emscore import InputError
from emscore.io.exports import clean_log, csv_bytes
from emscore.io.files import File
from tests.files import csv_file, incidents, read_log

HEADER = "id,unit,unit type,priority,received,on_scene,at_hospital,lat,lon"


def log_text(*rows):
    return "\n".join([HEADER, *rows]).replace("@", "2024-05-20 ")


def test_each_unused_row_has_its_number_and_reason():
    log = read_log(
        log_text(
            "1,M1,MEDIC,A,@10:00,@10:08,,52.1,-1.2",
            "1,M1,MEDIC,A,@10:00,@10:08,,52.1,-1.2",
            "1,E1,ENGINE,A,@10:00,@10:03,,52.1,-1.2",
            "2,M1,MEDIC,A,soon,,,52.1,-1.2",
            "3,M1,MEDIC,B,@12:00,,,0,0",
            "4,M1,MEDIC,TEST,@13:00,,,52.1,-1.2",
            "5,M1,MEDIC,B,@14:00,,,52.1,-1.2,extra",
            "6,M2,MEDIC,B,@15:00,@15:00,,52.2,-1.3",
        ),
        keep={"Unit Type": ["medic"]},
        priorities=[["B"], ["A"]],
    )

    words = ["repeat", "Filtered out", "unreadable", "No usable location", "'TEST'", "More cells"]
    assert list(log.set_aside["row"]) == [3, 4, 5, 6, 7, 8]
    assert all(word in reason for word, reason in zip(words, log.set_aside["reason"], strict=True))
    assert log.incidents[["id", "priority", "response_min"]].to_numpy().tolist() == [
        ["1", 2, 8],
        ["6", 1, 0],
    ]


def test_the_first_arrival_is_the_response_and_any_unit_may_transport():
    log = read_log(
        log_text(
            "1,M1,MEDIC,2,@10:00,,,52.1,-1.2",
            "1,M2,MEDIC,2,@10:00,@10:12,@10:50,,",
            "1,M3,MEDIC,1,@10:00,@10:07,,52.1,-1.2",
        )
    )
    (incident,) = clean_log(log).itertuples()
    assert (incident.unit, incident.response_min, incident.priority) == ("M3", 7, 1)
    assert incident.at_hospital == "2024-05-20T10:50:00"


def test_where_files_overlap_the_later_one_wins():
    table = incidents(30)
    corrected = table[10:].assign(on_scene=table["received"] + pd.Timedelta("4min"))

    log = read_log(table[:20], corrected)

    assert list(log.incidents["id"]) == list(table["id"])
    assert (log.incidents["response_min"][10:] == 4).all()
    assert log.reason_counts == {"Also in a later file, whose row is used": 10}


def test_a_number_used_again_days_later_is_another_incident():
    log = read_log(
        "id,received,lat,lon\n7,2024-05-20 10:00,52.1,-1.2\n7,2024-05-21 10:00,52.1,-1.2"
    )
    assert list(log.incidents["id"]) == ["7", "7 (2)"]


def test_second_and_cancelled_units_are_kept_and_their_restatements_are_not():
    text = """id,unit,station,patient,received,dispatched,on_scene,cleared,lat,lon
        07,M1,S1,a,@10:00,@10:01,,,52.1,-1.2
        07,M1,S1,a,@10:00,@10:01,@10:09,@10:50,52.1,-1.2
        07,M1,S1,b,@10:00,@10:01,@10:09,@10:50,52.1,-1.2
        7,M2,S2,,,@10:02,,@10:06,,"""
    log = read_log(text.replace("@", "2024-05-20 "))

    assert log.used[["row", "unit", "station"]].to_numpy().tolist() == [
        [4, "M1", "S1"],
        [5, "M2", "S2"],
    ]
    assert log.incidents[["units", "busy_min", "response_min"]].to_numpy().tolist() == [[2, 53, 9]]
    assert log.faulty_rows == 0


def test_ids_that_a_spreadsheet_rounded_do_not_merge_calls():
    log = read_log(incidents(20).assign(id="2.0093E+08"))
    assert len(log.incidents) == 20
    assert "so it was not used" in log.warnings[0]


def test_ids_that_number_the_rows_do_not_count_each_unit_as_a_call():
    table = incidents(20)
    rows = pd.concat([table, table[:5].assign(unit="M9")]).assign(id=range(25))
    assert list(read_log(rows).incidents["units"]) == [2] * 5 + [1] * 15
    assert len(read_log(rows, columns={"id": "id"}).incidents) == 25


def test_a_guessed_column_can_be_corrected_or_left_out():
    table = incidents().assign(triage=3)
    log = read_log(table, columns={"priority": "Triage", "on_scene": ""})
    assert set(log.incidents["priority"]) == {3}
    with pytest.raises(InputError, match="has no column 'Nope'"):
        read_log(table, columns={"priority": "Nope"})


def test_columns_that_are_not_mapped_are_dropped():
    log = read_log(incidents().assign(patient="Confidential"))
    assert "Confidential" not in log.rows.to_csv() + log.incidents.to_csv()


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda t: t.assign(**{"Unit Type": ["MEDIC", "ENGINE"] * 100}), "row filter"),
        (
            lambda t: t.assign(
                on_scene=t["received"] + pd.to_timedelta(20 - 5 * t["priority"], "min")
            ),
            "wrong way round",
        ),
        (
            lambda t: t.assign(on_scene=t["on_scene"].mask(t.index == 3, t["received"].min())),
            "row 5",
        ),
        (lambda t: t.assign(lat=t["lon"] - 120, lon=t["lat"]), "swapped"),
        (lambda t: t.round({"lat": 2, "lon": 2}), "rounded to two decimals"),
        (lambda t: t.assign(lat=t["lat"].mask(t.index < 50, 52.5), lon=-1.9), "the same point"),
        (lambda t: t.assign(en_route=t["on_scene"], on_scene=t["en_route"]), "often comes before"),
        (lambda t: t.assign(on_scene=t["on_scene"] + pd.Timedelta("1h")), "in one time zone"),
        (lambda t: csv_file(t, date_format="%Y-%m-%d %I:%M"), "AM and PM"),
        (lambda t: t.assign(priority=["Fall", "Burn"] * 100), "alphabetical order"),
    ],
)
def test_doubtful_readings_come_with_a_warning(change, warning):
    assert any(warning in each for each in read_log(change(incidents(200))).warnings)


def test_text_that_looks_like_a_formula_stays_text_in_a_csv():
    table = pd.DataFrame({"id": ["=1+1", "@a", "-5", "plain"], "change": [-1.5, 2, 3, 4]})
    assert csv_bytes(table).decode().split() == [
        "id,change",
        "'=1+1,-1.5",
        "'@a,2.0",
        "-5,3.0",
        "plain,4.0",
    ]


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 1200), st.integers(0, 30), st.binary(max_size=4)), max_size=4)
)
def test_a_damaged_log_gives_a_full_account_or_our_own_error(edits):
    data = csv_file(incidents(6)).data
    for start, length, inserted in edits:
        data = data[:start] + inserted + data[start + length :]
    try:
        log = read_log(File("a.csv", data))
    except InputError:
        return
    assert log.incidents["units"].sum() + len(log.set_aside) == len(log.rows)
