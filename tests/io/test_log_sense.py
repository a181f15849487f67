"""Columns whose names mislead, and readings that only the whole log can tell apart."""

import numpy as np
import pandas as pd
import pyproj
import pytest

from emscore import InputError
from emscore.io.log.priorities import guess_priorities
from emscore.model.presets import PRESETS
from tests.files import incidents, read_log

CALLS = incidents(200)
BARE = CALLS[["id", "received", "on_scene", "lat", "lon"]]
RESPONSE_MIN = (CALLS["on_scene"] - CALLS["received"]).dt.total_seconds() / 60
RNG = np.random.default_rng(3)


def columns_of(log):
    return log.columns["1.csv"]


def told(log):
    return " ".join(log.warnings)


def test_a_plain_log_raises_no_doubt():
    log = read_log(CALLS)
    assert not log.warnings
    assert not log.questions


@pytest.mark.parametrize(
    ("lure", "fault"),
    [
        ({"Date Received": CALLS["received"].dt.ceil("D") + pd.Timedelta("7min")}, "time of day"),
        ({"Report Received": CALLS["cleared"]}, "often comes before"),
        ({"Received": CALLS["received"].where(CALLS.index < 9)}, "mostly blank"),
    ],
)
def test_a_well_named_column_that_makes_no_sense_is_not_the_time_of_the_call(lure, fault):
    log = read_log(BARE.rename(columns={"received": "Created"}).assign(**lure))

    np.testing.assert_allclose(log.incidents["response_min"], RESPONSE_MIN)
    assert fault in told(log)


def test_of_two_close_readings_the_planner_is_asked_with_rows_under_each():
    later = CALLS["on_scene"] + pd.Timedelta("2min")
    table = BARE.rename(columns={"on_scene": "Arrived A"}).assign(**{"Arrived B": later})

    log = read_log(table)

    (question,) = log.questions
    assert "would fit too" in told(log)
    first, second = (each["Response (min)"].astype(float) for each in question.examples.values())
    np.testing.assert_allclose(first, RESPONSE_MIN[:4], atol=0.051)
    np.testing.assert_allclose(second, RESPONSE_MIN[:4] + 2, atol=0.051)
    answered = read_log(table, **question.answers["'Arrived B'"]["incidents"])
    np.testing.assert_allclose(answered.incidents["response_min"], RESPONSE_MIN + 2)
    assert not answered.questions


def test_a_copy_of_a_column_is_not_worth_a_question():
    assert not read_log(BARE.assign(**{"Received again": CALLS["received"]})).warnings


def midnights_in_utc(zone, start):
    calls = incidents(200, start=start)
    midnight = calls["received"].dt.normalize().dt.tz_localize(zone).dt.tz_convert("UTC")
    return calls, calls[["lat", "lon"]].assign(**{"Call Date": midnight})


@pytest.mark.parametrize("zone", ["Europe/London", "America/Chicago", "Pacific/Auckland"])
def test_dates_that_are_local_midnights_in_utc(zone):
    calls, table = midnights_in_utc(zone, "2024-03-25")
    with pytest.raises(InputError, match="time of day of each call is missing"):
        read_log(table, timezone=zone)

    log = read_log(table.assign(**{"Call Time": calls["received"].dt.time}), timezone=zone)

    days = pd.to_datetime(log.incidents["clock"], unit="s").dt.date
    assert list(days) == list(calls["received"].dt.date)


def test_a_midnight_in_utc_that_does_not_say_so_is_still_only_a_date():
    calls, table = midnights_in_utc("Europe/Paris", "2024-03-25")
    table["Call Date"] = table["Call Date"].dt.tz_localize(None)
    assert "as if the real one is missing" in told(read_log(table))

    log = read_log(table.assign(**{"Call Time": calls["received"].dt.time}))

    assert list(pd.to_datetime(log.incidents["clock"], unit="s")) == list(calls["received"])


@pytest.mark.parametrize("names", [("OSGR_E", "OSGR_N"), ("A", "B")])
def test_counts_are_not_positions(names):
    grid = pyproj.Transformer.from_crs(4326, 27700).transform(CALLS["lat"], CALLS["lon"])
    table = BARE[["id", "received"]].assign(Deaths=0, Injured=RNG.poisson(0.1, 200))

    log = read_log(table.assign(**dict(zip(names, grid, strict=True))), crs="EPSG:27700")

    np.testing.assert_allclose(log.incidents[["lat", "lon"]], CALLS[["lat", "lon"]], atol=1e-6)
    with pytest.raises(InputError, match="found no position"):
        read_log(table)


def test_a_few_points_again_and_again_are_not_where_the_calls_are():
    stations = CALLS[["lat", "lon"]].iloc[RNG.integers(0, 6, 200)].to_numpy()
    table = BARE.rename(columns={"lat": "Lat B", "lon": "Lon B"})
    table.insert(0, "Lat A", stations[:, 0])
    table.insert(1, "Lon A", stations[:, 1])

    log = read_log(table)

    np.testing.assert_allclose(log.incidents[["lat", "lon"]], CALLS[["lat", "lon"]])
    assert "only 6 points" in told(read_log(table.drop(columns=["Lat B", "Lon B"])))


def test_two_positions_that_disagree_are_asked_about_and_never_mixed():
    table = BARE.assign(Lat2=CALLS["lat"] + 0.02, Lon2=CALLS["lon"])
    table.loc[:9, ["lat", "lon"]] = np.nan

    log = read_log(table)

    assert len(log.incidents) == 190
    assert list(log.questions[0].answers) == ["'lat' and 'lon'", "'Lat2' and 'Lon2'"]


