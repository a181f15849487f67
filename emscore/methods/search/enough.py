"""Whether a fleet is enough: it meets every standard and keeps up with the calls, beyond chance."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from emscore.analysis.intervals import Measure, Resampler
from emscore.analysis.metrics import Metrics, Verdict
from emscore.methods.search.goals import shortfalls
from emscore.methods.search.harm import Harm, timing_the_wait
from emscore.model.plan import Plan
from emscore.model.standard import Standard
from emscore.model.study import Study
from emscore.model.unit_types import type_index
from emscore.simulation.responses import observed, within

SENT_SHARE = 0.9
_WIDEST_SHARE_GAP, _WIDEST_MEAN_GAP = 0.05, 0.1


@dataclass(frozen=True)
class Requirement:
    label: str
    standard: Standard
    achieved: float
    doubt: float
    """Half of the 95% interval."""

    @property
    def shortfall(self) -> float:
        """At the worse end of the interval; 0 if it is met even there."""
        worse = self.doubt if self.standard.statistic == "mean" else -self.doubt
        return max(0.0, float(shortfalls([self.standard], np.array([self.achieved + worse]))[0]))

    @property
    def is_clearly_missed(self) -> bool:
        return replace(self, doubt=-self.doubt).shortfall > 0

    @property
    def text(self) -> str:
        if np.isinf(self.achieved):
            return f"'{self.label}' has calls that nobody reaches"
        if self.standard.statistic == "mean":
            return f"'{self.label}' has {self.achieved:.1f} min, give or take {self.doubt:.1f}"
        doubt = f", give or take {100 * self.doubt:.1f} points" if self.doubt else ""
        return f"'{self.label}' has {self.achieved:.1%}{doubt}"


@dataclass(frozen=True)
class Finding:
    on_time: float
    mean_min: float
    standards: tuple[Requirement, ...]
    waits: tuple[Requirement, ...]
    """For each priority, the share that is given an ambulance in time."""

    @property
    def unmet(self) -> list[Requirement]:
        return [each for each in (*self.standards, *self.waits) if each.shortfall]

    @property
    def is_enough(self) -> bool:
        return not self.unmet

    @property
    def keeping_up(self) -> Verdict:
        if any(each.is_clearly_missed for each in self.waits):
            return "missed"
        return "uncertain" if any(each.shortfall for each in self.waits) else "met"

    @property
    def shortfall(self) -> float:
        return sum(each.shortfall for each in self.unmet)


class Requirements:
    """The study's standards, and for each priority a limit on the wait for a free ambulance.

    A standard whose clock starts at dispatch cannot see that wait, and an overloaded fleet may
    meet it with calls queueing for hours.
    """

    def __init__(self, study: Study, harm: Harm, longest_wait_min: float) -> None:
        self._study, self._harm = study, harm
        self._waits = []
        for priority in harm.priorities:
            allowed = (each.minutes for each in timing_the_wait(study.standards, priority))
            minutes = max([longest_wait_min, *allowed])
            self._waits.append(Standard(priority=priority, minutes=minutes, share=SENT_SHARE))
        self._flattery = _flattery(study, harm)

    def check(self, plan: Plan) -> Finding:
        metrics, standards = self._harm.metrics(plan), []
        for each in self._study.standards:
            achieved, gap = metrics.achieved(each), self._flattery.get(each)
            value = achieved.value + (gap.correction if gap else 0.0)
            # A mean leaves out the calls that nobody reached; they still count.
            if each.statistic == "mean" and np.isinf(metrics.responses.of(each)).any():
                value = np.inf
            standards.append(Requirement(each.label, each, value, self._doubt(achieved)))
        on_time, mean_min = metrics.overall("on_time").value, metrics.overall("mean_min").value
        return Finding(on_time, mean_min, tuple(standards), self._checked_waits(plan))

    @property
    def notes(self) -> list[str]:
        return [each.note for each in self._flattery.values()]

    def _checked_waits(self, plan: Plan) -> tuple[Requirement, ...]:
        outcome, whole = self._harm.outcome(plan), self._study.whole
        calls, services, call = outcome.calls, outcome.services, np.arange(len(outcome.calls))
        if whole:
            services = np.concatenate([services, outcome.further])
            own = services["type"] == type_index(whole.unit_types, self._study.unit_types[0].name)
            services, call = services[own], np.append(call, calls.further_needs[0])[own]
        wait_min = np.where(np.isfinite(services["drive_min"]), services["wait_min"], np.inf)
        days, found = Resampler(calls.day[call], outcome.trial.hours), []
        for each in self._waits:
            own_min = np.where(calls.priority[call] == each.priority, wait_min, np.nan)
            sent = days.mean(within(own_min, each))
            label = f"{each.calls_label}: {each.share:.0%} sent a unit within {each.minutes:g} min"
            found.append(Requirement(label, each, sent.value, self._doubt(sent)))
        return tuple(found)

    def _doubt(self, figure: Measure) -> float:
        """The validation days' spread, scaled up to that of as few days as they were drawn from.

        With s the standard error on V validation days and T training days: t(T-1) s sqrt(1 + V/T).
        """
        log, known = self._study.require_log(), figure.resampled[np.isfinite(figure.resampled)]
        trained = len(log.hours_covered(log.training_days)) / 24
        drawn = len(self._harm.evaluator.trial.hours) / 24
        spread = known.std() * np.sqrt(1 + drawn / trained) if len(known) else 0.0
        return float(stdtrit(max(trained - 1, 2), 0.975) * spread)


@dataclass(frozen=True)
class _Gap:
    """The model clearly does better with today's plan than the log did."""

    standard: Standard
    model: float
    real: float

    @property
    def correction(self) -> float:
        """0 for a gap so wide that today's plan is likely not the one behind the log."""
        is_mean = self.standard.statistic == "mean"
        widest = _WIDEST_MEAN_GAP * self.real if is_mean else _WIDEST_SHARE_GAP
        return self.real - self.model if abs(self.real - self.model) <= widest else 0.0

    @property
    def note(self) -> str:
        text = "{:.1f} min".format if self.standard.statistic == "mean" else "{:.1%}".format
        result = (
            "Every fleet's figure is corrected by that gap."
            if self.correction
            else "That is too far apart to correct for, so the real need may be much larger. See "
            "the model check."
        )
        return (
            f"For '{self.standard.label}' the model gives today's plan {text(self.model)}, and "
            f"the log's training days show {text(self.real)}. {result}"
        )


def _flattery(study: Study, harm: Harm) -> dict[Standard, _Gap]:
    if study.current_is_assumed:
        return {}
    whole, gaps = study.whole or study, {}
    log = whole.require_log()
    recorded = Metrics(whole, observed(log, log.training_days, late_presses=False))
    for each in study.standards:
        real = recorded.achieved(each).estimate
        if real.low is None or real.high is None:
            continue
        model = harm.metrics(study.current.plan).achieved(each).value
        if model < real.low if each.statistic == "mean" else model > real.high:
            gaps[each] = _Gap(each, model, real.value)
    return gaps
