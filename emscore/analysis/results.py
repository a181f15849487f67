"""Simulation: how one scenario fared, as figures and tables."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from emscore.analysis.intervals import Estimate
from emscore.analysis.metrics import Grouping, Metrics, StandardResult
from emscore.analysis.workload import amounts_of, workload
from emscore.fleet.naming import roster_of
from emscore.model.errors import InputError, counted
from emscore.model.plan import Plan, Scenario
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.simulation.evaluator import Evaluator, Outcome
from emscore.simulation.kernel.state import NONE
from emscore.simulation.trials import Trial, choose_trial

_OVERLOADED_WAITING_SHARE = 0.5
_OF_REACHED_CALLS = (
    "unit",
    "call_sign",
    "base",
    "response_min",
    "wait_min",
    "turnout_min",
    "drive_min",
)


class Simulation:
    """The result of `simulate`. A call that nobody reached is late in shares and percentiles."""

    def __init__(self, study: Study, scenario: Scenario, outcome: Outcome) -> None:
        self.scenario = scenario
        self._study, self._outcome = study, outcome
        self._metrics = Metrics(study, outcome.responses)

    @property
    def description(self) -> str:
        """Which calls were simulated."""
        return self._outcome.trial.description

    @property
    def call_count(self) -> int:
        return len(self._outcome.calls)

    @property
    def on_time(self) -> Estimate:
        """The share of calls reached within the standard for their own priority."""
        return self._metrics.overall["on_time"].estimate

    @property
    def mean_min(self) -> Estimate:
        """Of the calls that were reached."""
        return self._metrics.overall["mean_min"].estimate

    @property
    def median_min(self) -> Estimate:
        return self._metrics.overall["median_min"].estimate

    @property
    def p90_min(self) -> Estimate:
        return self._metrics.overall["p90_min"].estimate

    @property
    def standards(self) -> tuple[StandardResult, ...]:
        return self._metrics.standards

    @property
    def waited(self) -> int:
        """Calls that had to wait for a free unit."""
        return int((self._outcome.services["wait_min"] > 0).sum())

    @property
    def lost(self) -> int:
        """Calls that nobody reached."""
        return int((self._outcome.services["unit"] == NONE).sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        if self.waited > _OVERLOADED_WAITING_SHARE * self.call_count:
            found.append(
                f"{self.scenario.name}: most calls wait for a free ambulance. The fleet is "
                "overloaded, so its response times depend on how long the simulation runs."
            )
        if self.lost:
            found.append(
                f"{self.scenario.name}: nobody reached {counted(self.lost, 'call')}. They count as "
                "late in shares and percentiles, and are left out of means."
            )
        return tuple(found)

    def by(self, grouping: Grouping) -> pd.DataFrame:
        """Calls, share on time, mean, median and 90th percentile for each group that has calls."""
        return self._metrics.by(grouping)

    def workload(self, by: Literal["unit", "base"] = "unit") -> pd.DataFrame:
        """Calls, transports, hours on task, driving back and on duty, and both utilisations."""
        if by not in ("unit", "base"):
            raise InputError(f"Workload goes by unit or by base, not by {by!r}.")
        return workload(self._amounts, self._study.region, self._call_signs, by)

    @cached_property
    def _amounts(self) -> pd.DataFrame:
        return amounts_of(self._outcome)

    @cached_property
    def _call_signs(self) -> list[str]:
        return [unit.call_sign for unit in roster_of(self._study, self.scenario.plan)]

    @cached_property
    def calls(self) -> pd.DataFrame:
        """One row per call. Where nobody came, the unit and the minutes are empty."""
        calls, services, region = self._outcome.calls, self._outcome.services, self._study.region
        reached = services["unit"] != NONE
        district, district_names = self._metrics.groups("district")
        table = pd.DataFrame(
            {
                "id": np.where(
                    calls.id == "", [f"drawn-{n + 1}" for n in range(len(calls))], calls.id
                ),
                "priority": calls.priority,
                "unit": pd.array(services["unit"] + 1, dtype="Int64"),
                "response_min": self._metrics.minutes,
                "on_time": pd.array(self._metrics.on_time, dtype="Int64"),
                "day": calls.day - self._outcome.trial.hours[0] // 24 + 1,
                "hour": calls.hour_of_week % 24,
                "zone": np.array(region.zones.ids, dtype=object)[calls.zone],
                "district": np.array(district_names, dtype=object)[district],
                "base": np.array([base.id for base in region.bases], dtype=object)[
                    services["base"]
                ],
                "handling_min": calls.handling_min,
                "wait_min": services["wait_min"],
                "turnout_min": calls.turnout_min,
                "drive_min": services["drive_min"],
                "call_sign": np.array(self._call_signs, dtype=object)[services["unit"]],
            }
        )
        for column in _OF_REACHED_CALLS:
            table[column] = table[column].where(reached)
        return table


def metrics_of(simulation: Simulation) -> Metrics:
    """The workings behind a result, for emscore's own use."""
    return simulation._metrics


def outcome_of(simulation: Simulation) -> Outcome:
    return simulation._outcome


def as_scenario(study: Study, plan: Plan | Scenario | None, name: str = "Plan") -> Scenario:
    if plan is None:
        return study.current
    return plan if isinstance(plan, Scenario) else Scenario(name, plan)


def run_trial(
    study: Study, scenario: Scenario, trial: Trial, progress: Progress | None = None
) -> Simulation:
    outcome = Evaluator(study, trial, scenario.conditions).run(scenario.plan, progress)
    if len(outcome.calls) == 0:
        raise InputError("No call falls in the simulated days. Simulate more days.")
    return Simulation(outcome.study, scenario, outcome)


def simulate(
    study: Study,
    plan: Plan | Scenario | None = None,
    *,
    replay: bool = False,
    days: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate a plan, by default today's, on the log's held-out days.

    `replay` plays the whole log instead, and `days` that many days of newly drawn calls.
    """
    trial = choose_trial(study, replay=replay, days=days, seed=seed)
    return run_trial(study, as_scenario(study, plan), trial, progress)
