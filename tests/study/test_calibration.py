"""Logs made by a known process, in which calibration and the model check must find the truth."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore import Period, Plan, Posting
from emscore.analysis.check import check_model
from emscore.analysis.results import outcome_of
from emscore.assembly.calibration import pinned_settings
from emscore.assembly.study import Sources, assemble
from emscore.model.unit import Shift, Unit
from emscore.wording.plans import plan_at
from tests.files import write_study

BASES = pd.DataFrame(
    {"id": list("ABCD"), "lat": [52.42, 52.42, 52.54, 52.54], "lon": [-2.0, -1.8, -2.0, -1.8]}
)
HOSPITALS = "id,lat,lon\nH,52.48,-1.9"
DAY, NIGHT = {"A": 3, "B": 2, "C": 2, "D": 3}, {"A": 1, "B": 1, "C": 1, "D": 2}
TRUTH = """
[calibration]
fit = false
speed = 0.8
delay_min = 1.5
speed_by_priority = [1, 0.7]
speed_by_time_of_day = [1.2, 0.85, 1, 0.85]
spread = 0.25
transport_delay_min = 6
"""


def shifts(day, night):
    def postings(units):
        return tuple(Posting(*each) for each in units.items())

    hours = [
        (24 * number + hour, units)
        for number in range(7)
        for hour, units in ((8, day), (20, night))
    ]
    return Plan(
        postings(night), periods=tuple(Period(hour, postings(units)) for hour, units in hours)
    )


def call_signs(plan, bases, sent_min, cleared_min):
    """Each base's crews are numbered, and the highest numbers are those that go off duty."""
    free_from, signs = defaultdict(float), np.empty(len(bases), dtype=object)
    for call in np.argsort(sent_min):
        base = bases[call]
        on_duty = plan_at(plan, sent_min[call] / 60 % 168).units[base]
        crews = [f"{base}{number}" for number in range(on_duty)]
        signs[call] = min(crews, key=lambda crew: max(free_from[crew], sent_min[call]))
        free_from[signs[call]] = cleared_min[call]
    return signs


def made_log(folder, plan, days=90, calls_a_day=70):
    """The log that this plan leaves, and the bases at which its units stood."""
    rng, count = np.random.default_rng(0), days * calls_a_day
    hour = rng.choice(24, count, p=np.repeat([1, 2, 1], [8, 12, 4]) / 36)
    received_min = np.sort(rng.integers(days, size=count) * 1440 + (hour + rng.random(count)) * 60)

    def stamp(minutes):
        return (pd.Timestamp("2024-01-01") + pd.to_timedelta(minutes, "min")).round("s")

    log = pd.DataFrame(
        rng.uniform([52.38, -2.08], [52.58, -1.72], (count, 2)), columns=["lat", "lon"]
    )
    log = log.assign(
        id=np.arange(count), received=stamp(received_min), priority=rng.integers(1, 3, count)
    )
    given = log.assign(
        scene_min=rng.gamma(4, 4, count), transported=rng.integers(2, size=count), handover_min=0
    )
    study = emscore.load_study(
        write_study(folder, TRUTH, calls=given, bases=BASES, hospitals=HOSPITALS)
    )
    result = emscore.simulate(study, plan, replay=True, seed=5)
    served, calls = result.calls, outcome_of(result).calls
    sent = received_min + calls.handling_min + served["wait_min"].to_numpy()
    arrived = received_min + served["response_min"].to_numpy()
    cleared = stamp(outcome_of(result).services["cleared_min"])
    return log.assign(
        unit=call_signs(plan, served["base"], sent, outcome_of(result).services["cleared_min"]),
        station=served["base"].to_numpy(),
        dispatched=stamp(sent),
        en_route=stamp(sent + calls.turnout_min),
        on_scene=stamp(arrived),
        left_scene=stamp(arrived + calls.scene_min).where(calls.transported),
        at_hospital=cleared.where(calls.transported),
        cleared=cleared,
    )


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return made_log(tmp_path_factory.mktemp("made"), shifts(DAY, NIGHT))


def load(folder, log, settings="", bases=BASES):
    return emscore.load_study(
        write_study(folder, settings, calls=log, bases=bases, hospitals=HOSPITALS)
    )


