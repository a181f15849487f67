"""Calibrate a study's driving times on its training days.

A log seldom says where a unit set out from. Today's plan is then simulated on the same calls, and
its units' drives stand in; as those depend on the speeds, the fit is repeated a few times.
"""

from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from emscore.assembly.known_drives import recorded_drives
from emscore.assembly.notes import Notes
from emscore.assembly.routes import with_routes
from emscore.assembly.speeds import FEWEST_DRIVES, Drives, corrected_priority_speeds, fit_speeds
from emscore.assembly.unit_jobs import of_first_units
from emscore.assembly.unit_types import TypeLog
from emscore.io.settings import CalibrationValues, StudySettings
from emscore.model.arrays import Ints
from emscore.model.calibration import TIME_OF_DAY_BY_HOUR, TIMES_OF_DAY, Calibration
from emscore.model.errors import counted
from emscore.model.operations import USUAL_RETURN_SPEED
from emscore.model.plan import without_table
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.model.unit_types import ONE_TYPE, UnitType, main_type, type_index
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.kernel.state import NONE
from emscore.simulation.trials import recorded_trial

_ROUNDS, _MOST_CALLS = 4, 15_000
# A unit that has been free for this long is taken to be back at its station.
_BACK_AT_STATION_MIN = 45
_DOUBTFUL_SPEED, _FLATTERING = 2.5, 1.25


def calibrated(
    study: Study,
    settings: StudySettings,
    parts: Sequence[TypeLog],
    notes: Notes,
    progress: Progress,
) -> Study:
    """`study` has the modelled driving times, and the result has the calibrated ones."""
    chosen = settings.calibration
    values = Calibration(**chosen.given)
    wanted = settings.travel.matrix is None if chosen.fit is None else chosen.fit
    return_speed = settings.travel.return_speed
    if not parts or not wanted or not study.region.can_be_simulated:
        return _with_values(study, values, return_speed)
    fit = _Fit(study, parts[0], return_speed)
    if chosen.fitted is not None:
        values = Calibration(**(chosen.fitted.given | chosen.given))
    else:
        values = fit.fitted(values, chosen.given, progress)
        if len(parts) > 1:
            values = _with_types(study, parts, values, return_speed, progress)
        values = Calibration(**_rounded(values) | chosen.given)
    held = chosen.given if chosen.fitted is None else asdict(values)

    def routed(values: Calibration) -> Study:
        return with_routes(_with_values(study, values, return_speed), parts[0], held, fit.replayed)

    result = routed(values)
    if result.calibration.local and "speed_by_priority" not in held:
        # Priorities drive different routes, so the routes' errors were part of their speeds.
        speeds = corrected_priority_speeds(fit.replayed(result), values.speed_by_priority)
        result = routed(replace(values, speed_by_priority=speeds)) if speeds else result
    notes.assumptions.append(fit.account)
    _explain(result.calibration, chosen.given, return_speed, notes)
    return result


def _explain(
    values: Calibration, given: Collection[str], return_speed: float | None, notes: Notes
) -> None:
    if values.local:
        notes.assumptions.append(
            "Some routes are clearly slower or faster than modelled, so each is fitted to the "
            "drives from a base along it and near it."
        )
    if not 1 / _DOUBTFUL_SPEED < values.speed < _DOUBTFUL_SPEED and "speed" not in given:
        notes.warnings.append(
            f"To match the log, driving had to be made {values.speed:.1f} times as fast as "
            "modelled. Check the bases, today's plan and the log's time columns."
        )
    if return_speed is None and values.speed_without_sirens < USUAL_RETURN_SPEED:
        notes.assumptions.append(
            f"A unit drives back to base at {values.speed_without_sirens:.0%} of its speed with "
            "sirens, as fitted for the slowest priority."
        )
    elif return_speed and return_speed > _FLATTERING * min(values.speed_by_priority):
        notes.warnings.append(
            f"The speed back to base is set to {return_speed:g} of that with sirens, but the log "
            f"shows {values.speed_without_sirens:.2f} without them. That flatters moves between "
            "bases. Clear return_speed, on the Data page or under [travel], to use the log's."
        )


def _with_types(
    study: Study,
    parts: Sequence[TypeLog],
    values: Calibration,
    return_speed: float | None,
    progress: Progress,
) -> Calibration:
    """A fire engine that leaves its station is not timed like an ambulance that roams."""
    own = [values] * len(study.unit_types)
    shared = {"speed_by_priority", "speed_by_time_of_day", "spread", "transport_delay_min"}
    for part in parts[1:]:
        own[part.need] = _Fit(study, part, return_speed).fitted(values, shared, progress)
    return replace(
        values,
        speed_by_type=tuple(each.speed for each in own),
        delay_by_type=tuple(each.delay_min for each in own),
    )


