"""The simulator: beside the tests' SimPy model, on two cores, and as fleet and calls grow."""

import os
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

import emscore
from benchmarks.metropolis import write_metropolis
from benchmarks.timing import REFERENCE_DATA, best_seconds
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.trials import choose_trial, drawn_trial
from tests.simpy_model import Service

CALLS_A_DAY = 24 * 60 / 9.5


@contextmanager
def cores(count):
    every = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(every)[:count])
    yield
    os.sched_setaffinity(0, every)


def rate(evaluator, count, plan, repeats=2):
    """Calls a second, from the plan to a response time for each call."""
    with cores(count):
        seconds, _ = best_seconds(lambda: len(evaluator.run(plan).responses.minutes), repeats)
    return len(evaluator.calls) / seconds


def main():
    study = emscore.load_study(REFERENCE_DATA / "utrecht/study.toml")
    plan = emscore.read_plan(REFERENCE_DATA / "utrecht/mexclp-19.csv", study)
    calls, trial = study.log.calls, choose_trial(study, replay=True, days=None, seed=0)
    with cores(1):
        peer_s, expected = best_seconds(lambda: Service(study, plan, calls).run().response_min, 3)
        own_s, minutes = best_seconds(
            lambda: Evaluator(study, trial).run(plan).responses.minutes["received"], 30
        )
    np.testing.assert_allclose(minutes, expected, atol=1e-6)
    print(f"SimPy, the whole log: {len(calls) / peer_s:,.0f} calls a second")
    print(
        f"emscore, one core: {len(calls) / own_s:,.0f} calls a second, {peer_s / own_s:.0f} times"
    )

    evaluator = Evaluator(study, drawn_trial(study, round(1e6 / CALLS_A_DAY), 0))
    rule = emscore.solve(study, "dynamic-mexclp", units=19, busy_fraction=0.3).plan.redeployment
    runs = [(1, plan), (2, plan), (1, replace(plan, redeployment=rule))]
    # In turns, so that a slow spell of the machine falls on all three.
    one, two, dynamic = np.max([[rate(evaluator, *run) for run in runs] for _ in range(10)], axis=0)
    print(f"A million calls: {one:,.0f} a second on one core, {two / one:.2f} times that on two")
    print(f"Dynamic MEXCLP costs {one / dynamic:.1f} times a fixed plan")

    with tempfile.TemporaryDirectory() as folder:
        write_metropolis(Path(folder))
        city = emscore.load_study(Path(folder) / "study.toml")
    runs = [
        (evaluator, 1, plan),
        (Evaluator(city, drawn_trial(city, 182, 0)), 1, city.current.plan),
    ]
    small, large = np.max([[rate(*run) for run in runs] for _ in range(5)], axis=0)
    print(f"A call with the metropolis's 300 units costs {small / large:.1f} times one with 19")

    for count in (1e5, 1e6, 1e7):
        evaluator = Evaluator(study, drawn_trial(study, round(count / CALLS_A_DAY), 0))
        # The mean over as many calls in all, since the best of many short runs would flatter them.
        seconds = [1 / rate(evaluator, 1, plan, 1) for _ in range(round(2e7 / count))]
        print(f"{count:,.0f} calls: {1e9 * np.mean(seconds):.0f} ns a call")


if __name__ == "__main__":
    main()
