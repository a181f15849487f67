"""Held-out calls as recorded and as simulated, side by side: by stage and by hour."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from emscore.analysis.intervals import percentile
from emscore.assembly.job_times import in_whole_minutes
from emscore.model.arrays import Floats
from emscore.model.study import Study
from emscore.simulation.evaluator import Outcome
from emscore.simulation.kernel.state import NONE
from emscore.simulation.responses import Responses, observed

# A response this many times the 90th percentile is a booking or a slip, and would swamp a mean.
_OUTLIER = 3


def without_outliers(seen: Floats, made: Floats) -> tuple[Floats, Floats]:
    """Both cut off at the same number of minutes."""
    longest_min = _OUTLIER * max(percentile(seen, 0.9), 1)
    return np.minimum(seen, longest_min), np.minimum(made, longest_min)


class SideBySide:
    """`outcome` played the held-out calls several times. Only recorded arrivals are compared."""

    def __init__(self, study: Study, outcome: Outcome) -> None:
        self._study, self._log, self._outcome = study, study.require_log(), outcome
        self._held_out = np.isin(self._log.calls.day, self._log.test_days)
        self.recorded = observed(self._log, self._log.test_days, late_presses=False)
        self.repeats = len(outcome.trial.replications)
        self._call = np.tile(np.arange(len(self.recorded.calls)), self.repeats)
        self.has_whole_minutes = in_whole_minutes(self.recorded.minutes["received"])
        known = np.any([np.isfinite(each) for each in self.recorded.minutes.values()], axis=0)
        self.observed = self.recorded.select(known)
        self.to_the_second = self._where_recorded(outcome.responses).select(known[self._call])
        self.simulated = self._as_logged(self.to_the_second)

    def _where_recorded(self, made: Responses) -> Responses:
        minutes = {
            span: np.where(np.isnan(seen)[self._call], np.nan, made.minutes[span])
            for span, seen in self.recorded.minutes.items()
        }
        return replace(made, minutes=minutes)

    def _as_logged(self, made: Responses) -> Responses:
        """Rounded or cut, two timestamps 8.3 minutes apart differ by 9 three times in ten."""
        if not self.has_whole_minutes:
            return made
        second = np.random.default_rng(0).random(len(made.calls))
        minutes = {span: np.floor(each + second) for span, each in made.minutes.items()}
        return replace(made, minutes=minutes)

    def spread_out(self, minutes: Floats) -> Floats:
        """Whole minutes spread over their minute, or a percentile would jump from 7 to 8."""
        if not self.has_whole_minutes:
            return minutes
        return np.abs(minutes + np.random.default_rng(1).random(len(minutes)) - 0.5)

    @cached_property
    def capped_min(self) -> tuple[Floats, Floats]:
        """The observed and the simulated responses, for means."""
        seen, made = (each.minutes["received"] for each in (self.observed, self.simulated))
        return without_outliers(seen, made)

    @cached_property
    def busy_min(self) -> tuple[Floats, Floats]:
        """Per call, observed and simulated; both NaN where the log does not say."""
        calls, services = self._outcome.calls, self._outcome.services
        start_min = calls.received_min + calls.handling_min + services["wait_min"]
        if np.isnan(self.recorded.minutes["dispatched"]).all():
            start_min = calls.received_min  # The log's jobs count from there too.
        made = np.where(services["unit"] == NONE, 0, services["cleared_min"] - start_min)
        made += np.where(services["second"] == NONE, 0, calls.second_min)
        seen = self._log.busy_min[self._held_out]
        return seen, np.where(np.isnan(seen), np.nan, np.bincount(self._call, made) / self.repeats)

    def stages(self) -> pd.DataFrame:
        """Those that the log records."""
        seen, made = self.observed.minutes, self.simulated.minutes
        real, model = self.observed.calls, self.simulated.calls
        recorded_transport = self._log.transport_min
        transport = self._study.region.transport_minutes(model.zone, model.hospital)
        with np.errstate(invalid="ignore"):
            stages = {
                "Call to dispatch": [
                    each["received"] - each["dispatched"] for each in (seen, made)
                ],
                "Turnout": [each["dispatched"] - each["en_route"] for each in (seen, made)],
                "Drive to the scene": [seen["en_route"], made["en_route"]],
                "On scene": [self.recorded.calls.scene_min, self._outcome.calls.scene_min],
            }
        if recorded_transport is not None and self._study.region.hospitals:
            stages["Drive to hospital"] = [
                recorded_transport[self._held_out],
                transport[model.transported],
            ]
        stages["Handover"] = [each.handover_min[each.transported] for each in (real, model)]
        finite = {name: [each[np.isfinite(each)] for each in both] for name, both in stages.items()}
        # A duration that never varies is a stand-in for one that the log lacks.
        rows = [
            (name, *map(np.mean, without_outliers(first, second)))
            for name, (first, second) in finite.items()
            if len(first) and len(second) and np.ptp(first) > 0
        ]
        return pd.DataFrame(rows, columns=["stage", "observed", "simulated"])

    def by_hour(self) -> pd.DataFrame:
        """A call's time on task counts in the hour of its receipt."""
        table = pd.DataFrame(index=pd.RangeIndex(24, name="hour"))
        hours = np.bincount(self.recorded.hours % 24, minlength=24).clip(min=1)
        hour = self.recorded.calls.hour_of_week % 24
        sides = zip(
            ("observed", "simulated"),
            (self.observed, self.simulated),
            self.capped_min,
            self.busy_min,
            strict=True,
        )
        for name, responses, minutes, busy_min in sides:
            table[name] = pd.Series(minutes).groupby(responses.calls.hour_of_week % 24).mean()
            busy = pd.Series(busy_min).groupby(hour).sum(min_count=1).reindex(table.index)
            table[f"{name}_busy"] = busy / (60 * hours)
        return table.reset_index()