@pytest.mark.parametrize("counts", [[16], [14, 12], [60]])
def test_points_that_hold_many_calls_are_told(counts):
    table = BARE.copy()
    for number, count in enumerate(counts):
        table.loc[100 * number : 100 * number + count - 1, ["lat", "lon"]] = 52.4 + number / 9, -1.9
    warnings = read_log(table).warnings
    assert [each.split(" of")[0] for each in warnings] == [str(count) for count in counts]


@pytest.mark.parametrize(
    ("call_id", "row_id"), [("Mission ID", "Record ID"), ("Sortie", "ID"), ("Ticket No", "Run No")]
)
def test_the_id_is_the_column_that_groups_rows_which_agree(call_id, row_id):
    later = {stage: CALLS[stage] + pd.Timedelta("50s") for stage in ("received", "on_scene")}
    rows = pd.concat([CALLS, CALLS[::5].assign(unit="R1", **later)], ignore_index=True)
    lures = {row_id: rows.index + 9000, "Operator ID": rows.index % 7, "Phone": "555" + rows["id"]}

    log = read_log(pd.DataFrame(lures).join(rows.rename(columns={"id": call_id})))

    assert list(log.incidents["id"]) == list(CALLS["id"])
    np.testing.assert_allclose(log.incidents["response_min"], RESPONSE_MIN)


def test_the_id_is_found_in_a_long_log_whose_units_are_listed_apart():
    calls = incidents(9000)
    second = calls[::5].assign(unit="R1", received=calls["received"] + pd.Timedelta("20s"))
    rows = pd.concat([calls, second]).rename(columns={"id": "Trip Ref"})
    assert len(read_log(rows.assign(ID=range(len(rows)))).incidents) == 9000


def test_a_code_that_is_shared_by_chance_is_no_id():
    log = read_log(BARE.drop(columns="id").assign(Beat=RNG.integers(100, 150, 200)))
    assert "id" not in columns_of(log)


@pytest.mark.parametrize(
    "lure",
    [
        {"PropertyCategory": RNG.choice(["Dwelling", "Outdoor", "Road"], 200)},
        {"Category": RNG.choice(["Fall", "Burn", "Stroke"], 200)},
        {"Age Category": RNG.integers(1, 5, 200)},
        {"Place Category": np.where(RESPONSE_MIN > 9, "Rural", "Urban")},
    ],
    ids=lambda lure: next(iter(lure)),
)
def test_a_category_is_not_a_priority_by_its_name_alone(lure):
    assert set(read_log(BARE.assign(**lure)).incidents["priority"]) == {1}


def test_the_priority_is_the_column_that_sorts_the_response_times():
    true = pd.qcut(RESPONSE_MIN + RNG.normal(0, 3, 200), 3, labels=False) + 1

    log = read_log(BARE.assign(Priority=CALLS["priority"], Acuity=true))

    assert list(log.incidents["priority"]) == list(true)
    assert "'Priority' does not sort" in told(log)
    assert len(log.questions) == 1


@pytest.mark.parametrize(
    "text", ["{problem} (Priority {n})", "P{n} {problem}", "{problem} - Cat {n}", "A{m} {problem}"]
)
def test_a_priority_inside_a_text(text):
    problems = [f"Problem {each}" for each in RNG.integers(0, 40, 200)]
    texts = [
        text.format(problem=problem, n=n, m=n - 1)
        for problem, n in zip(problems, CALLS["priority"], strict=True)
    ]
    named = {} if "Priority" in text else {"columns": {"priority": "Notes"}}

    log = read_log(BARE.assign(Notes=texts), **named)

    assert list(log.incidents["priority"]) == list(CALLS["priority"])
    assert "Problem" not in log.rows.to_csv()


@pytest.mark.parametrize(
    "ordered",
    [
        ["A0", "A1", "A2", "B1", "B2", "C1", "C2"],
        ["a1", "A 2", "B", "C"],
        ["2223001", "2223007", "2223003", "2223005"],
        [
            "Emergent (Immediate Response)",
            "Non-Emergent Upgraded to Emergent",
            "Emergent Downgraded to Non-Emergent",
            "Non-Emergent",
        ],
        ["C1", "C2", "C3"],
        ["2223001", "2223005"],
    ],
    ids=lambda codes: codes[0],
)
def test_dutch_codes_and_response_modes_come_in_order_of_urgency(ordered):
    assert guess_priorities(sorted(ordered)) == {code: n for n, code in enumerate(ordered, 1)}


def test_codes_that_share_a_word_stay_apart():
    log = read_log(BARE.assign(Priority=["Red 1", "Red 2", "Green 1", "Green 2"] * 50))
    assert len(set(log.priorities.values())) == 4


def test_a_number_beside_the_word_response_is_no_duration():
    log = read_log(BARE.drop(columns="on_scene").assign(**{"Response Plan": CALLS.index % 25}))
    assert log.incidents["response_min"].isna().all()


def test_the_dutch_preset_follows_the_codes():
    preset = PRESETS["The Netherlands: 95% within 15 minutes"]

    def minutes(codes):
        return {each.priority: each.minutes for each in preset.for_codes(codes).standards}

    assert minutes(guess_priorities(["A0", "A1", "A2", "B1"])) == {1: 15, 2: 15, 3: 30}
    assert minutes({"A1": 1, "A2": 1, "B": 2}) == minutes({"1": 1, "2": 2}) == {1: 15}
