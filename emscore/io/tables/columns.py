"""Which column holds which field, judged by the words of its header and by its values."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from emscore.io.log.headers import INCIDENT_WORDS, NO_TIME, words
from emscore.io.positions import degrees, holds_positions
from emscore.io.tables.reading import Table
from emscore.io.tables.values import answers, numbers, sample_of
from emscore.io.times.timestamps import DAY_S, looks_like, rough_stamps
from emscore.model.arrays import Floats
from emscore.model.errors import InputError, some_of

STAGES = ("received", "dispatched", "en_route", "on_scene", "left_scene", "at_hospital", "cleared")

FIELD_LABELS = {
    "id": "Incident number",
    "received": "Call received",
    "date": "Date (if times have none)",
    "dispatched": "Unit dispatched",
    "en_route": "Unit en route",
    "on_scene": "Arrived on scene",
    "left_scene": "Left the scene",
    "at_hospital": "Arrived at hospital",
    "cleared": "Unit clear",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "Easting (x)",
    "y": "Northing (y)",
    "location": "Position as text",
    "zone": "Zone",
    "priority": "Priority",
    "unit": "Unit",
    "unit_type": "Type of unit",
    "station": "Starting station",
    "hospital": "Hospital",
    "scene_min": "Minutes on scene",
    "transported": "Transported (yes or no)",
    "handover_min": "Minutes of handover",
}


def match_columns(
    table: Table,
    patterns: Mapping[str, list[str]],
    given: Mapping[str, str] | None = None,
    barred: Collection[str] = (),
) -> dict[str, str]:
    """Field to header. `given` is taken as it is; an empty header there leaves a field out."""
    columns = dict(given or {})
    for field, choices in patterns.items():
        if field not in columns:
            taken = {*columns.values(), *barred}
            matches = (
                header for pattern in choices for header in _fitting(table, field, pattern, taken)
            )
            columns[field] = next(matches, "")
    return {field: header for field, header in columns.items() if header}


def _fitting(table: Table, field: str, pattern: str, taken: Collection[str]) -> Iterator[str]:
    fits = _VALUE_TESTS.get(field, lambda cells: True)
    for header in table.headers:
        if header not in taken and re.search(pattern, words(header)) and fits(table.cells[header]):
            yield header


def find_header(table: Table, wanted: str) -> str | None:
    """The header that the planner means, forgiving case and spacing."""
    if wanted in table.headers:
        return wanted
    return next((header for header in table.headers if words(header) == words(wanted)), None)


def incident_columns(table: Table, given: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
    """A log's columns, and warnings about the guesses that its headers could not settle."""
    if unknown := [field for field in given if field not in FIELD_LABELS]:
        raise InputError(f"Unknown field {some_of(unknown)}. Use: {', '.join(FIELD_LABELS)}.")
    chosen = {
        field: found
        for field, header in given.items()
        if (found := find_header(table, header) if header else "") is not None
    }
    columns, barred = match_columns(table, INCIDENT_WORDS, chosen), set[str]()
    while durations := _durations(table, columns) - {*chosen.values()}:
        barred |= durations
        columns = match_columns(table, INCIDENT_WORDS, chosen, barred)
    _drop_needless_date(table, columns)
    warnings = _rivals(table, columns, chosen)
    spare = [header for header in table.headers if header not in {*columns.values(), *barred}]
    if "received" not in columns and "received" not in chosen:
        warnings += _received_by_values(table, spare, columns)
        _drop_needless_date(table, columns)
    if not has_position(columns) and "lat" not in chosen:
        warnings += position_by_values(table, spare, columns)
    unnamed = [header for header in spare if header not in columns.values()]
    if {"on_scene"}.isdisjoint({*columns, *chosen}) and (times := time_columns(table, unnamed)):
        warnings.append(
            f"{table.name}: no column was taken as the arrival on scene. If it is among "
            f"{some_of(times, 8)}, choose it on the Data page or with --column on_scene=HEADER."
        )
    return columns, warnings


def has_position(columns: Mapping[str, str]) -> bool:
    forms = ({"lat", "lon"}, {"x", "y"}, {"location"}, {"zone"})
    return any(form <= columns.keys() for form in forms)


def time_columns(table: Table, headers: list[str]) -> list[str]:
    """Those that hold times beyond doubt: a bare 1230 could be anything."""
    return [
        header
        for header in headers
        if _holds_times(cells := table.cells[header])
        and (looks_like(cells) == "stamp" or sample_of(cells).str.contains(":").any())
    ]


def position_by_values(table: Table, spare: list[str], columns: dict[str, str]) -> list[str]:
    """Take the only two columns of degrees as `columns`' latitude and longitude, and say so."""
    found = [header for header in spare if _holds_degrees(table.cells[header])]
    if len(found) != 2:
        return []
    columns["lat"], columns["lon"] = found
    return [
        f"{table.name}: {found[0]!r} was taken as the latitude and {found[1]!r} as the longitude. "
        "Check the map."
    ]


