"""The held-out calls as the check plays them.

The simulation gets the time, place and priority of each, and which of its times are recorded.
Durations come from training calls, so that no figure is right merely because it was copied.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from emscore.demand.model import fit_demand
from emscore.model.arrays import Floats
from emscore.model.calls import Calls
from emscore.model.study import Study
from emscore.simulation.trials import Replication, Trial, recorded_trial, traffic

_SIMULATED_CALLS, _MOST_REPEATS = 45_000, 20
_FEWEST_TWINS = 30


def redrawn_trial(study: Study) -> Trial:
    """The held-out calls several times over, each with the durations of a training call like it.

    A cancelled call is seldom like one that was reached, and only those reached have a response
    to compare. So each takes after its own kind.
    """
    log = study.require_log()
    model = fit_demand(study.region, log)
    trial = recorded_trial(study, log.test_days, 0, "the log's calls with redrawn durations")
    (part,), day = trial.replications, log.calls.day
    arrivals = [each for span, each in log.observed_min.items() if span.startswith("received")]
    kind = 2 ** np.arange(len(arrivals) + 1) @ np.isfinite([log.busy_min, *arrivals])
    played = kind[(day >= log.test_days[0] - 1) & (day <= log.test_days[-1])]
    groups = []
    for each in np.unique(played):
        alike = kind[day < log.first_test_day] == each
        twins = model.recorded.select(alike) if alike.sum() >= _FEWEST_TWINS else model.recorded
        groups.append((replace(model, recorded=twins), part.calls.select(played == each)))
    in_order = np.argsort(np.argsort(played, kind="stable"))
    repeats = int(np.clip(_SIMULATED_CALLS // len(part.calls), 1, _MOST_REPEATS))
    factors = _even_traffic(study, part.calls, repeats)

    def redrawn(number: int) -> Replication:
        rng = np.random.default_rng(number)
        calls = Calls.chain([own.with_durations(calls, rng) for own, calls in groups])
        calls = calls.select(in_order)
        return replace(part, calls=calls, drive_factor=factors[number], seed=(number,))

    return replace(trial, replications=tuple(map(redrawn, range(repeats))))


def _even_traffic(study: Study, calls: Calls, repeats: int) -> Floats:
    """[repeat, call]. Each call meets good and bad luck evenly, which steadies the tails."""
    rng = np.random.default_rng(repeats)
    calm = replace(study, operations=replace(study.operations, travel_spread=0))
    part = rng.permuted(np.tile(np.arange(repeats)[:, None], len(calls)), axis=0)
    luck = ndtri((part + rng.random(part.shape)) / repeats)
    spread = study.operations.spread_for(calls.priority)
    return np.asarray(traffic(calm, calls, rng) * np.exp(spread * luck))
