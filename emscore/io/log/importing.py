"""Import a dispatch log: every row is either used, or set aside with a reason."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from emscore.io.log import screening
from emscore.io.log.incidents import borrow_received, merge_units, number_incidents
from emscore.io.log.misreads import ALL_AMBULANCES, doubt_positions, priorities_seem_reversed
from emscore.io.log.priorities import guess_priorities, is_known_code, listed_priorities
from emscore.io.log.rows import FileRows, parse_rows
from emscore.io.log.screening import in_use, set_aside
from emscore.io.log.table import log_table
from emscore.io.log.unit_types import number_types
from emscore.io.settings import IncidentSettings
from emscore.io.tables.columns import find_header
from emscore.io.tables.delimited import SHORTEN
from emscore.io.tables.reading import Table
from emscore.io.times.timestamps import DateOrderError
from emscore.model.arrays import Bools
from emscore.model.errors import InputError, counted, some_of
from emscore.model.limits import MOST_PRIORITIES, MOST_ROWS, check_limit
from emscore.model.unit_types import ONE_TYPE, UnitType

_COPIES = (screening.SUPERSEDED, screening.REPEATED, screening.RESTATED)
_OF_THE_INCIDENT = ["id", "received", "clock", "priority", "lat", "lon", "zone"]


@dataclass(frozen=True, eq=False)
class ImportedLog:
    incidents: pd.DataFrame
    """One row per incident, in order of receipt, indexed by `rows.incident`."""
    rows: pd.DataFrame
    """Every row of every file; `reason` is empty for those in use."""
    columns: dict[str, dict[str, str]]
    """For each file, field to header."""
    priorities: dict[str, int]
    timezone: str | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    files: tuple[FileRows, ...] = ()
    """Each file as parsed, before any row is set aside: what a saved study keeps."""

    @property
    def used(self) -> pd.DataFrame:
        return self.rows[self.rows["reason"] == ""]

    @property
    def set_aside(self) -> pd.DataFrame:
        shown = ["file", "row", "id", "unit", "received_as_written", "reason"]
        aside = self.rows.loc[self.rows["reason"] != "", shown]
        return aside.rename(columns={"received_as_written": "received"})

    @property
    def reason_counts(self) -> dict[str, int]:
        return {
            str(key): int(count) for key, count in self.set_aside["reason"].value_counts().items()
        }

    @property
    def faulty_rows(self) -> int:
        """Rows set aside for a fault: neither copies of others nor filtered out on purpose."""
        rows = self.rows
        return int((~rows["reason"].isin(["", *_COPIES]) & (rows["filtered"] == "")).sum())

    @property
    def observed_by_priority(self) -> pd.DataFrame:
        """Minutes from call to first arrival, over the incidents that record one."""
        groups = self.incidents.groupby("priority")["response_min"]
        figures = {
            "incidents": groups.size(),
            "arrivals": groups.count(),
            "median_min": groups.median(),
            "p90_min": groups.quantile(0.9),
        }
        return pd.DataFrame(figures).reset_index()

    def without(self, incidents: Bools, reason: str) -> "ImportedLog":
        """This log with the marked incidents' rows set aside too."""
        if not incidents.any():
            return self
        rows = self.rows.copy(deep=False)
        set_aside(rows, rows["incident"].isin(self.incidents.index[incidents]), reason)
        _require_some(rows)
        return replace(self, incidents=self.incidents[~incidents], rows=rows)

    def of_type(self, need: int) -> "ImportedLog":
        """As if only that type of unit had gone, and only to the incidents that it went to."""
        if (used := in_use(self.rows) & (self.rows["need"] == need)).sum() == len(self.used):
            return self
        rows = self.rows.copy(deep=False)
        set_aside(rows, ~used, "Another type of unit")
        own, _ = merge_units(rows, used.to_numpy())
        shared = self.incidents.loc[self.incidents.index.isin(own.index), _OF_THE_INCIDENT]
        incidents = shared.join(own.drop(columns=_OF_THE_INCIDENT))
        return replace(self, incidents=incidents, rows=rows)

    def placed(self) -> "ImportedLog":
        """For use with no zones file: without the incidents that have a zone but no position."""
        return self.without(
            self.incidents["lat"].isna().to_numpy(),
            "No usable location: only a zone or postcode is given, and there is no zones file",
        )


