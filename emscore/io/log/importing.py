"""Import a dispatch log: every row is either used, or set aside with a reason."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from emscore.io.log import screening
from emscore.io.log.choice.positions import position_warnings
from emscore.io.log.incidents import merge_units
from emscore.io.log.late_arrivals import late_arrival_warnings
from emscore.io.log.levels import number_priorities, priorities_seem_reversed
from emscore.io.log.numbering import borrow_received, number_incidents
from emscore.io.log.rows import FileRows, parse_rows
from emscore.io.log.screening import in_use, set_aside
from emscore.io.log.shapes.tables import log_tables
from emscore.io.log.unit_types import ALL_AMBULANCES, number_types
from emscore.io.questions import Question
from emscore.io.settings import IncidentSettings
from emscore.io.tables.columns import find_header
from emscore.io.tables.delimited import SHORTEN
from emscore.io.tables.reading import Table
from emscore.io.times.timestamps import DateOrderError
from emscore.model.arrays import Bools
from emscore.model.errors import InputError, counted, some_of
from emscore.model.limits import MOST_ROWS, check_limit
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
    files: tuple[FileRows | None, ...] = ()
    """Each file as parsed, before any row is set aside: what a saved study keeps.

    None for a file whose rows were joined to those of another.
    """

    @property
    def questions(self) -> list[Question]:
        return [question for file in self.files if file for question in file.questions]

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
        return _observed(self.incidents["response_min"], self.incidents["priority"])

    @property
    def observed_without_late_presses(self) -> pd.DataFrame | None:
        """The same, if some arrivals were recorded only on leaving the scene, without those."""
        incidents = self.incidents
        if not incidents["pressed_late"].any():
            return None
        trusted_min = incidents["response_min"].mask(incidents["pressed_late"])
        return _observed(trusted_min, incidents["priority"])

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


def _observed(response_min: pd.Series, priority: pd.Series) -> pd.DataFrame:
    groups = response_min.groupby(priority)
    figures = {
        "incidents": groups.size(),
        "arrivals": groups.count(),
        "median_min": groups.median(),
        "p90_min": groups.quantile(0.9),
    }
    return pd.DataFrame(figures).reset_index()


def import_log(
    tables: Sequence[Table | FileRows],
    settings: IncidentSettings,
    crs: str | None = None,
    timezone: str | None = None,
    types: Sequence[UnitType] = ONE_TYPE,
) -> ImportedLog:
    """Where the tables overlap, the later one wins. A saved study gives rows already parsed."""
    count = sum(len(each.cells if isinstance(each, Table) else each.rows) for each in tables)
    check_limit("The log", count, MOST_ROWS, "rows", SHORTEN)
    shaped = log_tables([each for each in tables if isinstance(each, Table)], settings, crs)
    fresh = list(filter(None, shaped))
    warnings = _check_named_columns(fresh, settings) if fresh else []
    parsed = _parse_files(fresh, settings, crs, timezone)
    in_turn = (None if table is None else parsed[table] for table in shaped)
    by_file = [next(in_turn) if isinstance(each, Table) else each for each in tables]
    files = list(filter(None, by_file))
    warnings += [warning for file in files for warning in file.warnings]
    rows = pd.concat(
        [file.rows.assign(source=index) for index, file in enumerate(files)], ignore_index=True
    )
    rows["reason"] = ""
    borrow_received(rows)
    set_aside(rows, rows["overlong"], "More cells than the header has columns")
    set_aside(rows, rows["received"].isna(), "The time received is blank or unreadable")
    rows["incident"] = number_incidents(rows, warnings)
    # A later file may correct a row into or out of the filter, so overlaps are settled first.
    screening.screen_superseded(rows)
    set_aside(rows, rows["repeated"], screening.REPEATED)
    set_aside(rows, rows["filtered"] != "", rows["filtered"])
    screening.screen_dates(rows)
    warnings += screening.screen_positions(rows)
    priorities, assumptions = number_priorities(rows, settings, warnings)
    warnings += number_types(rows, types)
    if (rows["need"] >= 0).any():
        warnings = [each for each in warnings if ALL_AMBULANCES not in each]
    screening.screen_restated(rows)
    _require_some(rows)
    incidents, notes = merge_units(rows, in_use(rows))
    warnings += [*notes, *position_warnings(incidents), *late_arrival_warnings(incidents)]
    warnings += filter(None, [priorities_seem_reversed(incidents)])
    return ImportedLog(
        incidents=incidents,
        rows=rows,
        columns={file.rows["file"].iloc[0]: file.columns for file in files},
        priorities=priorities,
        timezone=timezone,
        assumptions=tuple(assumptions),
        warnings=tuple(warnings),
        files=tuple(by_file),
    )


def _parse_files(
    tables: Sequence[Table], settings: IncidentSettings, crs: str | None, timezone: str | None
) -> dict[Table, FileRows]:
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
    return parsed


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
