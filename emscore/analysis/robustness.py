"""Whether the ranking of scenarios holds as demand, handover time and speed vary."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emscore.analysis.intervals import Estimate, Measure
from emscore.analysis.results import metrics_of, run_trial
from emscore.model.errors import InputError
from emscore.model.plan import Scenario
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.simulation.trials import Trial, choose_trial


@dataclass(frozen=True)
class Stress:
    """A change that comes on top of each scenario's own conditions."""

    demand_percent: float = 0
    handover_min: float = 0
    speed_percent: float = 0

    @property
    def label(self) -> str:
        parts = (
            (self.demand_percent, "demand {:+g}%"),
            (self.handover_min, "handover {:+g} min"),
            (self.speed_percent, "speed {:+g}%"),
        )
        text = ", ".join(words.format(amount) for amount, words in parts if amount)
        return text.capitalize() or "As saved"

    def on(self, scenario: Scenario) -> Scenario:
        own = scenario.conditions
        conditions = replace(
            own,
            demand_factor=own.demand_factor * (1 + self.demand_percent / 100),
            extra_handover_min=own.extra_handover_min + self.handover_min,
            speed_factor=own.speed_factor * (1 + self.speed_percent / 100),
        )
        return replace(scenario, conditions=conditions)


STRESSES = (
    Stress(),
    *(Stress(demand_percent=each) for each in (-10, 10, 20, 30)),
    *(Stress(handover_min=each) for each in (10, 20, 30)),
    *(Stress(speed_percent=each) for each in (10, -10, -20)),
    Stress(10, 10, -10),
)


@dataclass(frozen=True)
class Standing:
    """One scenario under one stress. Differences are paired, and are shares of the calls."""

    on_time: Estimate
    rank: int
    """1 is the most calls on time; equals share a rank."""
    against_first: Estimate
    against_leader: Estimate
    behind: bool
    """Whether some other scenario is better beyond chance."""


@dataclass(frozen=True)
class Robustness:
    names: tuple[str, ...]
    standings: dict[Stress, tuple[Standing, ...]]
    """Of each scenario in turn. The first stress is the one that the others are set against."""
    description: str

    @property
    def sentence(self) -> str:
        """How the scenario that leads in the first case fares in the rest."""
        cases = list(self.standings.values())
        leader = min(range(len(self.names)), key=lambda index: cases[0][index].rank)
        name, total = self.names[leader], len(cases)
        if any(each.against_leader.low is None for case in cases for each in case):
            return "So few days cannot tell a change of ranking from chance."
        if lost := [stress for stress, case in self.standings.items() if case[leader].behind]:
            return (
                f"{name} leads as saved, but is clearly beaten in {len(lost)} of {total} cases: "
                f"{'; '.join(stress.label.lower() for stress in lost)}."
            )
        clear = sum(
            case[leader].rank == 1
            and all(
                _is_below_zero(each.against_leader) for each in case[:leader] + case[leader + 1 :]
            )
            for case in cases
        )
        if clear == total:
            return f"{name} holds up: it is clearly the best in all {total} cases."
        if clear == 0:
            return f"{name} is never clearly beaten in {total} cases, nor clearly the best."
        return (
            f"{name} holds up: it is clearly the best in {clear} of {total} cases, and never "
            "clearly beaten."
        )


def robustness(
    study: Study,
    scenarios: Sequence[Scenario],
    stresses: Sequence[Stress] = STRESSES,
    *,
    days: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Robustness:
    """Rank the scenarios by their share on time under each stress, all on the same calls."""
    if len(scenarios) < 2:
        raise InputError("A ranking needs two plans or more. Add another.")
    trial, progress = (
        choose_trial(study, replay=False, days=days, seed=seed),
        progress or Progress(),
    )
    standings = {}
    for done, stress in enumerate(stresses):
        shares = []
        for index, scenario in enumerate(scenarios):
            progress.checkpoint((done + index / len(scenarios)) / len(stresses), stress.label)
            shares.append(_share_on_time(study, stress.on(scenario), trial))
        standings[stress] = _ranked(shares)
    return Robustness(tuple(each.name for each in scenarios), standings, trial.description)


def _share_on_time(study: Study, scenario: Scenario, trial: Trial) -> Measure:
    metrics = metrics_of(run_trial(study, scenario, trial))
    share = metrics.on_time_among(np.isfinite(metrics.on_time))
    if np.isnan(share.value):
        raise InputError("No call is covered by a standard. Set one on the Data page.")
    return share


def _ranked(shares: Sequence[Measure]) -> tuple[Standing, ...]:
    leader = max(shares, key=lambda share: share.value)
    return tuple(
        Standing(
            on_time=share.estimate,
            rank=1 + sum(other.value > share.value for other in shares),
            against_first=share.minus(shares[0]).estimate,
            against_leader=share.minus(leader).estimate,
            behind=any(_is_below_zero(share.minus(other).estimate) for other in shares),
        )
        for share in shares
    )


def _is_below_zero(difference: Estimate) -> bool:
    return difference.high is not None and difference.high < 0
