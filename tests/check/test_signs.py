"""Ways of working that a study leaves out are found in its log, with their values."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from emscore.assembly.signs import signs_of
from emscore.assembly.study import Sources, assemble
from tests.check.changes import in_minutes, unstated, with_log, with_plan
from tests.made_up import WAYS

UNSTATED = {"operations": {"break_min": 0, "divert": False, "hold": []}}


def found(signs):
    return {key: value for sign in signs for key, value in sign.changes["operations"].items()}


def assert_like(signs, operations):
    wanted = {}
    if operations.break_min:
        wanted["break_min"] = pytest.approx(operations.break_min, abs=10)
        wanted["break_after_hours"] = pytest.approx(operations.break_after_hours, abs=0.5)
    if operations.divert:
        wanted["divert"] = True
    if operations.hold:
        wanted["hold"] = [each._asdict() for each in operations.hold]
    assert found(signs) == wanted


@pytest.mark.parametrize("ways", WAYS)
def test_each_is_found_unless_it_is_stated(made_study, ways):
    study = made_study(ways)

    assert_like(signs_of(unstated(study)), study.operations)
    assert signs_of(study) == ()


def test_the_sample_has_none(sample):
    assert signs_of(sample) == ()


def test_they_are_found_without_call_signs_in_the_plan(made_study):
    study = made_study("stretched")

    signs = signs_of(unstated(with_plan(study, replace(study.current.plan, roster=()))))

    assert_like(signs, study.operations)


def test_they_are_found_in_whole_minutes(made_folder, made_study, tmp_path):
    sources = Sources.at(with_log(made_folder("stretched"), tmp_path, in_minutes)).edited(UNSTATED)

    assembled = assemble(sources, sources.import_log())

    assert_like(assembled.signs, made_study("stretched").operations)
    assert {sign.text for sign in assembled.signs} <= set(assembled.study.warnings)


def test_a_wrong_roster_is_no_sign(made_study):
    study = made_study("plain")
    true = study.current.plan.roster
    longer = [
        replace(unit, shifts=[replace(each, length_min=1440 - 60) for each in unit.shifts])
        if unit.hours < 168
        else unit
        for unit in true
    ]
    twins = [replace(unit, call_sign=f"X{unit.call_sign}") for unit in true[:3]]

    assert [signs_of(with_plan(study, each)) for each in (longer, [*true, *twins])] == [(), ()]


def test_the_held_out_days_are_not_looked_at(made_study):
    study = unstated(made_study("stretched"))
    log = replace(study.log, first_test_day=int(study.log.days[2]))

    assert signs_of(replace(study, log=log)) == ()


@pytest.mark.parametrize(("priorities", "is_sign"), [([1], True), ([1, 2, 3], False)])
def test_jobs_given_up_for_priority_1_are_diversions(made_study, priorities, is_sign):
    study = made_study("plain")
    jobs, priority = study.log.jobs, study.log.calls.priority
    taken = jobs[np.isin(priority[jobs["call"]], priorities)][::10]
    given_up = taken.assign(
        call=np.flatnonzero(priority == 3)[0],
        is_first=False,
        drive_min=np.nan,
        start_min=taken["start_min"] - 3,
        end_min=taken["start_min"] - 0.2,
    )

    signs = signs_of(replace(study, log=replace(study.log, jobs=pd.concat([jobs, given_up]))))

    assert found(signs) == ({"divert": True} if is_sign else {})
