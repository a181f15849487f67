"""Held-out calls as recorded and as simulated, side by side: by stage, by hour and by place."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from emscore.analysis.intervals import Estimate, Resampler
from emscore.analysis.metrics import Metrics
from emscore.model.arrays import Floats
from emscore.model.study import Study
from emscore.simulation.evaluator import Outcome
from emscore.simulation.kernel.state import NONE
from emscore.simulation.responses import observed

# Errors of up to this many times those that chance alone gives prove nothing.
_CHANCE_MARGIN = 1.5


@dataclass(frozen=True, eq=False)
class PlaceFit:
    """Mean response by district, or by nearest base in a study with no districts."""

    kind: str
    table: pd.DataFrame
    """name, calls, observed, simulated, and `doubt`: the observed mean's standard error."""
    error_min: float
    """The call-weighted mean absolute error of the simulated means."""
    flat_error_min: float
    """The same, of predicting the observed mean of all calls everywhere."""
    chance_error_min: float
    """What a perfect model would score."""

    @property
    def are_misplaced(self) -> bool:
        return self.error_min >= max(self.flat_error_min, _CHANCE_MARGIN * self.chance_error_min)


class SideBySide:
    """`outcome` played the held-out calls `repeats` times."""

    def __init__(self, study: Study, outcome: Outcome, repeats: int) -> None:
        self._study, self._log, self._outcome = study, study.require_log(), outcome
        self._held_out = np.isin(self._log.calls.day, self._log.test_days)
        self._recorded = observed(self._log, self._log.test_days)
        self._call = np.tile(np.arange(len(self._recorded.calls)), repeats)
        self._repeats = repeats
        self._known = np.isfinite(self._recorded.minutes["received"])
        self.observed = self._recorded.select(self._known)
        self.simulated = outcome.responses.select(self._known[self._call])

    def _busy_min(self) -> tuple[Floats, Floats]:
        """Per call, observed and simulated; both NaN where the log does not say."""
        calls, services = self._outcome.calls, self._outcome.services
        sent_min = calls.received_min + calls.handling_min + services["wait_min"]
        made = np.where(services["unit"] == NONE, 0, services["cleared_min"] - sent_min)
        made += np.where(services["second"] == NONE, 0, calls.second_min)
        seen = self._log.busy_min[self._held_out]
        return seen, np.where(np.isnan(seen), np.nan, np.bincount(self._call, made) / self._repeats)

    def busy_hours(self) -> tuple[Estimate, float] | None:
        seen, made = self._busy_min()
        if (timed := np.isfinite(seen)).mean() < 0.5:
            return None
        mean = Resampler(self._recorded.calls.day, self._recorded.hours).mean(seen).estimate
        return mean.times(timed.sum() / 60), float(np.nansum(made) / 60)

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
                "On scene": [self._recorded.calls.scene_min, self._outcome.calls.scene_min],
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
            (name, first.mean(), second.mean())
            for name, (first, second) in finite.items()
            if len(first) and len(second) and np.ptp(first) > 0
        ]
        return pd.DataFrame(rows, columns=["stage", "observed", "simulated"])

    def by_hour(self) -> pd.DataFrame:
        """A call's time on task counts in the hour of its receipt."""
        table = pd.DataFrame(index=pd.RangeIndex(24, name="hour"))
        hours = np.bincount(self._recorded.hours % 24, minlength=24).clip(min=1)
        hour = self._recorded.calls.hour_of_week % 24
        sides = zip(
            ("observed", "simulated"),
            (self.observed, self.simulated),
            self._busy_min(),
            strict=True,
        )
        for name, responses, busy_min in sides:
            table[name] = Metrics(self._study, responses).by("hour").set_index("hour")["mean_min"]
            busy = pd.Series(busy_min).groupby(hour).sum(min_count=1).reindex(table.index)
            table[f"{name}_busy"] = busy / (60 * hours)
        return table.reset_index()

    def places(self) -> PlaceFit:
        region, frames = self._study.region, []
        for responses in (self.observed, self.simulated):
            if region.districts:
                group, names = Metrics(self._study, responses).groups("district")
            else:
                nearest = region.base_minutes[region.bases_in_use].argmin(axis=0)
                group = region.bases_in_use[nearest][responses.calls.zone]
                names = [base.name for base in region.bases]
            minutes = pd.Series(responses.minutes["received"]).replace(np.inf, np.nan)
            frames.append(minutes.groupby(group).agg(["size", "mean"]))
        seen, made = frames
        minutes = pd.Series(self.observed.minutes["received"])
        flat_min = float(minutes.mean())
        between = float(np.average((seen["mean"] - flat_min) ** 2, weights=seen["size"]))
        within_sd = np.sqrt(max(float(minutes.var()) - between, 0))
        table = pd.DataFrame(
            {
                "name": [names[index] for index in seen.index],
                "calls": seen["size"],
                "observed": seen["mean"],
                "simulated": made["mean"].reindex(seen.index),
                "doubt": within_sd / np.sqrt(seen["size"]),
            }
        ).reset_index(drop=True)

        def error(gaps: pd.Series) -> float:
            return float(np.average(gaps.abs().fillna(flat_min), weights=table["calls"]))

        return PlaceFit(
            kind="district" if region.districts else "nearest base",
            table=table,
            error_min=error(table["simulated"] - table["observed"]),
            flat_error_min=error(flat_min - table["observed"]),
            chance_error_min=error(table["doubt"])
            * float(np.sqrt(2 / np.pi * (1 + 1 / self._repeats))),
        )
