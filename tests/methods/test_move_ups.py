"""The search for a move-up table, and what the other methods do with today's."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import emscore
from emscore import InputError, MoveUpTable, Progress, Standard
from emscore.analysis.results import crew_figures
from emscore.methods.rival_rules import rival_rules, rule_results
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.trials import drawn_trial
from tests.builders import (
    make_calls,
    make_region,
    make_study,
    plan_of,
    random_study,
    with_bases,
    with_today,
)

pytestmark = pytest.mark.usefixtures("stopped_clock")
QUICK = {"time_limit": 1.5}
POOR = MoveUpTable([[["B3"], ["B1", "B2"], ["B3", "B3", "B3"]]])


@pytest.fixture(scope="module")
def study():
    study = random_study(2, calls=1500, gap_min=45.0, standards=[Standard(minutes=8)])
    return with_today(study, plan_of(1, 1, 1, 0))


def under(study, rule):
    return replace(study.current.plan, redeployment=rule)


def test_it_finds_the_best_of_all_nested_tables(study):
    seats = ["B0", "B1", "B2", "B3"] * 3
    orders = {order for length in (1, 2, 3) for order in permutations(seats, length)}
    evaluator = Evaluator(study, drawn_trial(study, 400, 1))

    def on_time(rule):
        return evaluator.run(under(study, rule)).responses.on_time(study.standards).mean()

    plan = emscore.solve(study, "best-move-up", bands="0", extra_moves=100, **QUICK).plan

    best = max(on_time(MoveUpTable.from_orders({0: order})) for order in orders)
    assert best > on_time("home") + 0.02
    assert on_time(plan.redeployment) > best - 0.003
    assert plan == under(study, plan.redeployment)


def test_it_keeps_to_the_limit_on_moves_and_to_the_bases_limits(study):
    study = with_bases(study, capacity=[1, 1, 1, 0], status=["existing", "required"] * 2)
    free, limited = (
        emscore.solve(study, "best-move-up", extra_moves=most, **QUICK).plan for most in (100, 1.6)
    )
    moves = [crew_figures(emscore.simulate(study, each)).waiting_moves for each in (free, limited)]
    assert moves[1] < 1.7 < moves[0]
    table = free.redeployment
    assert table.is_nested
    for order in map(table.order, range(len(table.bands))):
        assert order[0] == "B1"
        assert len(set(order) - {"B3"}) == len(order)


def two_towns(zone_at):
    """Twenty minutes apart, with one ambulance in the first."""
    received_min = np.arange(50, 40 * 1440, 173.0)
    calls = make_calls(received_min, zone=zone_at(received_min % 1440 / 60))
    study = make_study(make_region([[0, 20], [20, 0]], [0, 1]), calls)
    return with_today(study, plan_of(1, 0))


def test_it_follows_the_calls_by_the_time_of_day():
    study = two_towns(lambda hour: (hour >= 8) & (hour < 20))
    table = emscore.solve(study, "best-move-up", bands="8,20", **QUICK).plan.redeployment
    assert table == MoveUpTable.from_orders({480: ["B1"], 1200: ["B0"]})


def test_it_says_so_when_no_table_beats_returning_home():
    study = two_towns(lambda hour: 0 * hour)
    solution = emscore.solve(study, "best-move-up", **QUICK)
    assert solution.plan == study.current.plan
    assert "does better than sending every ambulance back" in " ".join(solution.notes)


def test_it_keeps_todays_table_unless_it_finds_a_better_one(study):
    study = with_today(study, under(study, POOR))
    better = emscore.solve(study, "best-move-up", **QUICK).plan
    assert emscore.compare(study, [study.current, better]).differences[0].on_time.low > 0

    towns = two_towns(lambda hour: 0 * hour + 1)
    towns = with_today(towns, under(towns, MoveUpTable([[["B1"]]])))
    solution = emscore.solve(towns, "best-move-up", **QUICK)
    assert solution.plan == towns.current.plan
    assert "does better than today's" in " ".join(solution.notes)


def test_wrong_bands_are_refused(study):
    with pytest.raises(InputError, match="hours from 0 to 24"):
        emscore.solve(study, "best-move-up", bands="700,1900")


@pytest.mark.parametrize(
    ("method", "rule", "said"),
    [
        ("best-allocation", MoveUpTable, "keeps today's move-up table"),
        ("mexclp", MoveUpTable, "keeps today's move-up table"),
        ("dynamic-mexclp", emscore.CoverageRedeployment, "takes the place of today's"),
        ("best-siting", str, "does without today's move-up table"),
    ],
)
def test_each_method_says_what_becomes_of_todays_table(study, method, rule, said):
    study = with_today(study, under(study, POOR))
    solution = emscore.solve(study, method, time_limit=0.5)
    assert isinstance(solution.plan.redeployment, rule)
    assert said in solution.notes[-1]


def test_a_gain_is_never_that_of_dropping_the_table_unsaid(study):
    study = with_today(study, under(study, POOR))
    (difference,) = emscore.compare(study, [study.current, plan_of(0, 1, 1, 1)]).differences
    assert difference.sentence.endswith("That includes giving up the move-up table.")


def test_the_delay_costs_only_the_rules_that_move_waiting_crews(study):
    good = MoveUpTable.from_orders({0: ["B0", "B2"]})
    known = {"best-move-up": good, "best-redeployment": "home"}
    rules = rival_rules(with_today(study, under(study, POOR)), 0, known, Progress())
    assert list(rules.values())[:3] == [POOR, good, "home"]
    del rules["Today's move-up table"]

    at_once, slow = (rule_results(study, rules, delay, Progress()) for delay in (0, 30))

    assert at_once[0].gain.value != slow[0].gain.value
    assert (slow[1].gain.value, slow[1].crews.moves) == (0, 0)
    assert (slow[2], slow[2].crews.waiting_moves) == (at_once[2], 0)
