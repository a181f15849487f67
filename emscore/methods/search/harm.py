"""What a plan does to the calls that its goal does not count: limits on it, and notes of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from emscore.analysis.intervals import Measure, Resampler, percentile
from emscore.analysis.metrics import Metrics
from emscore.fleet.by_type import whole_plan
from emscore.methods.options import Options, option
from emscore.methods.training import validation_evaluator
from emscore.model.arrays import Floats
from emscore.model.plan import Plan
from emscore.model.standard import Standard
from emscore.model.study import Study
from emscore.model.unit_types import ANY_TYPE, type_index
from emscore.simulation.evaluator import Evaluator, Outcome
from emscore.simulation.kernel.tally import LONGEST_MIN, Safeguard

_CALLS = 80_000
_SAFE_SHARE = 0.9
# Where responses take next to no time, a share of them would allow nothing.
_LEAST_ALLOWED_MIN = 0.5
# On so many calls nearly any change is beyond chance. A smaller one than these is not worth a note.
_NOTABLE_RISE, _NOTABLE_MIN, _NOTABLE_SHARE = 0.03, 0.1, 0.002


class HarmOptions(Options):
    allow_slower: float = option(
        0.1,
        "Slowing allowed where no standard applies",
        "For a priority with no standard timed from the call. At 0.1 its mean response and its "
        "90th percentile may be 10% longer than today's.",
        advanced=True,
        ge=0,
        le=1000,
    )


class Harm:
    """Sets plans beside today's on validation calls, by priority and from the time of the call.

    Where the study is the part for one type of unit, the other types work as they do today, and
    the clock stops at that type's arrival.
    """

    def __init__(self, study: Study, seed: int) -> None:
        self._study, self._whole, self._seed = study, study.whole or study, seed
        self.priorities: list[int] = np.unique(study.require_log().training_calls.priority).tolist()
        self._stops_at = _own_arrival(study)
        self.outcome = lru_cache(maxsize=4)(self._outcome)

    @cached_property
    def evaluator(self) -> Evaluator:
        return validation_evaluator(_with_room_for_today(self._whole), self._seed, _CALLS)

    def _outcome(self, plan: Plan) -> Outcome:
        return self.evaluator.run(whole_plan(self._study, plan))

    def metrics(self, plan: Plan) -> Metrics:
        return Metrics(self._whole, self.outcome(plan).responses)

    def _minutes(self, plan: Plan, priority: int) -> Floats:
        clock = Standard(minutes=1, priority=priority, stops_at=self._stops_at)
        return self.outcome(plan).responses.of(clock)

    def exposed(self, standards: Sequence[Standard]) -> list[int]:
        """The priorities whose wait for an ambulance none of the standards would show."""
        return [each for each in self.priorities if not timing_the_wait(standards, each)]

    def safeguards(
        self, priorities: Sequence[int], allow_slower: float, smaller: Plan | None = None
    ) -> list[Safeguard]:
        """On each priority's mean and 90th percentile: today's, with the allowance.

        `smaller` is an even-handed plan for a fleet with fewer units. Where even that breaks a
        limit, its times take the place of today's.
        """
        found = []
        for priority in priorities:
            limits = self._limits(self._study.current.plan, priority, allow_slower)
            if smaller and self.breaking(smaller, limits):
                limits = self._limits(smaller, priority, allow_slower)
            found += limits
        return found

    def _limits(self, plan: Plan, priority: int, allow_slower: float) -> list[Safeguard]:
        def allowed(minutes: float) -> float:
            return minutes + max(allow_slower * minutes, _LEAST_ALLOWED_MIN)

        minutes = self._minutes(plan, priority)
        if not len(reached := minutes[np.isfinite(minutes)]):
            return []
        mean_min, most_min = _mean_as_tallied(minutes), percentile(reached, _SAFE_SHARE)
        share = _SAFE_SHARE * len(reached) / int((~np.isnan(minutes)).sum())
        return [
            Safeguard(
                priority=priority,
                minutes=allowed(mean_min),
                statistic="mean",
                stops_at=self._stops_at,
            ),
            Safeguard(
                priority=priority, minutes=allowed(most_min), share=share, stops_at=self._stops_at
            ),
        ]

    def breaking(self, plan: Plan, limits: Sequence[Standard]) -> tuple[int, ...]:
        """The priorities whose limits the plan does not keep."""
        metrics = self.metrics(plan)

        def is_broken(limit: Standard) -> bool:
            if limit.statistic == "mean":
                return _mean_as_tallied(metrics.responses.of(limit)) > limit.minutes
            return metrics.achieved(limit).value < limit.share

        broken = {each.priority for each in limits if is_broken(each)}
        return tuple(priority for priority in self.priorities if priority in broken)

    def notes(self, plan: Plan) -> list[str]:
        """One for each priority that the plan makes clearly slower than today's does."""
        found = []
        for priority in self.priorities:
            before, after = (
                self._figures(each, priority) for each in (self._study.current.plan, plan)
            )
            rises = [
                f"{name} from {_text(before[name])} to {_text(after[name])}"
                for name in before
                if _is_clear_rise(before[name], after[name])
            ]
            if rises:
                found.append(
                    f"Priority {priority} is slower than today. On the validation calls, timed "
                    f"from the call, this plan raises {' and '.join(rises)}."
                )
        return found

    def _figures(self, plan: Plan, priority: int) -> dict[str, Measure]:
        minutes, responses = self._minutes(plan, priority), self.outcome(plan).responses
        days = Resampler.of(responses)
        lost = np.where(np.isnan(minutes), np.nan, np.isinf(minutes))
        return {
            "its 90th percentile": days.percentile(minutes, 0.9),
            "its mean": days.mean(minutes),
            "the share that nobody reaches": days.share(lost),
        }


def timing_the_wait(standards: Sequence[Standard], priority: int) -> list[Standard]:
    """Those whose clock runs while a call of this priority waits for an ambulance."""
    return [
        each
        for each in standards
        if each.priority in (None, priority)
        and each.clock == "received"
        and each.stops_at != ANY_TYPE
    ]


def _own_arrival(study: Study) -> str | None:
    if study.whole is None:
        return None
    types = study.whole.unit_types
    own = types[type_index(types, study.unit_types[0].name)]
    return own.name if own.is_logged else None


def _with_room_for_today(study: Study) -> Study:
    """Today's plan is the measure even if it overfills a base, which a search would mend."""
    peak = study.current.plan.peak_units
    bases = tuple(
        base
        if base.capacity is None
        else replace(base, capacity=max(base.capacity, peak.get(base.id, 0)))
        for base in study.region.bases
    )
    if bases == study.region.bases:
        return study
    return replace(study, region=replace(study.region, bases=bases))


def _mean_as_tallied(minutes: Floats) -> float:
    return float(np.nanmean(np.minimum(minutes, LONGEST_MIN)))


def _is_clear_rise(before: Measure, after: Measure) -> bool:
    least = _NOTABLE_MIN if before.share_of is None else _NOTABLE_SHARE
    if not after.value > before.value + max(_NOTABLE_RISE * before.value, least):
        return False
    low = after.minus(before).estimate.low
    return low is None or low > 0


def _text(figure: Measure) -> str:
    if figure.share_of is not None:
        return f"{figure.value:.1%}"
    return f"{figure.value:.1f} min" if np.isfinite(figure.value) else "never reached"
