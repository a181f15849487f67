"""No ambulance drives where a matrix has no route."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore.model.rules import CoverageRedeployment
from tests.study.towns import load, places

MATRIX = """from,main,isle,rock,Town,Isle
Town,5,x,x,0,x
Isle,x,4,x,x,0
main,1,x,x,5,x
isle,x,1,x,x,4
"""
SETTINGS = "[operations]\ndispatch_min = 0\nturnout_min = 0\ndivert = true"


def study_of(folder, calls, kept):
    minutes, zone, priority = zip(*calls, strict=True)
    received = pd.Timestamp("2024-05-01 08:00") + pd.to_timedelta(minutes, "min")
    return load(
        folder,
        zones=places({"main": 0, "isle": 9, "rock": 2})[kept],
        bases=places({"Town": 4, "Isle": 12})[kept].assign(units=1),
        calls=pd.DataFrame({"received": received, "zone": zone, "priority": priority}).assign(
            scene_min=20
        ),
        matrix=MATRIX,
        more=SETTINGS,
    )


@pytest.mark.parametrize("kept", [["id"], ["id", "lat", "lon"]], ids=["bare", "placed"])
def test_a_call_waits_for_a_unit_that_can_reach_it_and_holds_up_no_other(tmp_path, kept):
    calls = [(0, "rock", 1), (1, "isle", 1), (5, "isle", 1), (6, "main", 1), (100, "main", 2)]
    study = study_of(tmp_path, [*calls, (101, "isle", 1), (102, "isle", 1)], kept)

    minutes = emscore.simulate(study, replay=True).calls["response_min"]

    # The island's unit clears 24 minutes after it is sent, and is then a minute from the next call.
    np.testing.assert_allclose(minutes.fillna(np.inf), [np.inf, 4, 21, 5, 5, 4, 24])


def test_no_unit_is_redeployed_where_there_is_no_route(tmp_path):
    study = study_of(
        tmp_path, [(60 * n, "main" if n % 9 else "isle", 1) for n in range(30)], ["id"]
    )
    rule = CoverageRedeployment(
        bases=("Town", "Isle"), reach_min=8, busy_fraction=0.9, extra_moves="both"
    )

    played = emscore.simulate(study, replace(study.current.plan, redeployment=rule), replay=True)

    assert list(played.calls["response_min"]) == [5 if n % 9 else 4 for n in range(30)]
