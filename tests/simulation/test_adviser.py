"""The adviser's sentence, its reason and its table tell one story."""

from dataclasses import replace

import numpy as np
import pytest

from emscore.model.rules import CoverageRedeployment
from emscore.simulation.rules.adviser import advise
from tests.builders import make_region, make_study, random_study, with_bases

# Three towns in a line, 10 minutes apart, with 20%, 30% and 50% of the demand.
MINUTES = 10 * np.abs(np.subtract.outer(range(3), range(3)))
LINE = make_study(make_region(MINUTES, range(3), weight=np.array([0.2, 0.3, 0.5])))
RULE = CoverageRedeployment(bases=("B0", "B1", "B2"), reach_min=5, busy_fraction=0)


@pytest.mark.parametrize(
    ("rule", "free", "unit", "first", "reason"),
    [
        ({}, [0, 0, 0], {}, "Base 2", "most cover"),
        ({"priority_list": ("B0",)}, [0, 0, 0], {}, "Base 0", "priority list"),
        ({"drive_penalty": 0.2}, [0, 0, 0], {"node": 0}, "Base 0", "Base 2 would add more"),
        ({"min_gain": 0.25}, [0, 0, 0], {"home": 1}, "Base 1", "and Base 2 does not"),
        ({"min_gain": 0.25}, [0, 0, 0], {"home": 0}, "Base 2", "most cover"),
        ({"bases": ("B2", "B1"), "reach_min": 30}, [0, 0, 0], {}, "Base 2", "Base 1 would do as"),
        ({"bases": ("B1",)}, [0, 1, 0], {"home": 0}, "Base 0", "its own base"),
        ({}, [1, 1, 1], {"home": 1}, "Base 1", "No base adds any cover."),
    ],
)
def test_the_advised_base_heads_the_table_with_its_reason(rule, free, unit, first, reason):
    advice = advise(LINE, replace(RULE, **rule), np.array(free), **unit)

    assert advice.sentence.endswith(f"{first}.")
    assert advice.table["Base"][0].startswith(first)
    assert reason in f"{advice.sentence} {advice.reason}"


def test_full_bases_are_left_out():
    study = with_bases(LINE, capacity=[2, 1, 1])

    assert list(advise(study, RULE, np.array([0, 0, 1])).table["Base"]) == ["Base 1", "Base 0"]
    assert "its own is full" in advise(study, RULE, np.array([1, 1, 1]), home=2).reason
    assert advise(study, RULE, np.array([2, 1, 1])).sentence.startswith("Every base is full")


def test_where_another_base_adds_more_the_reason_never_says_otherwise():
    study, rng = random_study(0, zones=40, bases=12), np.random.default_rng(0)
    ids = [base.id for base in study.region.bases]
    for _ in range(200):
        rule = CoverageRedeployment(
            bases=tuple(rng.permutation(ids)[:11].tolist()),
            reach_min=5,
            busy_fraction=rng.choice([0, 0.4]),
            min_gain=rng.choice([0, 0.05]),
            drive_penalty=rng.choice([0, 0.1]),
        )
        rule = replace(rule, priority_list=rule.bases[: rng.integers(2)])
        node, home = int(rng.integers(40)), int(rng.integers(12))

        advice = advise(study, rule, rng.poisson(0.5, 12), 0, node, home)

        table, name = advice.table, study.region.bases[advice.base].name
        assert table["Base"][0].removesuffix(" (its own)") == name
        if np.nanmax(advice.gains) > advice.gains[advice.base] + 1e-9:
            assert "most cover" not in advice.reason
            assert "as well" not in advice.reason
