"""What must hold for any region, rules and plan, also when many events fall on one moment."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import emscore
from emscore import Period, Plan, Posting
from emscore.analysis.results import outcome_of
from tests.builders import random_study


@st.composite
def postings(draw, least=0):
    units = draw(
        st.lists(st.integers(0, 2), min_size=4, max_size=4).filter(lambda u: sum(u) >= least)
    )
    return tuple(
        Posting(f"B{base}", n, draw(st.integers(0, n // 2))) for base, n in enumerate(units)
    )


@st.composite
def plans(draw):
    hours = sorted(draw(st.sets(st.integers(1, 40), max_size=4)))
    return Plan(
        draw(postings(least=1)), periods=tuple(Period(hour, draw(postings())) for hour in hours)
    )


@st.composite
def studies(draw):
    study = random_study(
        draw(st.integers(0, 1000)),
        calls=draw(st.integers(1, 150)),
        gap_min=draw(st.sampled_from([2.0, 15.0, 60.0])),
        when_all_busy=draw(st.sampled_from(["queue", "lose"])),
        dispatch_en_route=draw(st.booleans()),
        return_speed=1.0,
    )
    if draw(st.booleans()):
        return study
    calls = study.log.calls
    coarse = {
        name: np.floor(value / 5) * 5
        for name, value in vars(calls).items()
        if name.endswith("_min")
    }
    region = replace(study.region, minutes=np.floor(study.region.minutes / 5) * 5)
    return replace(study, region=region, log=replace(study.log, calls=replace(calls, **coarse)))


def play(study, plan):
    outcome = outcome_of(emscore.simulate(study, plan, replay=True))
    calls, services = outcome.calls, outcome.services
    return outcome, calls.received_min + calls.handling_min + services["wait_min"]


@settings(max_examples=300)
@given(studies(), plans())
def test_no_unit_serves_two_calls_at_once(study, plan):
    outcome, sent_min = play(study, plan)

    for unit in range(plan.fleet_size):
        own = outcome.services["unit"] == unit
        jobs = np.array(
            sorted(zip(sent_min[own].round(6), outcome.services["cleared_min"][own], strict=True))
        ).reshape(-1, 2)
        assert (jobs[1:, 0] >= jobs[:-1, 1] - 1e-5).all()


@settings(max_examples=300)
@given(studies(), plans())
def test_no_call_disappears(study, plan):
    result = emscore.simulate(study, plan, replay=True)

    assert list(result.calls["id"]) == list(study.log.calls.id)
    assert result.calls["response_min"].count() + result.lost == len(study.log.calls)
    assert result.workload()["calls"].sum() + result.lost == len(study.log.calls)
    assert (result.calls["wait_min"].dropna() >= 0).all()
    if study.operations.when_all_busy == "lose":
        assert result.waited == 0
    else:
        assert result.lost == 0


@settings(max_examples=300)
@given(studies(), plans())
def test_units_are_sent_only_on_duty_and_reserved_ones_only_to_priority_1(study, plan):
    outcome, sent_min = play(study, plan)

    ((_, rota, _),), units = outcome.replayed(), outcome.services["unit"]
    for call in np.flatnonzero(units >= 0):
        row = np.flatnonzero(
            (rota.unit == units[call]) & (rota.start_min <= sent_min[call] + 1e-6)
        )[-1]
        assert rota.base[0, row] >= 0
        assert outcome.calls.priority[call] == 1 or not rota.reserved[row]
