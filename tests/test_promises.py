"""Gains come true on made-up services. `python -m benchmarks.promises` has the full tables."""

import numpy as np

import emscore
from benchmarks.promises import covers, intervals, promise
from tests.made_up import SMALL, service


def test_a_made_up_service_is_written_as_it_was_played(tmp_path):
    made = service(2, "stretched", SMALL)

    study = emscore.load_study(made.write(tmp_path, weeks=6).with_name("with-truth.toml"))

    assert study.operations == made.operations
    assert study.current.plan.roster == made.roster
    zones = len(made.region.zones)
    np.testing.assert_allclose(study.region.minutes[:zones, :zones], made.region.minutes)
    assert len(study.log.calls) == len(made.log(6))
    assert made.log(6).equals(service(2, "stretched", SMALL).log(6))
    by_day = np.bincount(study.log.calls.day)
    assert by_day.var() > 2 * by_day.mean()


def test_three_moves_advised_from_the_log_alone_deliver_what_was_promised(tmp_path):
    found = promise(service(0, "plain"), tmp_path, days=182)

    assert found.promised.low > 0
    assert found.is_kept
    assert found.is_near_best


def test_the_expected_gains_interval_covers_the_true_gain(tmp_path):
    given, figure = "True driving times and roster", "`expected=True`"

    # These have three weeks of log, and so only one held out.
    results = [intervals(seed, tmp_path, [given], [figure], days=182) for seed in (0, 2, 4, 6)]

    # At a true 95%, two misses in four have a chance of under 2%.
    assert sum(covers(found[given, figure], true) for true, _, found in results) >= 3
