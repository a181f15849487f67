import gc
import re
import tracemalloc
import weakref
from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore.simulation import trials
from emscore.simulation.kernel.loop import play
from emscore.simulation.kernel.network import network_of
from emscore.travel import distance
from tests.files import BASES, incidents, write_study


@pytest.fixture
def path(tmp_path):
    return write_study(tmp_path, calls=incidents(300), bases=BASES)


def test_too_many_days_are_refused_with_the_most_that_are_taken(path, command, monkeypatch):
    monkeypatch.setattr(trials, "MOST_DRAWN_CALLS", 6000)  # A quiet day counts as 100.
    study = emscore.load_study(path)
    doubled = emscore.Scenario("Growth", study.current.plan, emscore.Conditions(demand_factor=2))
    emscore.write_plan(study.current.plan, plan := path.with_name("plan.json"))
    for most, run in {
        60: lambda days: emscore.simulate(study, days=days),
        30: lambda days: emscore.simulate(study, doubled, days=days),
        20: lambda days: emscore.compare(study, [study.current, doubled], days=days),
    }.items():
        run(most)
        with pytest.raises(emscore.InputError, match=f"between 1 and {most}, not {most + 1}"):
            run(most + 1)
    run = command("report", path, plan, "--days", 119093, "--out", path.with_name("a.html"))
    assert (run.code, re.findall(r"between 1 and (\d+)", run.err)) == (2, ["30"])


def test_the_table_of_drives_is_made_with_no_copy_of_it():
    rng, model = np.random.default_rng(0), distance.DistanceModel(60, 40, 1.35)
    xy_m, radius_m = rng.uniform(0, 9000, (1500, 2)), rng.uniform(0, 500, 1500)
    tracemalloc.start()
    minutes = model.matrix(xy_m, radius_m)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * minutes.nbytes
    apart_m = np.linalg.norm([*(xy_m[7] - xy_m[1499]), radius_m[7], radius_m[1499]])
    assert minutes[7, 1499] == pytest.approx(model.minutes(apart_m))


def test_a_large_region_is_simulated_alike_from_its_own_table(path, monkeypatch):
    expected = emscore.simulate(emscore.load_study(path)).calls
    monkeypatch.setattr(distance, "_MOST_NODES_TO_COPY", 0)
    study = emscore.load_study(path)
    assert emscore.simulate(study).calls.equals(expected)
    assert np.shares_memory(network_of(study.region).minutes_to, study.region.minutes)
    assert len(play.signatures) == 1


def test_no_cache_keeps_a_region_that_is_done_with(path):
    study = emscore.load_study(path)
    rule = emscore.CoverageRedeployment(bases=("007",), reach_min=8, busy_fraction=0.3)
    for plan in (
        emscore.Plan.from_roster([emscore.Unit("M1", (emscore.Shift("007"),))]),
        replace(study.current.plan, redeployment=rule),
    ):
        emscore.simulate(study, plan)
    region = weakref.ref(study.region)
    del study
    gc.collect()
    assert region() is None
