import numpy as np
import pytest

import emscore
from benchmarks.promises import REFERENCE
from benchmarks.roster import SERVICES, service_accuracy


def test_the_rosters_of_the_made_up_services_are_found_from_their_logs(reference):
    results = [service_accuracy(reference / "services" / name) for name in SERVICES]

    at_true_base, misplaced, total_hours = np.abs(results).mean(axis=0)

    assert at_true_base >= 0.95
    assert misplaced <= 0.04
    assert total_hours <= 0.02


@pytest.mark.parametrize("name", SERVICES)
def test_the_expected_figures_are_the_true_ones(reference, reference_study, name):
    study, (today, moved) = reference_study(f"services/{name}/with-roster.toml"), REFERENCE[name]
    plan = emscore.read_plan(reference / "services" / name / "three-moves.csv", study)

    (difference,) = emscore.compare(study, [study.current, plan], expected=True).differences

    assert 100 * difference.baseline.on_time.value == pytest.approx(today, abs=2)
    assert 100 * difference.on_time.value == pytest.approx(moved - today, abs=0.3, rel=0.25)
