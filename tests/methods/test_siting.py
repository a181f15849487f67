from itertools import combinations, pairwise

import numpy as np
import pytest

import emscore
from emscore import InfeasibleError, Standard
from emscore.methods.budget import Budget
from emscore.methods.fleet import Fleet
from emscore.methods.papers.call_models.sample import sample_of
from emscore.methods.papers.siting.valuation import Valuer
from tests.builders import make_calls, make_region, make_study, random_study, with_bases
from tests.methods.brute_force import Jobs, allocations, counts_of


def candidates(seed, sites=5, calls=14, gap_min=15.0):
    study = random_study(seed, calls, gap_min, bases=sites, standards=[Standard(minutes=7)])
    return with_bases(study, status=["candidate"] * sites)


def worth(study, sites, units):
    """The paper's F, in calls."""
    jobs, closed = Jobs(study), [b for b in range(len(study.region.bases)) if b not in sites]
    return max(jobs.most_within(c, 7) for c in allocations(study, units) if not c[closed].any())


@pytest.mark.parametrize("seed", range(4))
def test_each_greedy_step_opens_the_site_that_brute_force_values_most(seed):
    study = candidates(seed)

    solution = emscore.solve(study, "greedy-siting", units=3, bases=3, valuation="milp")

    opened = []
    for step in solution.trace:
        best = max(worth(study, [*opened, site], 3) for site in range(5) if site not in opened)
        opened.append(int(step["opens"][1:]))
        assert 14 * step["objective"] == pytest.approx(best) == worth(study, opened, 3)
    optimum = max(worth(study, sites, 3) for sites in combinations(range(5), 3)) / 14
    assert solution.objective >= (1 - 1 / np.e) * optimum
    for note in solution.notes:
        if note.startswith("Online bound"):
            assert float(note.split("more than ")[1].split("%")[0]) / 100 >= optimum - 5e-4


def test_with_units_to_spare_lazy_agrees_with_greedy_in_fewer_evaluations():
    study = candidates(3, sites=14, calls=200, gap_min=600.0)

    lazy, greedy = (
        emscore.solve(study, method, units=20, bases=4, samples=1)
        for method in ("lazy-siting", "greedy-siting")
    )

    assert [s["objective"] for s in lazy.trace] == [s["objective"] for s in greedy.trace]
    assert lazy.trace[-1]["evaluations"] < greedy.trace[-1]["evaluations"]
    assert all(a["gain"] >= b["gain"] for a, b in pairwise(lazy.trace))


def test_the_risk_objective_is_not_submodular():
    """Five calls, of which four must be met: a site gains more once another is open."""
    drives = [[16, 16, 6, 8, 20], [30, 30, 3, 3, 30], [4, 2, 30, 30, 5]]
    minutes = np.full((8, 8), 30.0)
    minutes[5:, :5] = drives
    region = make_region(minutes, [5, 6, 7], zones=5)
    study = make_study(region, make_calls(200 * np.arange(5), zone=np.arange(5)))
    fleet = Fleet.at(region, np.arange(3), 5)
    valuer = Valuer(sample_of(study, fleet, study.log.days), fleet, 8, "milp", alpha=0.2)

    def met(*is_open):
        return valuer.value(np.array(is_open, dtype=bool), None, Budget.of(60)).minutes

    assert [met(1, 0, 0), met(1, 0, 1), met(1, 1, 0), met(1, 1, 1)] == [16, 6, 16, 4]
    assert met(1, 0, 0) - met(1, 0, 1) < met(1, 1, 0) - met(1, 1, 1)


@pytest.mark.parametrize("objective", ["time", "risk"])
def test_the_stand_ins_lie_on_either_side_of_the_milp_and_are_named(objective):
    study = candidates(1, sites=3, calls=60, gap_min=25.0)
    options = {"units": 3, "bases": 3, "objective": objective, "alpha": 0.3}

    found = [
        emscore.solve(study, "lazy-siting", valuation=valuation, **options)
        for valuation in ("simulator", "milp", "relaxation")
    ]

    values = [each.objective * (1 if objective == "time" else -1) for each in found]
    assert values[0] <= values[1] + 1e-9 <= values[2] + 2e-9
    for each, word in zip(found, ("a simulation", "paper's MILP", "relaxation"), strict=True):
        assert any(word in note for note in each.notes)


def test_required_bases_stay_and_a_small_gain_ends_the_search():
    study = with_bases(candidates(2, 8, 300), status=["required"] + ["candidate"] * 7)

    solution = emscore.solve(study, "lazy-siting", units=8, min_gain=0.05)

    assert "B0" in solution.plan.units
    assert 1 < len(solution.trace) < 8
    assert all(step["gain"] > 0.05 for step in solution.trace[1:])


def test_several_training_samples_are_settled_on_validation_calls():
    solution = emscore.solve(candidates(2, 6, 900), "lazy-siting", units=6, bases=3, calls=250)
    assert any("3 training samples" in note for note in solution.notes)


@pytest.mark.parametrize("seed", range(3))
def test_the_base_to_close_is_the_one_that_brute_force_misses_least(seed):
    study = with_bases(candidates(seed, 4), status=["required"] + ["existing"] * 3)

    solution = emscore.solve(study, "close-bases", units=3, valuation="milp")

    best = max(worth(study, [0, *others], 3) for others in combinations((1, 2, 3), 2))
    assert 14 * solution.objective == pytest.approx(best)
    assert Jobs(study).most_within(counts_of(study, solution.plan.units), 7) == best


def test_too_few_bases_for_the_fleet_names_what_to_change():
    study = with_bases(candidates(0), capacity=[2] * 5)
    with pytest.raises(InfeasibleError, match="Raise bases or the capacities"):
        emscore.solve(study, "lazy-siting", units=5, bases=2)
