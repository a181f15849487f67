import numpy as np
import pytest
from scipy import stats

import emscore
from emscore import Conditions, InputError, Scenario, Standard
from emscore.analysis.intervals import Resampler
from tests.builders import make_calls, make_region, make_study, plan_of, random_study

DAYS = 30


def clustered(rng, calls_per_day=60):
    """Minutes with mean 8, in which the calls of one day share part of their luck."""
    day = np.repeat(np.arange(DAYS), calls_per_day)
    minutes = 8 + rng.normal(0, 0.8, DAYS)[day] + rng.normal(0, 1.5, len(day))
    return Resampler(day, np.arange(24 * DAYS)), minutes


def test_intervals_hold_the_truth_95_times_in_100():
    rng, truth = np.random.default_rng(1), stats.norm(8, 1.7)
    hits = []
    for _ in range(400):
        resampler, minutes = clustered(rng)
        checks = [
            (resampler.mean(minutes), 8),
            (resampler.share((minutes <= 10).astype(float)), truth.cdf(10)),
            (resampler.percentile(minutes, 0.9), truth.ppf(0.9)),
        ]
        hits.append([each.estimate.low <= true <= each.estimate.high for each, true in checks])
    np.testing.assert_allclose(np.mean(hits, axis=0), 0.95, atol=0.03)


def test_a_paired_interval_is_that_of_the_paired_t_test():
    rng = np.random.default_rng(2)
    resampler, before = clustered(rng)
    after = before + rng.normal(-0.1, 0.3, len(before))

    estimate = resampler.mean(after).minus(resampler.mean(before)).estimate

    daily = [each.reshape(DAYS, -1).mean(axis=1) for each in (after, before)]
    low, high = stats.ttest_rel(*daily).confidence_interval()
    assert (estimate.low, estimate.high) == pytest.approx((low, high), abs=0.05 * (high - low))


def test_figures_equal_those_worked_out_from_the_table_of_calls():
    standards = [
        Standard(minutes=9, priority=1),
        Standard(minutes=12, clock="en_route"),
        Standard(minutes=15, priority=2, statistic="mean", clock="dispatched"),
    ]
    result = emscore.simulate(random_study(3, 2000, 20, standards=standards), replay=True)

    calls = result.calls
    on_time = (calls["response_min"] <= 9).where(calls["priority"] == 1, calls["drive_min"] <= 12)
    second = calls[calls["priority"] == 2]
    assert result.on_time.value == pytest.approx(on_time.mean())
    assert result.p90_min.value == pytest.approx(calls["response_min"].quantile(0.9))
    assert result.standards[1].achieved.value == pytest.approx((calls["drive_min"] <= 12).mean())
    assert result.standards[2].achieved.value == pytest.approx(
        (second["turnout_min"] + second["drive_min"]).mean()
    )
    for grouping in ("priority", "district", "hour"):
        table = result.by(grouping)
        np.testing.assert_allclose(table["on_time"], on_time.groupby(calls[grouping]).mean())
        np.testing.assert_allclose(
            table["median_min"], calls.groupby(grouping)["response_min"].median()
        )
    assert list(result.workload("base")["calls"]) == list(calls.groupby("base").size())


def test_a_call_that_nobody_reaches_is_late_in_shares_and_percentiles():
    calls = make_calls([0, 1, 20, 40], handling_min=2)
    standards = [Standard(minutes=8), Standard(minutes=8, statistic="mean")]
    study = make_study(make_region([[0]], [0]), calls, standards, when_all_busy="lose")

    result = emscore.simulate(study, replay=True)

    assert (result.on_time.value, result.median_min.value, result.p90_min.value) == (
        0.75,
        2,
        np.inf,
    )
    assert result.standards[1].verdict == "missed"
    assert "nobody reached 1 call" in result.warnings[0]


def test_a_few_calls_all_on_time_do_not_prove_a_standard_met():
    def verdict(calls):
        study = make_study(make_region([[0]], [0]), make_calls(np.arange(calls) * 700.0))
        return emscore.simulate(study, replay=True).standards[0].verdict

    assert (verdict(10), verdict(100)) == ("uncertain", "met")


def test_held_out_days_start_with_a_warm_fleet():
    calls = make_calls([100, 1435, 1445], scene_min=60)
    result = emscore.simulate(make_study(make_region([[0]], [0]), calls, first_test_day=1))

    assert result.calls[["id", "response_min"]].to_numpy().tolist() == [["c2", 50]]


def test_a_seed_repeats_its_draws_and_a_longer_run_extends_them():
    study = random_study(4, 1000, 25, travel_spread=0.2)
    first, again, longer, other = (
        emscore.simulate(study, days=days, seed=seed).calls
        for days, seed in [(28, 1), (28, 1), (56, 1), (28, 2)]
    )
    assert first.equals(again)
    assert first.equals(longer.head(len(first)))
    assert not first.equals(other)


def test_equal_plans_do_not_differ_at_all():
    study = random_study(5, 1000, 25, travel_spread=0.3)
    (difference,) = emscore.compare(study, [plan_of(2, 1, 1)] * 2, days=30).differences
    assert difference.on_time == difference.mean_min == emscore.Estimate(0, 0, 0)
    assert "the same number" in difference.sentence


def test_the_sentence_gives_the_gain_in_calls_a_year():
    study = random_study(5, 1000, 25)
    comparison = emscore.compare(study, [plan_of(1, 1, 1), plan_of(2, 2, 2, 2)], days=364)

    (difference,) = comparison.differences
    before, after = (each.calls["on_time"].sum() for each in comparison.simulations)
    assert difference.on_time_per_year.value == pytest.approx((after - before) * 365.25 / 364)
    assert difference.on_time_per_year.low > 0
    assert "more calls a year on time than Plan 1, give or take" in difference.sentence


@pytest.mark.parametrize("factor", [0.7, 1.3])
def test_demand_grows_or_shrinks_around_the_same_calls(factor):
    study = random_study(6, 6000, 25)
    usual = emscore.simulate(study, replay=True).calls
    scenario = Scenario("", study.current.plan, Conditions(demand_factor=factor))

    changed = emscore.simulate(study, scenario, replay=True).calls

    assert len(changed) == pytest.approx(factor * len(usual), rel=0.03)
    assert changed["id"].isin(usual["id"]).sum() == min(len(changed), len(usual))


def test_cancelling_stops_a_simulation():
    progress = emscore.Progress()
    progress.stop.set()
    with pytest.raises(emscore.CancelledError):
        emscore.simulate(random_study(0), days=60, progress=progress)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"days": 0}, "between 1 and"),
        ({"days": 5, "replay": True}, "not both"),
        ({"seed": -1}, "0 or more"),
    ],
)
def test_impossible_trials_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        emscore.simulate(random_study(0), **options)