def pinned_settings(settings: StudySettings, study: Study) -> StudySettings:
    """The settings with the study's fitted values, so that no later fit can change its numbers."""
    fitted = CalibrationValues(**asdict(study.calibration))
    calibration = settings.calibration.model_copy(update={"fitted": fitted})
    return settings.model_copy(update={"calibration": calibration})


def calibration_table(values: Calibration, types: Sequence[UnitType] = ()) -> pd.DataFrame:
    """One row per number, in the planner's words, with its key and its position under that key."""
    names = [each.name for each in types][: len(values.drives_by_type)]
    labels = {
        "speed": ["Speed, as a factor on the modelled one"],
        "delay_min": ["Minutes added to every drive"],
        "speed_by_priority": [
            f"Speed factor for priority {index + 1}"
            for index in range(len(values.speed_by_priority))
        ],
        "speed_by_time_of_day": [f"Speed factor from {hours}" for hours in TIMES_OF_DAY],
        "spread": ["Spread of drives (0.2: two in three within about 20%)"],
        "spread_by_priority": [
            f"Factor on the spread for priority {index + 1}"
            for index in range(len(values.spread_by_priority))
            if values.spread_by_priority != (1.0,)
        ],
        "transport_delay_min": ["Minutes added to a drive to hospital"],
        "local": ["Differences between routes (0 leaves them as modelled)"],
        "caution": ["Slowing of routes that are seldom driven"],
        "speed_by_type": [f"{name}: speed to a scene" for name in names],
        "delay_by_type": [f"{name}: minutes added to a drive to a scene" for name in names],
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


def _with_values(study: Study, values: Calibration, return_speed: float | None) -> Study:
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
        spread_by_priority=values.spread_by_priority,
        speed_by_hour=values.speed_by_hour,
        speed_by_priority=values.speed_by_priority,
        drives_by_type=values.drives_by_type,
        return_speed=return_speed or values.speed_without_sirens,
    )
    return replace(study, region=region, operations=operations, calibration=values)


class _Fit:
    """The latest training calls, and what the log says of their drives."""

    def __init__(self, study: Study, part: TypeLog, return_speed: float | None) -> None:
        log, jobs, types = part.log, part.jobs, study.unit_types
        plan = study.current.plan
        own = [unit for unit in plan.roster if type_index(types, unit.type) == part.need]
        if len(types) > 1 and part.need != main_type(types):
            plan = without_table(plan)
        today = replace(study.current, plan=plan.with_roster(own) if own else plan)
        self._study = replace(study, log=log, current=today, unit_types=ONE_TYPE)
        self._log, self._return_speed = log, return_speed
        day = log.calls.day
        self._days = log.training_days[
            log.training_days
            >= log.training_calls.day[-_MOST_CALLS:].min(initial=log.first_test_day)
        ]
        self._rows = np.flatnonzero(np.isin(day, self._days))
        recorded_min = recorded_drives(log)[self._rows]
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

    def fitted(self, values: Calibration, held: Collection[str], progress: Progress) -> Calibration:
        for number in range(_ROUNDS * self.is_possible):
            progress.checkpoint(number / _ROUNDS, "Fitting driving times to the log")
            values = fit_speeds(self.drives(values), values, held)
            if "transport_delay_min" not in held:
                values = replace(values, transport_delay_min=self.transport_delay_min(values))
        return values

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

    def replayed(self, study: Study) -> Drives:
        """The recorded drives, beside the same calls' simulated ones on this study's roads."""
        operations = replace(study.operations, drives_by_type=())
        services = self._services(replace(self._study, region=study.region, operations=operations))
        used = (self._recorded_min >= 0) & (services["unit"] != NONE)
        calls, minutes = self._log.calls.select(self._rows[used]), services["drive_min"][used]
        time_of_day = TIME_OF_DAY_BY_HOUR[calls.hour_of_week % 24]
        return Drives(self._recorded_min[used], minutes, minutes, calls.priority, time_of_day)

    def _simulated_origins(self, values: Calibration) -> Ints:
        services = self._services(_with_values(self._study, values, self._return_speed))
        return np.where(services["unit"] == NONE, NONE, services["origin"])

    def _services(self, study: Study) -> NDArray[np.void]:
        # Not the seed of any reported result.
        trial = recorded_trial(study, self._days, 1, "")
        outcome = Evaluator(study, trial).run(study.current.plan)
        services: NDArray[np.void] = outcome.services[np.isin(outcome.calls.day, self._days)]
        return services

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
