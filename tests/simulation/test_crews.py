"""Late finishes, breaks and time on task, by hand and against the SimPy model."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import Plan, Shift, Unit
from emscore.analysis.results import crews_of, outcome_of
from emscore.simulation.crews import Crews
from tests.builders import make_calls, make_region, make_study, with_today
from tests.methods.rosters import EVERY_DAY, TODAY, daytime_study
from tests.simpy_model import NamedService


def test_a_week_worked_by_hand():
    # On duty from 08:00 to 16:00 with no driving, and a break of 30 minutes due at 12:00.
    jobs = {  # Day: the hour at which the job begins, and its minutes.
        0: (9, 60),  # Nothing is late.
        1: (11.5, 50),  # The break waits 20 minutes.
        2: (11.5, 90),  # It waits an hour.
        3: (11.5, 300),  # It is missed, and the finish is 30 minutes late.
        4: (15.5, 40),  # The finish is 10 minutes late.
        6: (9, 20),
    }
    calls = make_calls(
        [1440 * day + 60 * hour for day, (hour, _) in jobs.items()],
        scene_min=[minutes for _, minutes in jobs.values()],
    )
    study = make_study(make_region([[0]], [0]), calls, break_min=30, break_after_hours=4)
    study = with_today(study, Plan.from_roster([Unit("M1", (Shift("B0", EVERY_DAY, 480, 480),))]))

    (crew,) = crews_of(emscore.simulate(study, replay=True)).itertuples()

    assert (crew.shifts, crew.jobs, crew.task_hours) == (7, 6, pytest.approx(560 / 60))
    assert (crew.late_finishes, crew.overrun_min) == (2, pytest.approx(40))
    assert (crew.breaks_due, crew.late_breaks, crew.missed_breaks) == (7, 1, 1)


def test_each_crews_jobs_and_late_finishes_are_those_of_simpy():
    two_crews = (Shift("B1", EVERY_DAY, 600, 480), Shift("B1", EVERY_DAY, 1080, 480))
    units = [TODAY[0], Unit("B", two_crews), *TODAY[2:]]
    study = daytime_study(units, break_min=30, break_after_hours=5)
    study = replace(study, log=replace(study.log, first_test_day=len(study.log.days)))
    peer = NamedService(study.region, study.operations, units, study.log.calls).run()

    result = emscore.simulate(study, replay=True)

    table, call_signs = crews_of(result), np.array(["", *(unit.call_sign for unit in units)])
    assert table["late_finishes"].sum() > 30
    for crew in table.itertuples():
        day, since_min = np.divmod(peer.sent - crew.shift.start_min + 1e-9, 1440)
        own = (call_signs[peer.unit] == crew.call_sign) & (since_min < crew.shift.length_min)
        own &= np.isin(day % 7, crew.shift.days)
        task_min = (peer.cleared - peer.sent)[own]
        over_min = (since_min[own] + task_min - crew.shift.length_min).clip(0)
        assert (crew.jobs, crew.late_finishes) == (own.sum(), (over_min > 0).sum())
        assert crew.task_hours == pytest.approx(task_min.sum() / 60)
        assert crew.overrun_min == pytest.approx(over_min.sum(), abs=1e-4)
    outcome, crews = outcome_of(result), Crews.of(units)
    as_searched = crews.busy_shares(outcome.evaluator.jobs[0], outcome.services, weeks=1)
    assert as_searched * crews.weekly_min / 60 == pytest.approx(table["task_hours"].to_numpy())
