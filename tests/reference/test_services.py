import numpy as np

from benchmarks.roster import SERVICES, service_accuracy


def test_the_rosters_of_the_made_up_services_are_found_from_their_logs(reference):
    results = [service_accuracy(reference / "services" / name) for name in SERVICES]

    at_true_base, misplaced, total_hours = np.abs(results).mean(axis=0)

    assert at_true_base >= 0.95
    assert misplaced <= 0.04
    assert total_hours <= 0.02
