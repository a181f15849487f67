"""How many ambulances each hour of the week needs, by a quick queueing estimate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr

from emscore.demand.arrivals import Arrivals
from emscore.demand.load import mean_busy_units
from emscore.model.arrays import WEEK_HOURS, Floats, Ints
from emscore.model.calls import Calls
from emscore.model.standard import Standard
from emscore.model.study import Study
from emscore.simulation.responses import Responses, by_precedence
from emscore.simulation.trials import traffic

_BUSY_GRID = np.linspace(0.02, 0.98, 17)
_MOST_ZONES = 600


@dataclass(frozen=True, eq=False)
class Need:
    """By hour of the week, from the training days."""

    busy: Floats
    """The ambulances on a job, on average."""
    units: Ints
    """How a number of unit-hours would best be shared, if shifts could be as short as an hour."""


def hourly_need(study: Study, hours: float) -> Need:
    """Each of the `hours` goes in turn to the hour of the week in which it gains most calls.

    With n units on duty and a of them busy, an hour's calls on time are taken to be
    calls x (1 - Erlang C(n, a) / 2) x the cover of the n best places, each busy a / n of the time.
    A call that must wait is thus late every other time.
    """
    log, operations = study.require_log(), study.operations
    calls = Arrivals.on(log, log.training_days).calls_per_hour
    busy = _busy_by_hour(calls, mean_busy_units(study.region, log, operations))
    fleet = np.arange(1, int(2.5 * hours / WEEK_HOURS) + 3)
    working = 1 - operations.break_min / (60 * operations.break_after_hours + operations.break_min)
    taken = np.minimum(busy[:, None] / fleet + 1 - working, 1)
    cover = _cover(study, len(fleet), float(busy.sum() / hours + 1 - working))
    covered = np.column_stack([np.interp(taken[:, n - 1], _BUSY_GRID, cover[n - 1]) for n in fleet])
    on_time = calls[:, None] * covered * (1 - _chance_of_waiting(fleet, taken * fleet) / 2)
    # An hour's first units gain little until there are enough of them, so they count as its best.
    gains = np.maximum.accumulate(np.diff(on_time, prepend=0)[:, ::-1], axis=1)[:, ::-1]
    order = np.lexsort((np.tile(fleet, WEEK_HOURS), -gains.ravel()))
    return Need(busy, np.bincount(order[: round(hours)] // len(fleet), minlength=WEEK_HOURS))


def chance_late(
    study: Study,
    standards: Sequence[Standard],
    calls: Calls,
    drive_factor: Floats,
    priority: int | None = None,
) -> Floats:
    """[base, zone]: that a free unit from there is late, for calls like these."""
    before = {
        "received": calls.handling_min + calls.turnout_min,
        "dispatched": calls.turnout_min,
        "en_route": 0 * calls.turnout_min,
    }
    spent, left_min = Responses(calls, before, np.zeros(0, np.int64)), np.full(len(calls), np.nan)
    for standard in standards:
        left_min = np.where(np.isnan(left_min), standard.minutes - spent.of(standard), left_min)
    counts = np.isfinite(left_min) & ((priority is None) | (calls.priority == priority))
    reach_min = np.sort((left_min / drive_factor)[counts])
    return np.searchsorted(reach_min, study.region.base_minutes - 1e-7) / max(len(reach_min), 1)


def _busy_by_hour(calls: Floats, mean_busy: float) -> Floats:
    """Each call keeps a unit for the average time, from some moment in its hour."""
    task_hours, lags = mean_busy / calls.mean(), np.arange(24)
    weights = np.diff(np.minimum(np.append(0, lags + 0.5), task_hours))
    return np.asarray(sum(weights[lag] * np.roll(calls, lag) for lag in lags), dtype=float)


def _chance_of_waiting(units: Ints, load: Floats) -> Floats:
    """Erlang's C formula, from his B formula."""
    lost = 1 - pdtr(units - 1, load) / pdtr(units, load)
    return np.asarray(lost / (1 - load / units * (1 - lost)), dtype=float).clip(0, 1)


def _cover(study: Study, units: int, usual_busy: float) -> Floats:
    """[units - 1, place in `_BUSY_GRID`]: the share on time, with the units placed greedily."""
    calls, demand = study.require_log().training_calls, study.zone_demand
    drives = traffic(study, calls, np.random.default_rng(0))
    late = chance_late(study, by_precedence(study.standards), calls, drives)
    zones = np.searchsorted(np.cumsum(demand), (np.arange(_MOST_ZONES) + 0.5) / _MOST_ZONES)
    in_time = 1 - late[study.region.bases_in_use][:, zones]
    usual, missed = np.ones(_MOST_ZONES), np.ones((len(_BUSY_GRID), _MOST_ZONES))
    cover = []
    for _ in range(units):
        best = in_time[(in_time @ usual).argmax()]
        usual *= 1 - (1 - min(usual_busy, 0.9)) * best
        missed *= 1 - (1 - _BUSY_GRID[:, None]) * best
        cover.append(1 - missed.mean(axis=1))
    return np.array(cover)
