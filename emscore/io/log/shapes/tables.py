"""From the files as they were opened to the tables that are read as logs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from emscore.io.log.choice.columns import choose_columns, is_whole_log
from emscore.io.log.shapes.parts import with_joined_times
from emscore.io.log.shapes.statuses import with_status_columns
from emscore.io.log.shapes.units import incidents_and_units, join_units
from emscore.io.settings import IncidentSettings
from emscore.io.tables.reading import Table
from emscore.io.tables.sheets import log_sheets
from emscore.model.errors import InputError, some_of


def log_tables(
    tables: Sequence[Table], settings: IncidentSettings, crs: str | None
) -> list[Table | None]:
    """One for each file, or None for a file that was joined to another."""
    return _joined([_log_of(table, settings, crs) for table in tables], settings, crs)


def _log_of(table: Table, settings: IncidentSettings, crs: str | None) -> Table:
    def reshaped(sheet: Table) -> Table:
        return with_status_columns(with_joined_times(sheet), settings)

    def is_log(sheet: Table) -> bool:
        return is_whole_log(choose_columns(reshaped(sheet), settings, crs).columns)

    if table.sheets and not settings.sheet:
        sheets = [reshaped(replace(sheet, name=name)) for name, sheet in table.sheets.items()]
        with suppress(InputError):  # A sheet of totals has times too, and links to no call.
            joined = _joined(sheets, settings, crs)
            if any(each is None for each in joined):
                log = next(each for each in joined if each and each not in sheets)
                unread = [each.name for each in joined if each in sheets]
                notes = [f"{table.name}: {some_of(unread)} was not read."] * bool(unread)
                return replace(log, name=table.name, notes=(*log.notes, *notes))
    return reshaped(log_sheets(table, settings.sheet, is_log))


def _joined(tables: list[Table], settings: IncidentSettings, crs: str | None) -> list[Table | None]:
    result: list[Table | None] = list(tables)
    if len({frozenset(table.headers) for table in tables}) > 1:
        choices = [choose_columns(table, settings, crs) for table in tables]
        incidents, units = incidents_and_units(choices)
        for place in (*incidents, *units):
            result[place] = None
        if incidents:
            sides = ([choices[place] for place in side] for side in (incidents, units))
            result[incidents[0]] = join_units(next(sides), next(sides), settings.day_first)
    return result
