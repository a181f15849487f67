"""Whether the ranking of scenarios holds as demand, handover time and speed vary."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emscore.analysis.intervals import Estimate
from emscore.analysis.outlook import outlook
from emscore.analysis.results import Simulation, metrics_of
from emscore.model.errors import InputError
from emscore.model.plan import Scenario
from emscore.model.progress import Progress
from emscore.model.study import Study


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
            return "So few calls cannot tell a change of ranking from chance."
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
    progress: Progress | None = None,
) -> Robustness:
    """Rank the scenarios by their share on time under each stress, all on the same calls."""
    if len(scenarios) < 2:
        raise InputError("A ranking needs two plans or more. Add another.")
    view, progress = outlook(study), progress or Progress()
    standings = {}
    for done, stress in enumerate(stresses):
        results = []
        for index, scenario in enumerate(scenarios):
            progress.checkpoint((done + index / len(scenarios)) / len(stresses), stress.label)
            results.append(view.of(stress.on(scenario)))
        standings[stress] = _ranked(results)
    return Robustness(tuple(each.name for each in scenarios), standings, view.trial.description)


def _ranked(results: Sequence[Simulation]) -> tuple[Standing, ...]:
    shares = [metrics_of(each).overall("on_time") for each in results]
    if any(np.isnan(each.value) for each in shares):
        raise InputError("No call is covered by a standard. Set one on the Data page.")
    leader = max(shares, key=lambda share: share.value)
    return tuple(
        Standing(
            on_time=result.on_time,
            rank=1 + sum(other.value > share.value for other in shares),
            against_first=share.minus(shares[0]).estimate,
            against_leader=share.minus(leader).estimate,
            behind=any(_is_below_zero(share.minus(other).estimate) for other in shares),
        )
        for share, result in zip(shares, results, strict=True)
    )


def _is_below_zero(difference: Estimate) -> bool:
    return difference.high is not None and difference.high < 0
