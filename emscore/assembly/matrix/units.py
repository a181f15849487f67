"""What a matrix's numbers measure, judged by the speeds that they imply."""

from typing import NamedTuple, get_args

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from emscore.assembly.matrix.layout import Layout
from emscore.assembly.notes import Notes
from emscore.io.matrix import MINUTES_PER, Matrix
from emscore.io.settings import MatrixUnit
from emscore.model.arrays import Floats, Ints
from emscore.travel.distance import DistanceModel
from emscore.travel.given import blocks

_METRES_PER = {"metres": 1, "kilometres": 1000}
# The most that a straight kilometre takes in each unit. None is for what fits no unit well.
_BY_PACE = (
    *((0.004, None), (0.12, "hours"), (0.2, None), (10, "minutes"), (25, None)),
    *((600, "seconds"), (900, None), (5000, "metres"), (25_000, None), (600_000, "milliseconds")),
)
# The most that a minute of the log's drives comes to.
_BY_LOG = (
    *((0.002, None), (0.04, "hours"), (0.07, None), (5, "minutes"), (12, None)),
    *((150, "seconds"), (250, None), (2000, "metres"), (12_000, None), (150_000, "milliseconds")),
)
# Over a short way, no straight kilometre takes less.
_TOWN_KM, _SECONDS_IN_TOWN = 5, 45
_FEWEST_DRIVES, _MOST_PAIRS = 10, 200_000
_CHOOSE = "on the Data page, or with matrix_unit under [travel]"


class LoggedDrives(NamedTuple):
    zone: Ints
    minutes: Floats

    @classmethod
    def of(cls, incidents: pd.DataFrame, zone: Ints) -> "LoggedDrives":
        start = incidents["en_route"].fillna(incidents["dispatched"]).fillna(incidents["received"])
        minutes = (incidents["on_scene"] - start).to_numpy() / 60
        return cls(zone[minutes > 0], minutes[minutes > 0])


class _Verdict(NamedTuple):
    unit: str | None
    evidence: str


def unit_of(
    matrix: Matrix,
    written: Floats,
    layout: Layout,
    drives: LoggedDrives | None,
    given: MatrixUnit | None,
    notes: Notes,
) -> str:
    """`written` is [base, zone] as the file has it, and NaN where there is no route."""
    verdict = _by_speed(written, layout) or _by_log(written, drives) or _by_size(written)
    unit = matrix.unit or (None if matrix.is_settled else verdict.unit) or "minutes"
    units = {each.capitalize(): each for each in get_args(MatrixUnit)}
    notes.offer("Unit of the matrix", "travel.matrix_unit", unit, units)
    if given is None and verdict.unit != unit:
        notes.warnings.append(
            f"{matrix.file_name} was read as {unit}, which is doubtful: "
            f"{'as minutes ' * (unit != 'minutes')}{verdict.evidence}. Is it in "
            f"{verdict.unit or 'seconds, hours or metres'}? Give its unit {_CHOOSE}."
        )
    elif given is None and unit != (matrix.unit or "minutes"):
        notes.warnings.append(
            f"{matrix.file_name} names no unit, and was read as {unit}: as minutes "
            f"{verdict.evidence}. Confirm or change that {_CHOOSE}."
        )
    return given or unit


def to_minutes(values: Floats, unit: str, model: DistanceModel, notes: Notes) -> None:
    """In place."""
    if unit in MINUTES_PER:
        values *= MINUTES_PER[unit]
        return
    for rows in blocks(len(values)):
        values[rows] = model.minutes(values[rows] * _METRES_PER[unit] / model.detour)
    notes.assumptions.append(
        f"The matrix gives distances by road, which are driven at up to {model.speed_kph:g} km/h."
    )


def _within(bounds: tuple[tuple[float, str | None], ...], value: float) -> str | None:
    return next((unit for most, unit in bounds if value <= most), None)


def _by_speed(written: Floats, layout: Layout) -> _Verdict | None:
    step = written.size // _MOST_PAIRS + 1
    km = cdist(layout.xy_m[layout.bases[::step]], layout.xy_m[: layout.zones]) / 1000
    # A short drive is mostly getting under way, and says little of the speed.
    usable = (written[::step] > 0) & (km > 0.7)
    if not usable.any():
        return None
    usable &= km >= np.median(km[usable])
    pace = float(np.median(written[::step][usable] / km[usable]))
    speed = f"{60 / pace:,.0f}" if pace < 6 else f"{60 / pace:.2g}"
    unit = _within(_BY_PACE, pace)
    if unit == "seconds" and pace < _SECONDS_IN_TOWN and np.median(km[usable]) < _TOWN_KM:
        unit = None
    return _Verdict(unit, f"its drives would be made at {speed} km/h")


def _by_log(written: Floats, drives: LoggedDrives | None) -> _Verdict | None:
    if drives is None:
        return None
    nearest = np.fmin.reduce(np.where(written > 0, written, np.nan))[drives.zone]
    if (known := np.isfinite(nearest)).sum() < _FEWEST_DRIVES:
        return None
    given, logged = np.median(nearest[known]), np.median(drives.minutes[known])
    return _Verdict(
        _within(_BY_LOG, given / logged),
        f"a typical call would be {given:,.1f} from a base, and the log shows {logged:.1f}",
    )


def _by_size(written: Floats) -> _Verdict:
    """With nothing to measure them by, odd numbers are doubted, and never changed."""
    if not len(drives := written[written > 0]):
        return _Verdict("minutes", "")
    typical, nearest = np.median(drives), np.nanmedian(np.fmin.reduce(written))
    is_odd = typical > 240 or nearest > 45 or (typical < 0.75 and drives.max() < 3)
    return _Verdict(None if is_odd else "minutes", f"its typical drive would be {typical:,.1f}")
