"""A service whose crews often press 'on scene' only as they leave."""

import shutil

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore.analysis.check import check_model
from emscore.analysis.outlook import outlook
from tests.files import incidents, read_log


def pressed_late(calls, share):
    leaving = pd.to_datetime(calls["left_scene"].fillna(calls["cleared"]))
    late = np.random.default_rng(0).random(len(calls)) < share
    arrived = pd.to_datetime(calls["on_scene"]).mask(late, leaving - pd.Timedelta("4s"))
    return calls.assign(on_scene=arrived), late


def test_the_model_is_that_of_the_true_log_and_both_figures_are_given(
    made_folder, made_study, tmp_path
):
    folder = shutil.copytree(made_folder("plain"), tmp_path / "late")
    calls, _ = pressed_late(pd.read_csv(folder / "calls.csv"), 0.17)
    calls.to_csv(folder / "calls.csv", index=False)
    emscore.save_study(folder / "with-roster.toml", folder / "saved.emscore")

    true, study = made_study("plain"), emscore.load_study(folder / "saved.emscore")

    def simulated(each):
        return emscore.simulate(each, replay=True).on_time.value

    assert simulated(study) == pytest.approx(simulated(true), abs=0.015)
    assert check_model(study).grade == "good"
    truth = np.nanmean(outlook(true).observed.on_time)
    assert np.nanmean(outlook(study).observed.on_time) < truth - 0.08
    without = outlook(study).observed_without_late_presses
    assert np.nanmean(without.on_time) == pytest.approx(truth, abs=0.01)


@pytest.mark.parametrize("precision", ["s", "min"])
def test_late_presses_are_told_from_stays_that_are_short_by_chance(precision):
    calls = incidents(1500)
    stay = pd.to_timedelta(np.random.default_rng(1).exponential(480, len(calls)).round(), "s")
    calls["left_scene"] = calls["on_scene"] + stay

    def marked(table):
        times = {name: table[name].dt.floor(precision) for name in ("on_scene", "left_scene")}
        return read_log(table.assign(**times)).incidents["pressed_late"].to_numpy()

    faulty, late = pressed_late(calls, 0.25)
    assert not marked(calls).any()
    assert marked(faulty)[late].mean() > 0.9
