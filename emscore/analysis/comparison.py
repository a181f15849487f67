"""Scenarios set against the first of them, on the same calls and the same random draws."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from emscore.analysis.intervals import Estimate
from emscore.analysis.metrics import NO_DISTRICT, Figure, Grouping
from emscore.analysis.results import Simulation, as_scenario, metrics_of, run_trial, stated_of
from emscore.model.errors import InputError
from emscore.model.plan import (
    DEFAULT_PLAN,
    RETURNING_HOME,
    TODAYS_PLAN,
    Plan,
    Scenario,
    table_of,
    without_table,
)
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.simulation.trials import check_days, choose_trial

_MATERIAL_SHARE, _MATERIAL_FALL = 0.05, 0.02


class Difference:
    """One scenario's figures minus the baseline's, with paired 95% intervals."""

    def __init__(self, baseline: Simulation, other: Simulation) -> None:
        self.baseline, self.other = baseline, other
        self._before, self._after = metrics_of(baseline), metrics_of(other)

    def _overall(self, name: Figure) -> Estimate:
        return self._after.overall(name).minus(self._before.overall(name)).estimate

    @property
    def on_time(self) -> Estimate:
        return self._overall("on_time")

    @property
    def mean_min(self) -> Estimate:
        return self._overall("mean_min")

    @property
    def median_min(self) -> Estimate:
        return self._overall("median_min")

    @property
    def p90_min(self) -> Estimate:
        return self._overall("p90_min")

    @property
    def on_time_per_year(self) -> Estimate:
        """The change in the share on time, as calls a year at the simulated days' rate."""
        return self.on_time.times(self._after.judged_per_year)

    @property
    def standards(self) -> tuple[Estimate, ...]:
        """The change in what is achieved, for each of the study's standards in turn."""
        return tuple(
            self._after.achieved(each.standard).minus(self._before.achieved(each.standard)).estimate
            for each in self.baseline.standards
        )

    def by(self, grouping: Grouping) -> pd.DataFrame:
        """The change in the share on time, with its interval, in each group that has calls."""
        before, after = self._before.on_time_by(grouping), self._after.on_time_by(grouping)
        labels, rows = self._after.groups(grouping)[1], []
        for index in sorted(before.keys() & after.keys()):
            change = after[index].minus(before[index]).estimate
            rows.append((labels[index], after[index].share_of, *astuple(change)))
        table = pd.DataFrame(rows, columns=[grouping, "calls", "on_time", "low", "high"])
        return table.astype({"low": float, "high": float})

    @property
    def sentence(self) -> str:
        """The difference in words that claim no more than the interval allows."""
        before, after = self.baseline.scenario.plan, self.other.scenario.plan
        drops_table = table_of(before) is not None and after.redeployment == "home"
        if drops_table and after != without_table(before):
            return f"{self._change_text} That includes giving up the move-up table."
        return self._change_text

    @property
    def _change_text(self) -> str:
        gain, name, baseline = (
            self.on_time_per_year,
            self.other.scenario.name,
            self.baseline.scenario.name,
        )
        baseline = (
            baseline.lower()
            if baseline in (TODAYS_PLAN, DEFAULT_PLAN, RETURNING_HOME)
            else baseline
        )
        if np.isnan(gain.value):
            return "No call is covered by a standard, so the plans cannot be ranked."
        if self.other.call_count != self.baseline.call_count:
            return self._sentence_in_points(name, baseline)
        amount = (
            f"{_rounded(abs(gain.value))} {'more' if gain.value >= 0 else 'fewer'} calls a year"
        )
        if gain.low is None or gain.high is None:
            return (
                f"{name} reaches {amount} on time than {baseline}, but so few days cannot tell "
                "that from chance."
            )
        if gain.low == gain.high == 0:
            return f"{name} and {baseline} reach the same number of calls on time."
        doubt = f"give or take {_rounded(gain.high - gain.value)}"
        if gain.low <= 0 <= gain.high:
            return f"{name} cannot be told apart from {baseline}: {amount} on time, {doubt}."
        return f"{name} reaches {amount} on time than {baseline}, {doubt}."

    def _sentence_in_points(self, name: str, baseline: str) -> str:
        """Under growth the calls on time rise even as their share falls, so a count misleads."""
        growth, change = self.other.call_count / self.baseline.call_count - 1, self.on_time
        doubt = (
            "but so few days cannot tell that from chance"
            if change.high is None
            else f"give or take {100 * (change.high - change.value):.1f}"
        )
        return (
            f"{name} has {100 * abs(growth):.1f}% {'more' if growth > 0 else 'fewer'} calls than "
            f"{baseline}, and a share on time {100 * abs(change.value):.1f} points "
            f"{'higher' if change.value >= 0 else 'lower'}, {doubt}."
        )


def slower_priorities(difference: Difference) -> dict[int, tuple[float, float]]:
    """Those that clearly and materially lose, with or without a standard.

    For each, the 90th percentile from the call, before and after.
    """
    sides = difference.baseline, difference.other
    before, after = (metrics_of(each).p90_by_priority for each in sides)
    slower = {}
    for level in sorted(before.keys() & after.keys()):
        change = after[level].minus(before[level]).estimate
        is_clear = change.value == np.inf or (change.low is not None and change.low > 0)
        if is_clear and change.value > _MATERIAL_SHARE * before[level].value:
            was, will_be = (stated_of(each).p90_by_priority[level].value for each in sides)
            slower[level] = was, will_be
    return slower


def losing_districts(difference: Difference) -> dict[str, float]:
    """The fall in the share on time where it is clear and material, from the greatest down."""
    table = difference.by("district").sort_values("on_time")
    loses = (table["high"] < 0) & (table["on_time"] <= -_MATERIAL_FALL)
    table = table[loses & (table["district"] != NO_DISTRICT)]
    return dict(zip(table["district"], -table["on_time"], strict=True))


def two_digits(calls: float) -> float:
    """More digits would claim more than a simulation knows."""
    return float(f"{calls:.2g}")


def _rounded(calls: float) -> str:
    return f"{two_digits(calls):,.0f}"


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `compare`."""

    simulations: tuple[Simulation, ...]

    @property
    def differences(self) -> tuple[Difference, ...]:
        """Each later scenario against the first."""
        return tuple(Difference(self.simulations[0], other) for other in self.simulations[1:])


def compare(  # noqa: PLR0913
    study: Study,
    plans: Sequence[Plan | Scenario],
    *,
    replay: bool = False,
    days: int | None = None,
    expected: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> Comparison:
    """Simulate two or more plans on the same calls, chosen as for `simulate`."""
    if len(plans) < 2:
        raise InputError("A comparison needs two plans or more. Add another.")
    scenarios = [as_scenario(study, plan, f"Plan {n}") for n, plan in enumerate(plans, 1)]
    check_days(study, days, scenarios)
    trial = choose_trial(study, replay=replay, days=days, seed=seed, expected=expected)
    progress = progress or Progress()
    return Comparison(
        tuple(
            run_trial(study, each, trial, progress.part(n / len(plans), (n + 1) / len(plans)))
            for n, each in enumerate(scenarios)
        )
    )
