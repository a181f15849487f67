"""One log file's rows, parsed into fields. Columns that map to no field are dropped here."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from emscore.io.log.choice.columns import choose_columns, require_essentials
from emscore.io.log.choice.times import time_faults
from emscore.io.log.durations import add_stages
from emscore.io.log.fields import STAGES
from emscore.io.log.late_arrivals import pressed_late
from emscore.io.log.priorities import priority_codes
from emscore.io.log.unit_types import unit_type_warnings
from emscore.io.positions import read_positions
from emscore.io.questions import Question
from emscore.io.settings import IncidentSettings
from emscore.io.tables.columns import find_header
from emscore.io.tables.reading import Table
from emscore.io.tables.values import answers, blanked, minutes, plain_code, whole_ids
from emscore.io.times.timeline import moments, time_zone
from emscore.io.times.timestamps import parse_stamps
from emscore.model.errors import InputError, counted, some_of

_TEXT_FIELDS = ("id", "zone", "priority", "unit", "unit_type", "station", "hospital")


@dataclass(frozen=True, eq=False)
class FileRows:
    rows: pd.DataFrame
    columns: dict[str, str]
    day_first: bool | None
    warnings: list[str]
    questions: tuple[Question, ...] = ()
    """About columns that were a close choice. A saved study has only the chosen ones."""


def parse_rows(
    table: Table, settings: IncidentSettings, crs: str | None, timezone: str | None
) -> FileRows:
    """`table` is what `log_tables` made of the file."""
    if table.cells.empty:
        raise InputError(f"{table.name} has a header but no rows. Export it again with data.")
    choice = choose_columns(table, settings, crs)
    require_essentials(choice)
    cells, columns = table.cells, choice.columns
    rows = pd.DataFrame({"file": table.name, "row": cells.index}, index=cells.index)
    for field in _TEXT_FIELDS:
        rows[field] = whole_ids(blanked(cells[columns[field]])) if field in columns else ""
    rows["priority"] = priority_codes(rows["priority"], settings.priorities)
    for field in ("scene_min", "handover_min"):
        rows[field] = minutes(cells[columns[field]]) if field in columns else np.nan
    given = "transported" in columns
    rows["transported"] = answers(cells[columns["transported"]]) if given else np.nan
    day_first, notes = _add_times(rows, table, columns, settings.day_first, timezone)
    positions = read_positions(table, columns, crs)
    rows[["lat", "lon"]] = positions.lat_lon
    rows["overlong"] = cells.index.isin(table.overlong)
    rows["repeated"] = _repeats(cells, rows)
    rows["filtered"] = _filter_reasons(table, settings)
    rows["pressed_late"] = pressed_late(rows, (rows["filtered"] == "").to_numpy())

    warnings = [*choice.warnings, *table.notes, *notes]
    if not settings.keep and "unit_type" not in settings.columns:
        warnings += unit_type_warnings(table)
    warnings += positions.warnings
    return FileRows(
        rows.reset_index(drop=True), columns, day_first, warnings, tuple(choice.questions)
    )


def _add_times(
    rows: pd.DataFrame,
    table: Table,
    columns: dict[str, str],
    day_first: bool | None,
    timezone: str | None,
) -> tuple[bool | None, list[str]]:
    timed = {field: table.cells[columns[field]] for field in ("date", *STAGES) if field in columns}
    stamps, day_first, notes = parse_stamps(timed, day_first, table.name)
    times = moments(stamps, time_zone(timezone))
    for field in ("clock", *STAGES):
        rows[field] = times.pop(field, np.nan)
    notes += add_stages(rows, table, columns)
    notes += [
        f"{table.name}: {fault}. Check that the times are in the right columns, are whole, and "
        "are in one time zone."
        for fault in time_faults(rows[["clock", *STAGES]], columns)
    ]
    rows["received_as_written"] = timed["received"]
    dated = rows["received"].notna().to_numpy()
    notes += [
        f"{table.name}: {counted(int(unreadable.sum()), 'value')} in {columns[field]!r} could not "
        f"be read as a time, such as {timed[field][unreadable].iloc[0][:40]!r}, and count as blank."
        for field in STAGES[1:]
        if field in stamps and (unreadable := stamps[field].unreadable & dated).any()
    ]
    if timezone is None and dated.any() and (stamps["received"].offset_s[dated] == 0).all():
        notes.append(
            f"{table.name}: the times are in UTC. Give the time zone to see local hours of the day."
        )
    return day_first, notes


def _repeats(cells: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    # Comparing every cell is slow, and needed only among the rows that agree in these.
    times = rows.loc[rows["received"].duplicated(keep=False), ["received", "on_scene"]]
    alike = times.index[times.duplicated(keep=False)]
    return cells.loc[alike].duplicated().reindex(cells.index, fill_value=False)


def _filter_reasons(table: Table, settings: IncidentSettings) -> pd.Series:
    reasons = pd.Series("", index=table.cells.index, dtype="str")
    for wanted, values in settings.keep.items():
        header = find_header(table, wanted)
        if header is None:
            raise InputError(
                f"{table.name} has no column {wanted!r} to filter on. "
                f"Its columns are {some_of(table.headers, 40)}."
            )
        cells, codes = table.cells[header], {plain_code(value) for value in values}
        kept = cells.isin([value for value in cells.unique() if plain_code(value) in codes])
        reason = f"Filtered out: {header} is not {' or '.join(values)}"
        reasons = reasons.mask(~kept & (reasons == ""), reason)
    return reasons
