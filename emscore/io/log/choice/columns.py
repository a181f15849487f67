"""The order in which a log's columns are chosen, and those without which it cannot be read."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from emscore.io.log.choice.ids import choose_id
from emscore.io.log.choice.positions import choose_position
from emscore.io.log.choice.priority import choose_priority
from emscore.io.log.choice.readings import UNNAMED, Choice, Reading
from emscore.io.log.choice.sample import Sample
from emscore.io.log.choice.times import ask_for_arrival, choose_durations, choose_times, is_duration
from emscore.io.log.fields import FIELD_LABELS, STAGES
from emscore.io.log.headers import INCIDENT_WORDS
from emscore.io.positions import read_positions
from emscore.io.questions import AmbiguityError
from emscore.io.settings import IncidentSettings
from emscore.io.tables.columns import (
    POSITION_TESTS,
    ValueTest,
    find_header,
    has_position,
    holds_numbers,
    match_columns,
    share_of,
)
from emscore.io.tables.reading import Table
from emscore.io.tables.values import answers
from emscore.io.times.timestamps import looks_like
from emscore.model.errors import InputError, some_of


def choose_columns(table: Table, settings: IncidentSettings, crs: str | None) -> Choice:
    """Each part is judged with the help of those before it."""
    choice = choose_by_headers(table, settings)
    sample = choice.sample
    choose_times(choice)
    choose_durations(choice)
    choose_position(choice, crs)

    rows = sample.times(choice.columns)
    rows[["lat", "lon"]] = np.nan
    with suppress(InputError):  # Reading the rows will say what is wrong.
        rows[["lat", "lon"]] = read_positions(sample.table, choice.columns, crs).lat_lon
    for field in ("zone", "unit"):
        rows[field] = sample.text(choice.columns.get(field))
    choose_id(choice, rows)
    choose_priority(choice, (rows["on_scene"] - rows["received"]) / 60)
    ask_for_arrival(choice)
    return choice


def choose_by_headers(table: Table, settings: IncidentSettings) -> Choice:
    """The first guess: for each field, the best named column with values of the right kind."""
    if unknown := [field for field in settings.columns if field not in FIELD_LABELS]:
        raise InputError(f"Unknown field {some_of(unknown)}. Use: {', '.join(FIELD_LABELS)}.")
    given = dict(table.known) | {
        field: found
        for field, header in settings.columns.items()
        if (found := find_header(table, header) if header else "") is not None
    }
    sample, barred = Sample(table, settings.day_first), set[str]()
    while True:
        columns = match_columns(table, INCIDENT_WORDS, given, barred, _value_tests(sample))
        guessed = {stage: columns[stage] for stage in STAGES if stage in columns.keys() - given}
        durations = {
            each for stage, each in guessed.items() if is_duration(sample, columns, stage, each)
        }
        if not durations:
            return Choice(sample, given, columns)
        barred |= durations


def _value_tests(sample: Sample) -> dict[str, ValueTest]:
    def holds_labels(cells: pd.Series) -> bool:
        return share_of(cells, lambda some: some.str.contains(r"\d:\d\d")) < 0.5

    return {
        **POSITION_TESTS,
        **dict.fromkeys(STAGES, lambda cells: sample.holds_times(cells.name)),
        **dict.fromkeys(("scene_min", "handover_min"), holds_numbers),
        **dict.fromkeys(("priority", "unit", "station", "hospital"), holds_labels),
        "date": lambda cells: sample.kind(cells.name) in ("date", "stamp"),
        "transported": lambda cells: share_of(cells, lambda some: np.isfinite(answers(some))) > 0.5,
    }


def is_whole_log(columns: Mapping[str, str]) -> bool:
    return "received" in columns and has_position(columns)


def require_essentials(choice: Choice) -> None:
    sample, columns = choice.sample, choice.columns
    table = sample.whole

    def lacking(trouble: str, field: str, meaning: str, headers: list[str]) -> InputError:
        flags = "lat=HEADER and lon=HEADER" if field == "lat" else f"{field}=HEADER"
        message = (
            f"{table.name}: {trouble}. Choose it on the Data page, with --column {flags}, or under "
            f"columns in a study file. The file's columns are {some_of(table.headers, 40)}."
        )
        if "unit" in columns and not has_position(columns):
            message += " If another file lists the incidents of these units, give both together."
        readings = [Reading({field: header}, UNNAMED) for header in headers[:12]]
        question = choice.question(meaning, readings)
        return AmbiguityError(message, question) if readings else InputError(message)

    call = columns.get("received") or columns.get("date")
    kind = looks_like(table.cells[call]) if call else None
    if "received" not in columns or kind == "date":
        raise lacking(
            f"{call!r} holds dates only, and the time of day of each call is missing"
            if kind == "date"
            else "found no column with the date and time that each call was received",
            "received",
            "the time of the call",
            sample.plain_times(table.headers),
        )
    if kind == "clock" and "date" not in columns:
        raise lacking(
            f"{call!r} holds times of day, and no column with their date was found",
            "date",
            "the date of the call",
            [each for each in table.headers if looks_like(table.cells[each]) == "date"],
        )
    if not has_position(columns):
        trouble = (
            "found no position for the calls (latitude and longitude, x and y, a location with "
            "coordinates, or a zone or postcode)"
        )
        raise lacking(trouble, "lat", "the position", [])
