"""Calibrate a study's driving times on its training days.

A log seldom says where a unit set out from. Today's plan is then simulated on the same calls, and
its units' drives stand in; as those depend on the speeds, the fit is repeated a few times.
"""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from emscore.assembly.notes import Notes
from emscore.assembly.speeds import FEWEST_DRIVES, Drives, fit_speeds
from emscore.assembly.unit_jobs import of_first_units
from emscore.io.settings import CalibrationValues, StudySettings
from emscore.model.arrays import Floats, Ints
from emscore.model.calibration import TIME_OF_DAY_BY_HOUR, TIMES_OF_DAY, Calibration
from emscore.model.errors import counted
from emscore.model.log import Log
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.kernel.state import NONE
from emscore.simulation.trials import recorded_trial

_ROUNDS, _MOST_CALLS = 4, 15_000
# A unit that has been free for this long is taken to be back at its station.
_BACK_AT_STATION_MIN = 45
_DOUBTFUL_SPEED = 2.5


def calibrated(
    study: Study,
    settings: StudySettings,
    jobs: pd.DataFrame | None,
    notes: Notes,
    progress: Progress,
) -> Study:
    """`study` has the modelled driving times, and the result has the calibrated ones."""
    chosen = settings.calibration
    values = Calibration(**chosen.given)
    wanted = settings.travel.matrix is None if chosen.fit is None else chosen.fit
    if study.log is None or jobs is None or not wanted or not study.region.can_be_simulated:
        return _with_values(study, values)
    fit = _Fit(study, study.log, jobs)
    if chosen.fitted is not None:
        values = Calibration(**(chosen.fitted.given | chosen.given))
    else:
        for number in range(_ROUNDS * fit.is_possible):
            progress.checkpoint(number / _ROUNDS, "Fitting driving times to the log")
            values = fit_speeds(fit.drives(values), values, chosen.given)
            if "transport_delay_min" not in chosen.given:
                values = replace(values, transport_delay_min=fit.transport_delay_min(values))
        values = Calibration(**_rounded(values) | chosen.given)
    notes.assumptions.append(fit.account)
    if not 1 / _DOUBTFUL_SPEED < values.speed < _DOUBTFUL_SPEED and "speed" not in chosen.given:
        notes.warnings.append(
            f"To match the log, driving had to be made {values.speed:.1f} times as fast as "
            "modelled. Check the bases, today's plan and the log's time columns."
        )
    return _with_values(study, values)


def pinned_settings(settings: StudySettings, study: Study) -> StudySettings:
    """The settings with the study's fitted values, so that no later fit can change its numbers."""
    fitted = CalibrationValues(**asdict(study.calibration))
    calibration = settings.calibration.model_copy(update={"fitted": fitted})
    return settings.model_copy(update={"calibration": calibration})


def calibration_table(values: Calibration) -> pd.DataFrame:
    """One row per number, in the planner's words, with its key and its position under that key."""
    labels = {
        "speed": ["Speed, as a factor on the modelled one"],
        "delay_min": ["Minutes added to every drive"],
        "speed_by_priority": [
            f"Speed factor for priority {index + 1}"
            for index in range(len(values.speed_by_priority))
        ],
        "speed_by_time_of_day": [f"Speed factor from {hours}" for hours in TIMES_OF_DAY],
        "spread": ["Spread of drives (0.2: two in three within about 20%)"],
        "transport_delay_min": ["Minutes added to a drive to hospital"],
    }
    rows = [
        (key, position, label, float(np.ravel(getattr(values, key))[position]))
        for key, own in labels.items()
        for position, label in enumerate(own)
    ]
    return pd.DataFrame(rows, columns=["key", "position", "Value", "In use"])


def _rounded(values: Calibration) -> dict[str, Any]:
    """So that the values shown are the values used."""
    return {
        name: tuple(round(each, 2) for each in value)
        if isinstance(value, tuple)
        else round(value, 2)
        for name, value in asdict(values).items()
    }


def _with_values(study: Study, values: Calibration) -> Study:
    if values == Calibration():
        return study
    region = replace(
        study.region,
        minutes=values.minutes(study.region.minutes),
        transport_delay_min=values.transport_delay_min,
    )
    operations = replace(
        study.operations,
        travel_spread=values.spread,
        speed_by_hour=values.speed_by_hour,
        speed_by_priority=values.speed_by_priority,
    )
    return replace(study, region=region, operations=operations, calibration=values)