def _drop_needless_date(table: Table, columns: dict[str, str]) -> None:
    """A whole timestamp needs no date beside it, and may itself be the time of the call."""
    if "date" in columns:
        header = columns.get("received", columns["date"])
        if looks_like(table.cells[header]) == "stamp":
            del columns["date"]


def _received_by_values(table: Table, spare: list[str], columns: dict[str, str]) -> list[str]:
    times = time_columns(table, spare)
    stamps = [header for header in times if looks_like(table.cells[header]) == "stamp"]
    dates = [header for header in spare if _holds_dates(table.cells[header])]
    if not stamps and "date" not in columns and len(dates) == 1:
        columns["date"] = dates[0]
    candidates = stamps or times * ("date" in columns)
    others = [*candidates, *(columns[stage] for stage in STAGES if stage in columns)]
    for header in candidates[:12]:
        steps = (_steps_s(table, header, other) for other in others[:24])
        if all(not len(step) or np.mean((step >= 0) & (step < DAY_S / 4)) > 0.8 for step in steps):
            columns["received"] = header
            return [f"{table.name}: {header!r} was taken as the time of the call."]
    return []


def _steps_s(table: Table, first: str, second: str) -> Floats:
    """From one column's time of day to another's, the shorter way round, in a sample of rows."""
    rows = table.cells.iloc[:: max(1, len(table.cells) // 500)]
    start, end = rough_stamps(rows[first]), rough_stamps(rows[second])
    step_s = end.second - start.second - np.nan_to_num(end.offset_s - start.offset_s)
    known: Floats = step_s[np.isfinite(step_s) & (end.second != 0)]
    return (known + DAY_S / 2) % DAY_S - DAY_S / 2


def _durations(table: Table, columns: Mapping[str, str]) -> set[str]:
    """Stages whose 00:07:32 does not follow the time of the call, and so is no time of day."""
    return {
        header
        for stage in STAGES[1:]
        if (header := columns.get(stage)) and "received" in columns
        if looks_like(table.cells[header]) == "clock"
        if len(step_s := _steps_s(table, columns["received"], header))
        if np.mean((step_s > -600) & (step_s < DAY_S / 4)) < 0.7
    }


def _rivals(table: Table, columns: Mapping[str, str], chosen: Collection[str]) -> list[str]:
    warnings = []
    for field in ("received", "on_scene", "lat", "priority"):
        if field in columns and field not in chosen:
            header = columns[field]
            pattern = next(each for each in INCIDENT_WORDS[field] if re.search(each, words(header)))
            if others := list(_fitting(table, field, pattern, columns.values())):
                warnings.append(
                    f"{table.name}: {header!r} was taken as {field}, though {some_of(others)} "
                    f"would fit too. Correct it on the Data page or with --column {field}=HEADER."
                )
    return warnings


def _share(cells: pd.Series, test: Callable[[pd.Series], object]) -> float:
    """Of a sample of the filled cells, the share that pass; NaN for an empty column."""
    sample = sample_of(cells)
    return float(np.mean(np.asarray(test(sample)))) if len(sample) else np.nan


def _holds_numbers(cells: pd.Series) -> bool:
    return not _share(cells, lambda sample: np.isfinite(numbers(sample))) <= 0.5


def _holds_coordinates(cells: pd.Series) -> bool:
    # Agencies mask the position of sensitive calls with a word, and there may be many.
    return not _share(cells, lambda sample: np.isfinite(degrees(sample))) <= 0.1


def _holds_degrees(cells: pd.Series) -> bool:
    return _share(cells, lambda sample: sample.str.fullmatch(r"-?\d{1,3}[.,]\d{3,}|0")) > 0.8


def _holds_labels(cells: pd.Series) -> bool:
    return _share(cells, lambda sample: sample.str.contains(r"\d:\d\d")) < 0.5


def _kind_of_time(cells: pd.Series) -> str:
    name = words(str(cells.name))
    kind = looks_like(cells)
    is_epoch = kind == "stamp" and re.search(r"\b(epoch|unix)\b", name)
    if re.search(NO_TIME, name) and not is_epoch and (kind != "stamp" or _holds_numbers(cells)):
        return "other"
    return kind


def _holds_times(cells: pd.Series) -> bool:
    return _kind_of_time(cells) in ("stamp", "clock")


def _holds_dates(cells: pd.Series) -> bool:
    return _kind_of_time(cells) == "date"


_VALUE_TESTS: dict[str, Callable[[pd.Series], bool]] = {
    **dict.fromkeys(STAGES, _holds_times),
    **dict.fromkeys(("lat", "lon", "x", "y"), _holds_coordinates),
    **dict.fromkeys(("scene_min", "handover_min"), _holds_numbers),
    **dict.fromkeys(("priority", "unit", "station", "hospital"), _holds_labels),
    "date": lambda cells: _kind_of_time(cells) in ("date", "stamp"),
    "location": holds_positions,
    "transported": lambda cells: _share(cells, lambda sample: np.isfinite(answers(sample))) > 0.5,
}
