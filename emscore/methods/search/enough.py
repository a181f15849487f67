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
from emscore.simulation.responses import observed, within

SENT_SHARE = 0.9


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
        return f"'{self.label}' has {self.achieved:.1%}, give or take {100 * self.doubt:.1f} points"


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

    def check(self, plan: Plan) -> Finding:
        metrics = self._harm.metrics(plan)
        calls, minutes = metrics.responses.calls, metrics.responses.minutes
        days, whole_min = Resampler(calls.day, metrics.responses.hours), minutes["received"]
        wait_min = whole_min - calls.handling_min - np.nan_to_num(minutes["dispatched"], posinf=0)
        waits = []
        for each in self._waits:
            sent = days.mean(
                within(np.where(calls.priority == each.priority, wait_min, np.nan), each)
            )
            label = f"{each.calls_label}: {each.share:.0%} sent an ambulance within "
            waits.append(
                Requirement(f"{label}{each.minutes:g} min", each, sent.value, self._doubt(sent))
            )
        standards = []
        for each in self._study.standards:
            achieved = metrics.achieved(each)
            # A mean leaves out the calls that nobody reached; they still count.
            is_lost = each.statistic == "mean" and np.isinf(metrics.responses.of(each)).any()
            value = np.inf if is_lost else achieved.value
            standards.append(Requirement(each.label, each, value, self._doubt(achieved)))
        on_time, mean_min = (metrics.overall[name].value for name in ("on_time", "mean_min"))
        return Finding(on_time, mean_min, tuple(standards), tuple(waits))

    def _doubt(self, figure: Measure) -> float:
        """The validation days' spread, scaled up to that of as few days as they were drawn from.

        With s the standard error on V validation days and T training days: t(T-1) s sqrt(1 + V/T).
        """
        log, known = self._study.require_log(), figure.resampled[np.isfinite(figure.resampled)]
        trained = len(log.hours_covered(log.training_days)) / 24
        drawn = len(self._harm.evaluator.trial.hours) / 24
        spread = known.std() * np.sqrt(1 + drawn / trained) if len(known) else 0.0
        return float(stdtrit(max(trained - 1, 2), 0.975) * spread)

    def model_notes(self) -> list[str]:
        """One for each standard on which the model clearly flatters today's plan."""
        study, log, found = self._study, self._study.require_log(), []
        if study.current_is_assumed:
            return []
        recorded = Metrics(study, observed(log, log.training_days))
        for each in study.standards:
            real = recorded.achieved(each).estimate
            model = self._harm.metrics(study.current.plan).achieved(each).value
            if real.low is None or real.high is None:
                continue
            is_mean = each.statistic == "mean"
            if model < real.low if is_mean else model > real.high:
                text = "{:.1f} min".format if is_mean else "{:.1%}".format
                found.append(
                    f"For '{each.label}' the model gives today's plan {text(model)}, and the log's "
                    f"training days show {text(real.value)}. So the real need may be larger."
                )
        return found