class _Fit:
    """The latest training calls, and what the log says of their drives."""

    def __init__(self, study: Study, log: Log, jobs: pd.DataFrame) -> None:
        self._study, self._log = study, log
        day = log.calls.day
        self._days = log.training_days[
            log.training_days >= log.training_calls.day[-_MOST_CALLS:].min()
        ]
        self._rows = np.flatnonzero(np.isin(day, self._days))
        recorded_min = _recorded_drives(log)[self._rows]
        first = of_first_units(jobs, len(day)).iloc[self._rows]
        self._base = first["base"].fillna(-1).to_numpy(dtype=np.int64)
        at_station = (self._base >= 0) & ~(first["idle_min"] < _BACK_AT_STATION_MIN).to_numpy()
        timed = recorded_min >= 0
        self._from_stations = (timed & at_station).sum() >= max(FEWEST_DRIVES, timed.sum() / 10)
        self._used = timed & at_station if self._from_stations else timed
        self._recorded_min = recorded_min
        self.is_possible = bool(self._used.sum() >= FEWEST_DRIVES)

    @property
    def account(self) -> str:
        if not self.is_possible:
            return (
                f"The training days record fewer than {FEWEST_DRIVES} drives to a scene, so "
                "driving times are not fitted to the log."
            )
        start = (
            "each from the station that the log names"
            if self._from_stations
            else "taking each unit to have set out from where the simulation of "
            f"{self._study.current.name.lower()} has it, because the log does not say"
        )
        return (
            f"Driving times are fitted to {counted(int(self._used.sum()), 'recorded drive')} of "
            f"the training days, {start}."
        )

    def drives(self, values: Calibration) -> Drives:
        region, calls = self._study.region, self._log.calls.select(self._rows)
        if self._from_stations:
            used = self._used
            modelled_min = remoteness = region.base_minutes[self._base, calls.zone]
        else:
            origin = self._simulated_origins(values)
            used, modelled_min = self._used & (origin != NONE), region.minutes[origin, calls.zone]
            used = used if used.any() else self._used
            staffed = [
                region.base_index[each.base]
                for period in self._study.current.plan.week
                for each in period.postings
            ]
            # The three nearest units tell how remote a zone is better than the nearest alone.
            nearest = np.sort(region.base_minutes[np.unique(staffed)], axis=0)[:3]
            remoteness = (nearest[0] + nearest.mean(axis=0))[calls.zone]
        return Drives(
            recorded_min=self._recorded_min[used],
            modelled_min=modelled_min[used],
            remoteness=remoteness[used],
            priority=calls.priority[used],
            time_of_day=TIME_OF_DAY_BY_HOUR[calls.hour_of_week[used] % 24],
        )

    def _simulated_origins(self, values: Calibration) -> Ints:
        study = _with_values(self._study, values)
        # Not the seed of any reported result.
        trial = recorded_trial(study, self._days, 1, "")
        outcome = Evaluator(study, trial).run(study.current.plan)
        services = outcome.services[np.isin(outcome.calls.day, self._days)]
        return np.where(services["unit"] == NONE, NONE, services["origin"])

    def transport_delay_min(self, values: Calibration) -> float:
        """The mean, as it is the time on task that matters here."""
        log, region = self._log, self._study.region
        calls = log.calls.select(self._rows)
        modelled_min = region.transport_minutes(calls.zone, calls.hospital)
        if log.transport_min is None or not region.hospitals:
            return 0.0
        gaps = log.transport_min[self._rows] - values.minutes(modelled_min)
        return (
            float(np.clip(np.nanmean(gaps), -120, 240))
            if np.isfinite(gaps).sum() >= FEWEST_DRIVES
            else 0.0
        )


def _recorded_drives(log: Log) -> Floats:
    """From leaving to arrival; in a log that lacks the first, after the stated turnout."""
    calls, observed = log.calls, log.observed_min
    ways = (
        observed["en_route"],
        observed["dispatched"] - calls.turnout_min,
        observed["received"] - calls.handling_min - calls.turnout_min,
    )
    most = max(np.isfinite(each).sum() for each in ways)
    return next(each for each in ways if np.isfinite(each).sum() >= most / 2)
