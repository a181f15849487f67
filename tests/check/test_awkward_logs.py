"""What is merely awkward in a log is no fault of the model."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore.analysis.check import check_model, check_table
from emscore.model.region import District
from tests.check.changes import in_minutes, with_log
from tests.files import STAGES

MEAN_STANDARD = '\n[[standards]]\nminutes = 12\nstatistic = "mean"'


def earlier(log, rows, minutes):
    """These calls came in long before they were wanted."""
    lead = pd.to_timedelta(np.where(rows, minutes, 0).round(), "min")
    return log.assign(received=log["received"] - lead)


def with_outliers(log):
    rng = np.random.default_rng(0)
    return earlier(log, rng.random(len(log)) < 0.01, rng.uniform(60, 400, len(log)))


def with_booked_transfers(log):
    rng = np.random.default_rng(0)
    rows = rng.random(len(log)) < 0.02
    log = log.assign(priority=log["priority"].mask(rows, 4))
    return earlier(log, rows, rng.lognormal(3, 1.2, len(log)).clip(max=500))


def with_cancellations(log):
    """A quarter more calls, which wait long and are never given a unit."""
    more = log[::4].assign(id=log["id"] + 10**6, unit="", **dict.fromkeys(STAGES[2:], pd.NaT))
    return pd.concat([log, earlier(more, True, np.full(len(more), 15))])


CHANGES = {
    "cut to minutes": in_minutes,
    "outliers": with_outliers,
    "a tiny priority": with_booked_transfers,
    "no dispatch times": lambda log: log.drop(columns=["dispatched", "en_route"]),
}


@pytest.mark.parametrize("name", CHANGES)
def test_it_is_still_good(made_folder, tmp_path, name):
    path = with_log(made_folder("plain"), tmp_path, CHANGES[name], MEAN_STANDARD)

    check = check_model(emscore.load_study(path))

    assert check.grade == "good", check.findings


@pytest.mark.parametrize("names", [1, 10**6])
def test_names_that_are_no_one_units_are_set_aside(made_study, names):
    study = made_study("plain")
    jobs = study.log.jobs.assign(call_sign=(study.log.jobs["call"] % names).astype(str))

    check = check_model(replace(study, log=replace(study.log, jobs=jobs)))

    assert (check.grade, check.fleet.empty, check.details[-1].topic) == ("good", True, "call_signs")


def test_cancelled_calls_lend_no_durations_to_those_reached(made_folder, tmp_path):
    path = with_log(made_folder("plain"), tmp_path, with_cancellations)

    check = check_model(emscore.load_study(path))

    assert check.simulated.calls.handling_min.max() < 15


def test_whole_minutes_move_no_gap_in_a_share(made_study):
    study = made_study("plain")
    start_min = study.log.calls.clock_min % 1
    minutes = {clock: np.floor(each + start_min) for clock, each in study.log.observed_min.items()}

    exact, coarse = (
        check_model(each).figures.set_index("figure")
        for each in (study, replace(study, log=replace(study.log, observed_min=minutes)))
    )

    moved = coarse[["observed", "simulated"]] - exact[["observed", "simulated"]]
    assert moved.loc["On time, all calls", "observed"] > 0.01
    assert moved.loc["On time, all calls"].diff().iloc[1] == pytest.approx(0, abs=0.007)


@pytest.mark.parametrize("districts", [1, 4])
def test_districts_that_do_not_differ_are_no_fault(made_study, districts):
    study = made_study("plain")
    calls = replace(study.log.calls, district=np.arange(len(study.log.calls)) % districts)
    region = replace(
        study.region,
        districts=tuple(District(f"D{number}") for number in range(districts)),
        minutes=1.06 * study.region.minutes,
    )

    check = check_model(replace(study, region=region, log=replace(study.log, calls=calls)))

    assert [each.grade for each in check.details if each.topic == "areas"] == ["good"]


def test_one_thin_day_in_whole_minutes_prints_no_nan(made_folder, tmp_path, command):
    def three_days(log):
        log = log[log["received"] < log["received"].min().normalize() + pd.Timedelta(days=3)]
        return in_minutes(log.assign(dispatched=log["received"], en_route=log["received"]))

    path = with_log(made_folder("plain"), tmp_path, three_days)

    check, printed = check_model(emscore.load_study(path)), command("check", path)
    document = command("check", path, "--json").json

    assert (check.grade, document["grade"]) == ("fair", "fair")
    assert not re.search(r"(?i)\b(nan|inf)\b", printed.out + check_table(check).to_string())
    assert [each["text"] for each in document["details"]] == document["findings"]
    assert len(document["units"]) == 8
