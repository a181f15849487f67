"""Every figure about response times, derived from one row per call."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from emscore.analysis.intervals import Estimate, Measure, Resampler, percentile
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import InputError
from emscore.model.standard import Standard
from emscore.model.study import Study
from emscore.simulation.responses import Responses, within

Grouping = Literal["priority", "district", "hour", "zone"]
Verdict = Literal["met", "missed", "uncertain", "no calls"]
NO_DISTRICT = "Outside every district"
_YEAR_HOURS = 365.25 * 24


@dataclass(frozen=True)
class StandardResult:
    standard: Standard
    calls: int
    achieved: Estimate
    """The share within the standard's minutes, or the mean minutes of the calls reached."""
    verdict: Verdict


class Metrics:
    """The figures of one set of responses, judged by a study's standards."""

    def __init__(self, study: Study, responses: Responses) -> None:
        self._study, self.responses = study, responses
        self._resampler = Resampler(responses.calls.day, responses.hours)
        self.minutes = responses.minutes["received"]
        self.on_time = responses.on_time(study.standards)

    @property
    def judged_per_year(self) -> float:
        return float(np.isfinite(self.on_time).sum() * _YEAR_HOURS / len(self.responses.hours))

    @cached_property
    def overall(self) -> dict[str, Measure]:
        return {
            "on_time": self._resampler.share(self.on_time),
            "mean_min": self._resampler.mean(self.minutes),
            "median_min": self._resampler.percentile(self.minutes, 0.5),
            "p90_min": self._resampler.percentile(self.minutes, 0.9),
        }

    def achieved(self, standard: Standard) -> Measure:
        minutes = self.responses.of(standard)
        if standard.statistic == "mean":
            return self._resampler.mean(minutes)
        return self._resampler.share(within(minutes, standard))

    @cached_property
    def standards(self) -> tuple[StandardResult, ...]:
        results = []
        for standard in self._study.standards:
            minutes, achieved = self.responses.of(standard), self.achieved(standard).estimate
            verdict = _verdict(standard, achieved, minutes)
            results.append(
                StandardResult(standard, int((~np.isnan(minutes)).sum()), achieved, verdict)
            )
        return tuple(results)

    def on_time_among(self, rows: Bools) -> Measure:
        return self._resampler.share(np.where(rows, self.on_time, np.nan))

    def groups(self, grouping: Grouping) -> tuple[Ints, Sequence[object]]:
        """Each call's group, as an index into the groups' labels."""
        calls, region = self.responses.calls, self._study.region
        if grouping == "priority":
            return calls.priority, range(int(calls.priority.max(initial=0)) + 1)
        if grouping == "hour":
            return calls.hour_of_week % 24, range(24)
        if grouping == "zone":
            return calls.zone, region.zones.ids
        if grouping == "district":
            names = [*(district.name for district in region.districts), NO_DISTRICT]
            return calls.district % len(names), names
        raise InputError(f"Cannot group by {grouping!r}. Use priority, district, hour or zone.")

    def by(self, grouping: Grouping) -> pd.DataFrame:
        group, labels = self.groups(grouping)
        members = pd.Series(group).groupby(group).indices
        rows = [
            {grouping: labels[index], **_describe(self.minutes[rows], self.on_time[rows])}
            for index, rows in sorted(members.items())
        ]
        columns = [grouping, "calls", "on_time", "mean_min", "median_min", "p90_min"]
        return pd.DataFrame(rows, columns=columns)


def _describe(minutes: Floats, on_time: Floats) -> dict[str, float]:
    reached, judged = minutes[np.isfinite(minutes)], on_time[np.isfinite(on_time)]
    return {
        "calls": int((~np.isnan(minutes)).sum()),
        "on_time": float(judged.mean()) if len(judged) else np.nan,
        "mean_min": float(reached.mean()) if len(reached) else np.nan,
        "median_min": percentile(minutes, 0.5),
        "p90_min": percentile(minutes, 0.9),
    }


def _verdict(standard: Standard, achieved: Estimate, minutes: Floats) -> Verdict:
    if np.isnan(minutes).all():
        return "no calls"
    if standard.statistic == "mean" and np.isinf(minutes).any():
        return "missed"  # The mean leaves out the calls that nobody reached; they still count.
    sign, target = (-1, standard.minutes) if standard.statistic == "mean" else (1, standard.share)
    margin = achieved.times(sign)
    if margin.low is None or margin.high is None:
        return "uncertain"
    if margin.low >= sign * target:
        return "met"
    return "missed" if margin.high < sign * target else "uncertain"
