import pytest

from emscore import read_plan
from emscore.analysis.check import check_model
from emscore.assembly.signs import signs_of
from tests.check.changes import topics, unstated, with_plan
from tests.check.test_signs import assert_like
from tests.made_up import WAYS


@pytest.mark.parametrize("name", WAYS)
def test_the_true_roster_is_good_and_half_misplaced_is_poor(reference, reference_study, name):
    study = reference_study(f"services/{name}/with-roster.toml")
    misplaced = read_plan(reference / "services" / name / "half-misplaced.csv", study)

    right, wrong = (check_model(each) for each in (study, with_plan(study, misplaced)))

    on_time = right.figures.set_index("figure").loc["On time, all calls"]
    assert (right.grade, wrong.grade) == ("good", "poor")
    assert on_time["simulated"] == pytest.approx(on_time["observed"], abs=0.02)
    true, named = study.current.plan.roster, wrong.units.set_index("call_sign")["works_around"]
    assert named[named != ""].to_dict() == {
        unit.call_sign: unit.bases[0] for unit in true if unit not in misplaced.roster
    }


@pytest.mark.parametrize("name", WAYS)
def test_the_ways_of_working_are_found(reference_study, name):
    study = reference_study(f"services/{name}/with-roster.toml")

    assert_like(signs_of(unstated(study)), study.operations)


def test_san_franciscos_roaming_ambulances_make_it_fair(reference_study):
    check = check_model(reference_study("san-francisco/study.toml"))

    assert (check.grade, topics(check)[0]) == ("fair", "roaming")
