"""Simulation: how one scenario fared, as figures and tables."""

from copy import copy
from functools import cache, cached_property, partial
from typing import Literal

import numpy as np
import pandas as pd

from emscore.analysis.crews import crew_table
from emscore.analysis.intervals import Estimate
from emscore.analysis.metrics import Grouping, Metrics, StandardResult
from emscore.analysis.workload import CrewFigures, amounts_of, crews, workload
from emscore.fleet.naming import roster_of
from emscore.model.errors import InputError, counted
from emscore.model.plan import Plan, Scenario
from emscore.model.progress import Progress
from emscore.model.standard import span_name
from emscore.model.study import Study
from emscore.model.unit_types import ANY_TYPE, main_type
from emscore.simulation.evaluator import Evaluator, Outcome
from emscore.simulation.kernel.state import NONE
from emscore.simulation.trials import Trial, check_days, choose_trial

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
        self._metrics = self._stated = Metrics(study, outcome.responses)
        self._basis = f"Simulated on {self.description}"
        # Shared with any restatement, as it takes a second run.
        self._amounts = cache(partial(amounts_of, outcome))
        self._crews = cache(partial(crew_table, outcome, scenario.plan))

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
        return self._stated.overall("on_time").estimate

    @property
    def mean_min(self) -> Estimate:
        """Of the calls that were reached."""
        return self._stated.overall("mean_min").estimate

    @property
    def median_min(self) -> Estimate:
        return self._stated.overall("median_min").estimate

    @property
    def p90_min(self) -> Estimate:
        return self._stated.overall("p90_min").estimate

    @property
    def standards(self) -> tuple[StandardResult, ...]:
        return self._stated.standards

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
        further, types = self._outcome.further, self._study.unit_types
        for kind in np.unique(further["type"][further["unit"] == NONE]).tolist():
            found += [
                f"{self.scenario.name}: some calls need a unit of the type {types[kind].name!r} "
                "and never get one."
            ] * types[kind].is_logged
        return tuple(found)

    def by(self, grouping: Grouping) -> pd.DataFrame:
        """Calls, share on time, mean, median and 90th percentile for each group that has calls."""
        return self._stated.by(grouping)

    def workload(self, by: Literal["unit", "base"] = "unit") -> pd.DataFrame:
        """Calls, transports, hours on task, driving back and on duty, and both utilisations."""
        if by not in ("unit", "base"):
            raise InputError(f"Workload goes by unit or by base, not by {by!r}.")
        return workload(self._amounts(), self._study.region, self._call_signs, by)

    @cached_property
    def _call_signs(self) -> list[str]:
        return [unit.call_sign for unit in roster_of(self._study, self.scenario.plan)]

    @cached_property
    def calls(self) -> pd.DataFrame:
        """One row per call. Where nobody came, the unit and the minutes are empty."""
        calls, services, region = self._outcome.calls, self._outcome.services, self._study.region
        reached, monday = services["unit"] != NONE, pd.Timestamp(self._study.require_log().monday)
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
                "received": (monday + pd.to_timedelta(calls.clock_min, unit="min")).round("s"),
            }
        )
        for column in _OF_REACHED_CALLS:
            table[column] = table[column].where(reached)
        if len(self._study.unit_types) > 1:
            for column, stops_at in (("response_min", None), ("first_min", ANY_TYPE)):
                minutes = self._outcome.responses.minutes[span_name("received", stops_at)]
                table[column] = np.where(np.isfinite(minutes), minutes, np.nan)
        return table


def metrics_of(simulation: Simulation) -> Metrics:
    """The workings behind a result, as simulated, for emscore's own use."""
    return simulation._metrics


def stated_of(simulation: Simulation) -> Metrics:
    """The same as it is told: see `Stated`."""
    return simulation._stated


def basis_of(simulation: Simulation) -> str:
    """What its figures rest on, as a sentence with no full stop."""
    return simulation._basis


def crew_figures(simulation: Simulation, unit_type: int | None = None) -> CrewFigures:
    """Of one type, by default the main one: quiet engines would hide what ambulances pay."""
    if unit_type is None:
        unit_type = main_type(simulation._study.unit_types)
    amounts = simulation._amounts()
    types = simulation._outcome.week.unit_type[amounts.index.get_level_values("unit")]
    return crews(amounts[types == unit_type])


def crews_of(simulation: Simulation) -> pd.DataFrame:
    """What the plan does to each crew: see `crew_table`."""
    return simulation._crews()


def restated(
    simulation: Simulation, scenario: Scenario, stated: Metrics | None = None, basis: str = ""
) -> Simulation:
    """The same run under the scenario's name."""
    twin = copy(simulation)
    twin.scenario, twin._stated, twin._basis = (
        scenario,
        stated or twin._stated,
        basis or twin._basis,
    )
    return twin


def outcome_of(simulation: Simulation) -> Outcome:
    return simulation._outcome


def as_scenario(study: Study, plan: Plan | Scenario | None, name: str = "Plan") -> Scenario:
    if plan is None:
        return study.current
    return plan if isinstance(plan, Scenario) else Scenario(name, plan)


def run_trial(
    study: Study, scenario: Scenario, trial: Trial, progress: Progress | None = None
) -> Simulation:
    return simulation_of(Evaluator(study, trial, scenario.conditions), scenario, progress)


def simulation_of(
    evaluator: Evaluator, scenario: Scenario, progress: Progress | None = None
) -> Simulation:
    outcome = evaluator.run(scenario.plan, progress)
    if len(outcome.calls) == 0:
        raise InputError("No call falls in the simulated days. Simulate more days.")
    return Simulation(outcome.study, scenario, outcome)


def simulate(  # noqa: PLR0913
    study: Study,
    plan: Plan | Scenario | None = None,
    *,
    replay: bool = False,
    days: int | None = None,
    expected: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate a plan, by default today's, on the log's held-out days.

    `replay` plays the whole log instead, and `days` that many days of newly drawn calls.
    `expected` gives the long-run figures: many days built from the held-out calls.
    """
    scenario = as_scenario(study, plan)
    check_days(study, days, [scenario])
    trial = choose_trial(study, replay=replay, days=days, seed=seed, expected=expected)
    return run_trial(study, scenario, trial, progress)
