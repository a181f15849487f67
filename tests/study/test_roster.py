"""The roster inferred from a log, against the one that made the log."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import emscore
from benchmarks.roster import accuracy
from emscore.model.unit import Unit
from tests.builders import with_today
from tests.study.planted import (
    EVERY_DAY,
    WEEKDAYS,
    WEEKEND,
    assembled,
    log_of,
    random_service,
    shift,
)

FULL_TIME = random_service(1, part_time=0, jobs_per_unit_day=9)
SERVICE = FULL_TIME.but(
    units=(
        *FULL_TIME.units,
        Unit("M7", (shift("B6", EVERY_DAY, 7.5, 12),)),
        Unit("M8", (shift("B7", WEEKDAYS, 8, 9),)),
        Unit("M9", (shift("B0", EVERY_DAY, 19, 12),)),
        Unit("M10", (shift("B8", WEEKDAYS, 6, 10), shift("B8", WEEKEND, 14, 12))),
    )
)


@pytest.fixture(scope="module")
def log():
    return log_of(SERVICE)


def study_of(folder, service, log=None, **base_columns):
    """With no station column, unless a log is given."""
    log = log_of(service).drop(columns="station") if log is None else log
    return assembled(folder, service, log, **base_columns).study


def assert_near(study, true, misplaced=0.03):
    found = study.current.plan.roster
    assert [(each.call_sign, each.bases) for each in found] == [
        (each.call_sign, each.bases) for each in true
    ]
    assert accuracy(found, true).misplaced <= misplaced


@pytest.mark.parametrize(
    "dropped", [[], ["station"], ["station", "cleared", "dispatched", "en_route"]]
)
def test_units_come_in_order_with_their_own_shifts_and_bases(tmp_path, log, dropped):
    study = study_of(tmp_path, SERVICE, log.drop(columns=dropped))

    assert_near(study, SERVICE.units)
    inference = study.inference
    assert (inference.units_roam, inference.changed_on, inference.spares) == (False, None, ())
    assert list(inference.guesses) == [unit.call_sign for unit in SERVICE.units]
    assert inference.guesses["M1"].jobs == np.sum(
        log["unit"][log["received"] < "2024-01-29"] == "M1"
    )
    assert study.warnings == ()


def test_rows_without_times_still_count(tmp_path, log):
    rng, holed = np.random.default_rng(0), log.drop(columns="station")
    for stage in ("dispatched", "en_route", "on_scene", "cleared"):
        holed[stage] = holed[stage].mask(rng.random(len(log)) < 0.3)

    assert_near(study_of(tmp_path, SERVICE, holed), SERVICE.units)


def test_a_column_with_the_station_of_the_calls_area_does_not_mislead(tmp_path, log):
    km = np.column_stack([(log["lon"] - 5) * 68.5, (log["lat"] - 52) * 111.2])
    apart = np.linalg.norm(km[:, None] - np.array(list(SERVICE.bases_km.values())), axis=2)
    areas = np.array(list(SERVICE.bases_km))[apart.argmin(axis=1)]

    assert_near(study_of(tmp_path, SERVICE, log.assign(station=areas)), SERVICE.units)


def test_quiet_units_stay_on_duty_at_all_hours(tmp_path):
    quiet = FULL_TIME.but(jobs_per_unit_day=1.2)

    assert study_of(tmp_path, quiet).current.plan.roster == quiet.units


def test_only_a_station_column_gives_a_unit_two_bases(tmp_path):
    two = Unit("M7", (shift("B6", WEEKDAYS, 8, 12), shift("B7", WEEKEND, 8, 12)))
    service = FULL_TIME.but(units=(*FULL_TIME.units, two))
    log = log_of(service)

    assert_near(study_of(tmp_path, service, log), service.units)
    unnamed = study_of(tmp_path, service, log.drop(columns="station"))
    assert unnamed.current.plan.roster[-1].bases == ("B6",)


@pytest.mark.parametrize(("day", "is_held_out"), [(14, False), (42, True)])
def test_a_changed_roster_gives_the_latest_and_says_so(tmp_path, day, is_held_out):
    latest = (
        SERVICE.unit("M1"),
        SERVICE.unit("M2").moved("B1", "B8"),
        *SERVICE.units[2:6],
        Unit("M7", (shift("B6", EVERY_DAY, 11, 12),)),
        *SERVICE.units[7:9],
        Unit("M11", (shift("B1", EVERY_DAY, 9, 10),)),
    )

    study = study_of(tmp_path, SERVICE.but(days=56, later=((day, latest),)))

    assert_near(study, latest)
    changed_on = date.fromordinal(date(2024, 1, 1).toordinal() + day)
    assert study.inference.changed_on == changed_on
    (note,) = [each for each in study.assumptions if "roster changed" in each]
    for change in ("'M2' moved", "'M7' re-timed", "'M10' dropped", "'M11' added"):
        assert f"{change} on {changed_on}" in note
    assert ("held-out" in note) == is_held_out


def test_a_spare_is_no_unit_and_leaves_no_hole(tmp_path):
    replaced = {"M1": [2, 3, 9, 16], "M8": [7, 21, 22], "M3": range(33, 42)}
    stand_ins = {(unit, day): "S1" for unit, days in replaced.items() for day in days}

    study = study_of(tmp_path, SERVICE.but(stand_ins=stand_ins))

    assert_near(study, SERVICE.units)
    assert (study.inference.spares, study.inference.changed_on) == (("S1",), None)
    assert "spare vehicles" in " ".join(study.assumptions)


def test_four_days_on_and_four_off_count_as_half_a_unit(tmp_path):
    off = {(f"M{n}", day): None for n in (1, 2) for day in range(42) if (day + 3 * n) % 8 < 4}

    study = study_of(tmp_path, FULL_TIME.but(stand_ins=off))

    assert study.current.plan.mean_units == pytest.approx(5, abs=0.2)
    assert study.current.plan.roster[-4:] == FULL_TIME.units[-4:]
    assert study.inference.changed_on is None
    assert "No weekly pattern fits the days of 2 call signs" in " ".join(study.assumptions)


def test_roaming_units_keep_their_hours_and_the_posting_plan_is_asked_for(tmp_path):
    study = study_of(tmp_path, SERVICE.but(roams=True), capacity=2)

    assert study.inference.units_roam
    assert {guess.base for guess in study.inference.guesses.values()} == {"unsure"}
    assert abs(accuracy(study.current.plan.roster, SERVICE.units).total_hours) < 0.03
    assert "posting plan" in study.warnings[0]
    study.current.plan.check(study.region)
    table = emscore.MoveUpTable([[[study.region.bases[0].id]]])
    told = with_today(study, replace(study.current.plan, redeployment=table))
    assert (study.posts_are_unknown, told.posts_are_unknown) == (True, False)


@pytest.mark.parametrize(("capacity", "is_short"), [(1, False), ([1] * 6 + [0] * 3, True)])
def test_no_base_gets_more_than_it_holds(tmp_path, log, capacity, is_short):
    study = study_of(tmp_path, SERVICE, log, capacity=capacity)

    study.current.plan.check(study.region)
    assert (len(study.current.plan.roster) < len(SERVICE.units)) == is_short
    assert ("No base has room" in " ".join(study.warnings)) == is_short


def test_sure_guesses_are_right_and_short_quiet_logs_leave_doubt(tmp_path):
    bases, shifts = [], []
    for seed in range(10, 14):
        service = random_service(seed, days=21, jobs_per_unit_day=seed - 7)
        study = study_of(tmp_path, service)
        for unit in study.current.plan.roster:
            true, guess = service.unit(unit.call_sign), study.inference.guesses[unit.call_sign]
            error = accuracy([unit.moved(*unit.bases, *true.bases)], [true]).misplaced
            bases.append((guess.base, unit.bases == true.bases))
            shifts.append((guess.shifts, error <= 0.1))

    for guesses in (bases, shifts):
        sure = [is_right for certainty, is_right in guesses if certainty == "sure"]
        assert len(sure) > len(guesses) / 2
        assert np.mean(sure) >= 0.97
    assert "unsure" in {certainty for certainty, _ in shifts}


def test_the_jobs_are_kept_also_when_todays_plan_is_given(tmp_path, log):
    unended = log.assign(cleared=log["cleared"].mask(log["id"] == 0))

    result = assembled(tmp_path, SERVICE, unended, units=1)

    jobs = result.study.log.jobs.sort_values("start_min", kind="stable")
    minutes = (log["dispatched"] - pd.Timestamp("2024-01-01")).dt.total_seconds() / 60
    assert result.study.inference is None
    assert sorted(jobs["call_sign"]) == sorted(log["unit"])
    np.testing.assert_allclose(jobs["start_min"], np.sort(minutes), atol=1e-4)
    assert jobs["call_sign"][jobs["end_min"].isna()].tolist() == [log["unit"][0]]


@pytest.mark.parametrize("ids", ["none", "one for each job"])
def test_with_no_usable_ids_each_station_gets_a_unit_and_the_planner_is_asked(tmp_path, log, ids):
    few = log[::12].drop(columns="station")
    few = few.drop(columns="unit") if ids == "none" else few.assign(unit=few["id"])

    result = assembled(tmp_path, SERVICE, few)

    assert result.study.current_is_assumed
    assert result.study.current.plan.units == dict.fromkeys(SERVICE.bases_km, 1)
    assert (result.study.log.jobs is None) == (ids == "none")
    assert "How many ambulances are there" in " ".join(result.study.warnings)
