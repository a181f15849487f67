import numpy as np
import pytest

import emscore
from emscore import Plan, Posting
from emscore.analysis.results import outcome_of
from tests.builders import random_study
from tests.simpy_model import Service


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("when_all_busy", ["queue", "lose"])
@pytest.mark.parametrize("dispatch_en_route", [True, False])
def test_every_call_gets_the_same_unit_and_time(seed, when_all_busy, dispatch_en_route):
    study = random_study(
        seed,
        calls=600,
        zones=40,
        when_all_busy=when_all_busy,
        dispatch_en_route=dispatch_en_route,
        travel_spread=0.3 * (seed % 2),
    )
    plan = Plan((Posting("B2", 2, seed % 3), Posting("B0", 1), Posting("B3", 2), Posting("B2", 1)))

    result = emscore.simulate(study, plan, replay=True, seed=seed)

    traffic = outcome_of(result).trial.replications[0].drive_factor
    peer = Service(study, plan, study.log.calls, traffic).run()
    assert result.waited + result.lost > 10
    np.testing.assert_array_equal(result.calls["unit"].fillna(0), peer.unit)
    np.testing.assert_allclose(result.calls["response_min"], peer.response_min, atol=1e-8)
