"""Driving times and waits learnt from the log of a service whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore.assembly.known_drives import recorded_drives
from emscore.assembly.study import Sources, assemble
from emscore.travel.local import LocalDrives
from tests.builders import random_region
from tests.made_up import SMALL, service

MADE = service(5, "stretched", SMALL)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return MADE.write(tmp_path_factory.mktemp("made"), weeks=12).parent


def error_of_drives(study):
    """The typical error, as a share, in the drives from each call's two nearest bases."""
    calls = MADE.draw(84, 1)[0]
    assert calls.priority.tolist() == study.log.calls.priority.tolist()
    true = MADE.region.base_minutes[:, calls.zone]
    modelled = study.region.base_minutes[:, study.log.calls.zone]
    return np.sqrt(np.mean(np.log(modelled / true)[true <= np.sort(true, axis=0)[1]] ** 2))


def test_routes_are_learnt_from_the_drives_along_them(folder):
    sources = Sources.at(folder / "study.toml")
    plain = sources.edited({"calibration": {"local": 0}})

    learnt, modelled = (assemble(each, each.import_log()).study for each in (sources, plain))

    assert (learnt.calibration.local > 0, modelled.region.doubt) == (True, None)
    assert error_of_drives(learnt) < 0.9 * error_of_drives(modelled)


def test_simulated_drives_are_as_long_as_the_recorded_ones(tmp_path):
    sources = Sources.at(service(4, "stretched", SMALL).write(tmp_path))
    timid = sources.edited({"calibration": {"caution": 3}})

    def excess(study):
        held_out = study.log.calls.day >= study.log.first_test_day
        simulated = emscore.simulate(study, replay=True).calls["drive_min"].mean()
        return simulated / recorded_drives(study.log)[held_out].mean() - 1

    fitted, slowed = (excess(assemble(s, s.import_log()).study) for s in (sources, timid))

    assert -0.04 < fitted < 0.04 < slowed


def test_a_saved_study_has_the_same_routes(folder):
    emscore.save_study(folder / "study.toml", folder / "saved.emscore")

    first, again = (emscore.load_study(folder / name) for name in ("study.toml", "saved.emscore"))

    np.testing.assert_allclose(again.region.minutes, first.region.minutes)
    assert (again.calibration, again.warnings) == (first.calibration, first.warnings)


def drives_with(slower, count=3000):
    rng = np.random.default_rng(0)
    region = random_region(rng, zones=60, bases=6)
    origin, zone = rng.choice(region.base_nodes[:5], count), rng.integers(60, size=count)
    return LocalDrives.of(region, origin, zone, slower(region, origin) + rng.normal(0, 0.2, count))


def test_drives_that_differ_by_chance_alone_change_nothing():
    drives = drives_with(lambda region, origin: 0.1)

    assert drives.likeliest_scale() == 0
    assert drives.spread == pytest.approx(0.2, abs=0.02)


def test_a_slow_base_is_found_and_one_with_no_drives_stays_in_doubt():
    drives = drives_with(lambda region, origin: 0.4 * (origin == region.base_nodes[0]))

    learnt = drives.learnt(drives.likeliest_scale())
    factor, doubt = learnt.factor(0), learnt.doubt

    by_base = np.log(factor[drives.region.base_nodes, :60]).mean(axis=1)
    assert by_base[:5] == pytest.approx([0.4, 0, 0, 0, 0], abs=0.04)
    doubts = doubt.shares.mean(axis=2).std(axis=0)
    assert doubts[5] > 3 * doubts[:5].max()


def test_the_doubt_about_routes_widens_the_expected_interval(folder):
    study = emscore.load_study(folder / "study.toml")
    sure = replace(study, region=replace(study.region, doubt=None))

    wide, narrow = (emscore.simulate(each, expected=True).on_time for each in (study, sure))

    assert wide.value == narrow.value
    assert wide.high > narrow.high


def test_a_held_calls_wait_is_no_part_of_its_handling(folder):
    sources, true = Sources.at(folder / "with-truth.toml"), MADE.draw(84, 1)[0]
    unstated = sources.edited({"operations": {"hold": [], "divert": False, "break_min": 0}})

    stated, left_in = (
        assemble(each, each.import_log()).study.log.calls.handling_min[true.priority == 3].mean()
        for each in (sources, unstated)
    )

    assert stated == pytest.approx(true.handling_min[true.priority == 3].mean(), rel=0.25)
    assert left_in > 2 * stated
