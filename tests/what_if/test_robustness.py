from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import CancelledError, Conditions, Progress, Scenario, Standard
from emscore.analysis.robustness import STRESSES, Stress, robustness
from tests.builders import make_calls, make_region, make_study, plan_of, random_study

STUDY = random_study(5, calls=1200)
SMALL, LARGE = Scenario("Small", plan_of(1, 1, 1, 1)), Scenario("Large", plan_of(3, 3, 3, 3))


def test_a_stress_comes_on_top_of_the_scenarios_own_conditions():
    stress = Stress(handover_min=10, speed_percent=-20)
    slow = replace(LARGE, conditions=Conditions(extra_handover_min=5, speed_factor=0.5))
    standings = robustness(STUDY, [SMALL, slow], [stress]).standings[stress]

    stressed = [
        replace(SMALL, conditions=Conditions(extra_handover_min=10, speed_factor=0.8)),
        replace(LARGE, conditions=Conditions(extra_handover_min=15, speed_factor=0.4)),
    ]
    shares = [emscore.simulate(STUDY, each, expected=True).on_time.value for each in stressed]
    assert [each.on_time.value for each in standings] == pytest.approx(shares)
    assert standings[1].against_first.value == pytest.approx(shares[1] - shares[0])


def test_intervals_are_those_of_a_paired_comparison():
    stress, grown = Stress(demand_percent=20), Conditions(demand_factor=1.2)
    standings = robustness(STUDY, [SMALL, LARGE], [stress]).standings[stress]
    paired = emscore.compare(
        STUDY, [replace(each, conditions=grown) for each in (SMALL, LARGE)], expected=True
    )
    assert standings[1].against_first == paired.differences[0].on_time


def test_a_far_larger_fleet_holds_up_and_twins_tie():
    assert robustness(STUDY, [SMALL, LARGE]).sentence == (
        f"Large holds up: it is clearly the best in all {len(STRESSES)} cases."
    )
    twins = robustness(STUDY, [SMALL, replace(SMALL, name="Twin")], STRESSES[:3])
    assert {each.rank for case in twins.standings.values() for each in case} == {1}
    assert twins.sentence == "Small is never clearly beaten in 3 cases, nor clearly the best."


def test_a_plan_that_only_just_reaches_is_overtaken_when_the_roads_slow():
    # The middle base is 7.5 minutes from both zones; the other is where 3 calls in 4 come.
    region = make_region([[0, 15, 7.5], [15, 0, 7.5], [7.5, 7.5, 0]], [2, 0], zones=2)
    calls = make_calls(120 * np.arange(120), zone=np.arange(120) % 4 == 0)
    study = make_study(region, calls, [Standard(minutes=8)])
    stresses = [Stress(), Stress(speed_percent=-10)]

    result = robustness(
        study, [Scenario("Middle", plan_of(9, 0)), Scenario("Town", plan_of(0, 9))], stresses
    )

    # On slow roads, only a unit that is still driving back reaches a call from the middle.
    in_town, by_luck = pytest.approx(0.75, abs=0.02), pytest.approx(0, abs=0.1)
    assert [
        [(each.on_time.value, each.rank, each.behind) for each in result.standings[stress]]
        for stress in stresses
    ] == [[(1, 1, False), (in_town, 2, True)], [(by_luck, 2, True), (in_town, 1, False)]]
    assert result.sentence == (
        "Middle leads as saved, but is clearly beaten in 1 of 2 cases: speed -10%."
    )


def test_a_few_calls_rank_nothing():
    study = make_study(STUDY.region, make_calls(120 * np.arange(5)))
    sentence = robustness(study, [SMALL, LARGE], STRESSES[:2]).sentence
    assert sentence == "So few calls cannot tell a change of ranking from chance."


def test_it_stops_when_cancelled():
    progress = Progress(lambda share, _: share > 0.2 and progress.stop.set())
    with pytest.raises(CancelledError):
        robustness(STUDY, [SMALL, LARGE], progress=progress)
