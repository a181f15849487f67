"""Stages that a log gives as durations, such as a response in seconds."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from emscore.io.log.fields import DURATIONS
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table
from emscore.io.tables.values import blanked, numbers, sample_of
from emscore.io.times.timestamps import DAY_S
from emscore.model.arrays import Floats

_UNITS = {
    "seconds": (1, r"\b(s|sek\w*)\b|(?<!milli)(secs?|seconds|seconden)\b"),
    "minutes": (60, r"(mins?|minut\w+)\b"),
    "hours": (3600, r"\b(h|hrs?|hours)\b"),
    "milliseconds": (0.001, r"\b(ms|millis\w*)\b"),
    "days": (DAY_S, r"\bdays\b"),
}
_USUAL_S = {"handling_time": 90, "turnout_time": 70, "travel_time": 400, "response_time": 600}
# A spreadsheet puts a duration on its first day.
_CLOCK = r"^(?:0 days |0\.|1899-12-3\d[ T]|19\d\d-01-0[01][ T])?(?:(\d+):)?(\d+):(\d\d(?:\.\d+)?)$"
_WORDED = r"(?i)^(?:PT)?(?:(\d+) ?h\w*? ?)?(?:(\d+) ?m[a-z]* ?)?(?:(\d+(?:\.\d+)?) ?s[a-z]*)?$"


def holds_durations(cells: pd.Series) -> bool:
    """Flags and codes have few values."""
    sample = sample_of(cells)
    values, _ = _amounts(sample)
    is_varied = sample.nunique() >= min(len(sample), 4)
    return len(sample) > 0 and is_varied and bool(np.mean((values >= 0) & (values < 1e7)) > 0.8)


def add_stages(times: pd.DataFrame, table: Table, columns: Mapping[str, str]) -> list[str]:
    """Work out the stages that have no column of their own, and say how."""
    seconds, told = {}, []
    for field in (each for each in DURATIONS if each in columns):
        seconds[field], unit = _seconds(table.cells[columns[field]], field)
        told.append(f"{columns[field]!r} (read as {unit})")
    if not seconds:
        return []
    nothing = np.full(len(times), np.nan)
    handling, turnout, travel, response = (seconds.get(field, nothing) for field in DURATIONS)
    start = "received"
    if "dispatched" not in columns:
        times["dispatched"] = times["received"] + handling
    if "en_route" not in columns:
        times["en_route"] = times["dispatched"] + turnout
    if "on_scene" in columns:
        return []
    if "response_time" in seconds:
        start = _clock_start(times, response, turnout + travel)
        times["on_scene"] = times[start] + np.where(response > 0, response, np.nan)
    else:
        start = next(
            (stage for stage in ("en_route", "dispatched") if times[stage].notna().any()), start
        )
        before = np.nan_to_num(turnout) * (start == "received")
        times["on_scene"] = times[start] + before + np.where(travel > 0, travel, np.nan)
    since = {"received": "the call", "dispatched": "dispatch", "en_route": "setting off"}[start]
    return [
        f"{table.name} has no time of arrival, so it was worked out from {' and '.join(told)}, "
        f"counting from {since}. If your clock starts later, true responses are longer."
    ]


def _clock_start(times: pd.DataFrame, response_s: Floats, from_dispatch_s: Floats) -> str:
    """A response counts from dispatch if its parts say so, or it would end before that."""
    if times["dispatched"].isna().all():
        return "received"
    gap_s = pd.Series(np.abs(response_s - from_dispatch_s)).dropna()
    set_off = times["en_route"].fillna(times["dispatched"])
    drive_s = (times["received"] + response_s - set_off)[response_s > 0].dropna()
    is_later = (gap_s <= 2).mean() > 0.8 or (drive_s < 0).mean() > 0.05
    return "dispatched" if is_later else "received"


def _seconds(cells: pd.Series, field: str) -> tuple[Floats, str]:
    """In the unit that the cells or the header state, or else that gives a usual length."""
    values, possible = _amounts(blanked(cells))
    values = np.where(values >= 0, values, np.nan)
    name = words(str(cells.name))
    stated = [unit for unit in _UNITS if re.search(_UNITS[unit][1], name)]
    if stated and len(possible) == len(_UNITS):
        possible = stated
    typical = np.median(values[values > 0]) if (values > 0).any() else 1
    unit = min(possible, key=lambda each: abs(np.log(typical * _UNITS[each][0] / _USUAL_S[field])))
    return values * _UNITS[unit][0], unit


def _amounts(cells: pd.Series) -> tuple[Floats, list[str]]:
    """The cells as numbers, and the units that these could be in. 7:30 is 450 of either."""
    values = numbers(cells)
    if np.isfinite(values).sum() >= (cells != "").sum() / 2:
        return values, list(_UNITS)
    codes, distinct = pd.factorize(cells)
    text = pd.Series(distinct, dtype="str")
    clock = text.str.extract(_CLOCK).astype(float)
    parts = clock.where(clock[2].notna(), text.str.extract(_WORDED).astype(float), axis=0)
    values = (parts * [3600, 60, 1]).sum(axis=1, min_count=1).to_numpy()[codes]
    has_two_parts = clock[2].notna().any() and not (clock[0].notna() & (clock[2] > 0)).any()
    is_open = has_two_parts and clock[0].isna().all()
    return values, ["seconds", "minutes"] if is_open else ["seconds"]