def import_log(
    tables: Sequence[Table | FileRows],
    settings: IncidentSettings,
    crs: str | None = None,
    timezone: str | None = None,
    types: Sequence[UnitType] = ONE_TYPE,
) -> ImportedLog:
    """Where the tables overlap, the later one wins. A saved study gives rows already parsed."""
    fresh = [log_table(table, settings) for table in tables if isinstance(table, Table)]
    count = sum(len(table.cells) for table in fresh)
    count += sum(len(table.rows) for table in tables if isinstance(table, FileRows))
    check_limit("The log", count, MOST_ROWS, "rows", SHORTEN)
    warnings = _check_named_columns(fresh, settings) if fresh else []
    parsed = iter(_parse_files(fresh, settings, crs, timezone))
    files = [next(parsed) if isinstance(table, Table) else table for table in tables]
    warnings += [warning for file in files for warning in file.warnings]
    rows = pd.concat(
        [file.rows.assign(source=index) for index, file in enumerate(files)], ignore_index=True
    )
    rows["reason"] = ""
    borrow_received(rows)
    set_aside(rows, rows["overlong"], "More cells than the header has columns")
    set_aside(rows, rows["received"].isna(), "The time received is blank or unreadable")
    rows["incident"] = number_incidents(rows)
    # A later file may correct a row into or out of the filter, so overlaps are settled first.
    screening.screen_superseded(rows)
    set_aside(rows, rows["repeated"], screening.REPEATED)
    set_aside(rows, rows["filtered"] != "", rows["filtered"])
    screening.screen_dates(rows)
    warnings += screening.screen_positions(rows)
    priorities, assumptions = _number_priorities(rows, settings, warnings)
    warnings += number_types(rows, types)
    if (rows["need"] >= 0).any():
        warnings = [each for each in warnings if ALL_AMBULANCES not in each]
    screening.screen_restated(rows)
    _require_some(rows)
    incidents, notes = merge_units(rows, in_use(rows))
    warnings += [*notes, *doubt_positions(incidents)]
    warnings += filter(None, [priorities_seem_reversed(incidents)])
    return ImportedLog(
        incidents=incidents,
        rows=rows,
        columns={file.rows["file"].iloc[0]: file.columns for file in files},
        priorities=priorities,
        timezone=timezone,
        assumptions=tuple(assumptions),
        warnings=tuple(warnings),
        files=tuple(files),
    )


def _parse_files(
    tables: Sequence[Table], settings: IncidentSettings, crs: str | None, timezone: str | None
) -> list[FileRows]:
    """A file whose dates fit either order follows the files that have the same columns."""
    parsed, doubtful = {}, {}
    for table in tables:
        try:
            parsed[table] = parse_rows(table, settings, crs, timezone)
        except DateOrderError as error:
            doubtful[table] = error
    for table, doubt in doubtful.items():
        orders = {
            file.day_first for other, file in parsed.items() if other.headers == table.headers
        }
        if len(orders := orders - {None}) != 1:
            raise doubt
        settled = settings.model_copy(update={"day_first": orders.pop()})
        parsed[table] = parse_rows(table, settled, crs, timezone)
        parsed[table].warnings.append(
            f"{table.name}: its dates were read {'day' if settled.day_first else 'month'} first, "
            "like those of the other files."
        )
    return [parsed[table] for table in tables]


def _check_named_columns(tables: Sequence[Table], settings: IncidentSettings) -> list[str]:
    warnings = []
    for field, header in settings.columns.items():
        lacking = [table.name for table in tables if header and not find_header(table, header)]
        if len(lacking) == len(tables):
            raise InputError(
                f"{tables[0].name} has no column {header!r} (given for {field}). "
                f"Its columns are {some_of(tables[0].headers, 40)}."
            )
        warnings += [
            f"{name} has no column {header!r}; its {field} was guessed." for name in lacking
        ]
    return warnings


def _number_priorities(
    rows: pd.DataFrame, settings: IncidentSettings, warnings: list[str]
) -> tuple[dict[str, int], list[str]]:
    code_of_row, written = pd.factorize(rows["priority"])
    codes = sorted(set(written[np.unique(code_of_row[in_use(rows)])]) - {""})
    assumptions = []
    if settings.priorities and codes:
        numbers = listed_priorities(settings.priorities, codes)
        unlisted = (rows["priority"] != "") & ~rows["priority"].isin(numbers)
        if unlisted.any():
            set_aside(
                rows, unlisted, "Priority '" + rows["priority"] + "' is not among those listed"
            )
    else:
        numbers = guess_priorities(codes)
        check_limit(
            "The priority column",
            len(set(numbers.values())),
            MOST_PRIORITIES,
            "different codes",
            "Choose another column or none (--column priority=), or list the codes of each "
            "priority (--priority)",
        )
        if len(codes) > 1:
            order = some_of(sorted(codes, key=numbers.__getitem__), 12)
            assumptions.append(f"The priority codes, from most to least urgent, are {order}.")
            if unknown := [code for code in codes if not is_known_code(code)]:
                warnings.append(
                    f"The urgency of the priority codes {some_of(unknown)} is not known, so they "
                    "were put in alphabetical order. Order them on the Data page or with "
                    "--priority."
                )
    level = pd.Series(written.map(numbers).to_numpy(float)[code_of_row]).where(in_use(rows))
    if codes and level.hasnans:
        level = level.fillna(level.groupby(rows["incident"]).transform("min"))
    least_urgent = max(numbers.values(), default=1)
    if not codes:
        assumptions.append("The log gives no priorities, so every call is priority 1.")
    elif blank := int((level.isna() & in_use(rows)).sum()):
        assumptions.append(
            f"With no priority given, {counted(blank, 'row')} took the least urgent."
        )
    rows["level"] = level.fillna(least_urgent).astype("int64")
    return numbers, assumptions


def _require_some(rows: pd.DataFrame) -> None:
    if in_use(rows).any():
        return
    reasons = "; ".join(
        f"{reason} ({counted(len(group), 'row')}, first at row {group['row'].iloc[0]})"
        for reason, group in rows.groupby("reason")
    )
    raise InputError(
        f"{rows['file'].iloc[0]}: no row can be used. {reasons[:600]}. "
        "Check the columns, the row filter and the priorities."
    )