@pytest.mark.parametrize("dropped", [[], ["station"]])
def test_calibration_recovers_the_values_that_made_the_log(tmp_path, log, dropped):
    study = load(tmp_path, log.drop(columns=dropped))

    found = study.calibration
    # Only the product of the speed and its factors shows in a drive.
    speeds = found.speed * np.array(found.speed_by_time_of_day)
    assert speeds == pytest.approx(0.8 * np.array([1.2, 0.85, 1, 0.85]), rel=0.06)
    assert found.speed_by_priority == pytest.approx((1, 0.7), abs=0.03)
    assert found.delay_min == pytest.approx(1.5, abs=0.6)
    assert found.spread == pytest.approx(0.25, abs=0.04)
    assert found.transport_delay_min == pytest.approx(6, abs=1)
    assert ("from the station that the log names" in " ".join(study.assumptions)) == (not dropped)
    assert check_model(study).grade == "good"


@pytest.mark.parametrize("dropped", [[], ["station"]])
def test_the_roster_is_read_from_the_unit_ids(tmp_path, log, dropped):
    study = load(tmp_path, log.drop(columns=dropped))

    by_hour = [plan_at(study.current.plan, hour).units for hour in range(168)]
    wanted = [DAY if 8 <= hour % 24 < 20 else NIGHT for hour in range(168)]
    assert study.current_is_inferred
    assert np.mean([found == true for found, true in zip(by_hour, wanted, strict=True)]) > 0.8
    assert study.current.plan.mean_units == pytest.approx(7.5, rel=0.05)


def test_a_quiet_unit_is_not_taken_for_one_off_duty(tmp_path):
    quiet = made_log(tmp_path, Plan.from_units(dict.fromkeys("ABCD", 1)), days=60, calls_a_day=12)

    roster = load(tmp_path, quiet).current.plan.roster

    assert roster == tuple(Unit(f"{base}0", (Shift(base),)) for base in "ABCD")


def test_held_out_days_leave_no_trace_in_the_fit(tmp_path, log):
    late = log["received"] >= "2024-03-01"
    slower = log.assign(on_scene=log["on_scene"] + late.astype(int) * pd.Timedelta(minutes=6))

    first, second = (load(tmp_path, each) for each in (log, slower))

    assert (first.calibration, first.current) == (second.calibration, second.current)
    assert check_model(second).grade == "poor"


def test_a_given_value_holds_and_the_rest_is_fitted_around_it(tmp_path, log):
    found = load(tmp_path, log, "[calibration]\ndelay_min = 0").calibration

    assert found.delay_min == 0
    assert found.speed < 0.95 * load(tmp_path, log).calibration.speed


def test_pinned_values_stand_until_the_study_is_edited(tmp_path, log):
    study, sources = load(tmp_path, log), Sources.at(tmp_path / "study.toml")
    earlier = replace(study, calibration=replace(study.calibration, speed=2.0))
    pinned = replace(sources, settings=pinned_settings(sources.settings, earlier))

    speeds = [
        assemble(each, each.import_log()).study.calibration.speed
        for each in (pinned, pinned.edited({"name": "Edited"}))
    ]

    assert speeds == [2.0, study.calibration.speed]


def test_right_totals_with_the_slow_areas_misplaced_are_a_poor_fit(tmp_path):
    west = made_log(tmp_path, Plan.from_units({"A": 4, "C": 4}), days=45)

    right, mirrored = (
        check_model(load(tmp_path, west.drop(columns="station"), TRUTH, BASES.assign(units=units)))
        for units in ([4, 0, 4, 0], [0, 4, 0, 4])
    )

    assert right.grade == "good"
    assert "poor" not in set(mirrored.figures["grade"])
    assert (mirrored.grade, "misplaces the slow areas" in mirrored.caveat) == ("poor", True)


def test_a_second_unit_is_kept_as_long_as_the_log_says(tmp_path, log):
    extra = log[::4].assign(unit="X", on_scene=pd.NaT, left_scene=pd.NaT, at_hospital=pd.NaT)
    extra["cleared"] = extra["dispatched"] + pd.Timedelta(minutes=20)
    bases = BASES.assign(units=10)

    alone, helped = (
        emscore.simulate(load(tmp_path, each, TRUTH, bases), replay=True)
        .workload()["task_hours"]
        .sum()
        for each in (log, pd.concat([log, extra]))
    )

    assert helped - alone == pytest.approx(len(extra) / 3, rel=0.02)


def test_the_command_gives_the_verdict_and_a_poor_one_follows_a_comparison(tmp_path, log, command):
    path = write_study(tmp_path, "[calibration]\nfit = false\nspeed = 3", calls=log, bases=BASES)

    check = command("check", path, "--json").json

    assert (check["grade"], check["calibration"]["speed"]) == ("poor", 3)
    assert check["verdict"] in command("check", path).out
    assert check["verdict"] in command("compare", path, "current", "current").err
