"""Plans on disk: a saved plan (JSON), a roster, a move-up table, or counts by base."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from emscore.io.exports import table_bytes
from emscore.io.files import File
from emscore.io.move_ups import move_ups_bytes, table_in_plan_file
from emscore.io.outputs import format_of, write_file
from emscore.io.roster import read_roster
from emscore.io.roster.columns import COUNT_WORDS, has_shifts, is_header, roster_columns
from emscore.io.roster.writing import short_table
from emscore.io.tables.columns import match_columns
from emscore.io.tables.reading import Table, read_table
from emscore.io.tables.sheets import one_sheet
from emscore.io.tables.values import amounts, look_up, undefused
from emscore.model.arrays import WEEK_HOURS
from emscore.model.errors import InputError, some_of
from emscore.model.plan import Plan, Posting, table_of, with_table_of, without_table
from emscore.model.region import Region
from emscore.model.study import Study
from emscore.storage.conversion import live_plan, plan_document
from emscore.storage.versions import PLAN

FORMAT = "emscore-plan"
PLAN_FORMATS = (".json", ".csv", ".xlsx", ".tsv")
_NEEDS_JSON = "A table cannot hold this plan's rules. Save it as .json."
_BEFORE_TEXT = b" \t\r\n\x00\xef\xbb\xbf\xfe\xff"
_BESIDE_A_ROSTER = re.compile("(?i)^(?!.*plan).*(base|station|site|summary|total)")
_WORDS = {
    "base": [r"^(base|station|site|post)( id| no| number| code)?$", r"^id$|\bid$", r"name$"],
    "units": COUNT_WORDS,
    "reserved": [r"\breserved?\b"],
}


def write_plan(plan: Plan, path: str | Path) -> None:
    """Save a plan: as a table if the name ends in .csv, .tsv or .xlsx, and otherwise as JSON."""
    is_json = format_of(path, PLAN_FORMATS) == ".json"
    write_file(path, plan_json(plan) if is_json else table_bytes(_plan_table(plan), path, "Plan"))


def write_advice(study: Study, plan: Plan, path: str | Path) -> None:
    """`write_plan`, except that a table need hold only the part that differs from today's plan."""
    table, today = table_of(plan), study.current.plan
    if format_of(path, PLAN_FORMATS) == ".json":
        write_plan(plan, path)
    elif table == table_of(today):
        write_plan(without_table(plan), path)
    elif table and without_table(plan) == without_table(today):
        write_file(path, move_ups_bytes(table, study.region, path))
    else:  # Read back, its units would follow today's table.
        raise InputError(_NEEDS_JSON)


def plan_json(plan: Plan) -> bytes:
    document = {"format": FORMAT, "version": PLAN.number, **plan_document(plan)}
    if not (plan.roster or table_of(plan)):  # So that the first release can open it too.
        document["version"] = 1
        del document["roster"]
    return (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode()


def _plan_table(plan: Plan) -> pd.DataFrame:
    """Counts per base where they say it all, and otherwise the roster."""
    if (plan.dispatch, plan.redeployment) != ("nearest", "home"):
        raise InputError(_NEEDS_JSON)
    if not plan.periods and all(unit.hours == WEEK_HOURS and not unit.type for unit in plan.roster):
        return pd.DataFrame(plan_document(plan)["postings"])
    if not plan.roster:
        raise InputError("A table cannot hold this plan's periods. Save it as .json.")
    return short_table(plan.roster)


class PlanFile(NamedTuple):
    plan: Plan
    notes: tuple[str, ...] = ()
    """What the plan takes from today's, and what may have been misread."""


def plan_for_study(file: File, study: Study) -> PlanFile:
    """A saved plan is whole. A table gives units or a move-up table, and the rest is today's."""
    region, today = study.region, study.current.plan
    if _is_json(file):
        return PlanFile(plan_for_region(file, region))
    if found := table_in_plan_file(file, region, _gives_units(file)):
        note = f"{file.name} is a move-up table, and is played with today's units."
        return PlanFile(replace(today, redeployment=found.table), (note, *found.warnings))
    plan = plan_for_region(file, region)
    if table_of(today) is None:
        return PlanFile(plan)
    note = f"{file.name} gives only units, so they follow today's move-up table."
    return PlanFile(with_table_of(today, plan), (note,))


def _gives_units(file: File) -> bool:
    book = read_table(file)
    sheets = book.sheets.values() or [book]
    has_counts = any({"base", "units"} <= match_columns(each, _WORDS).keys() for each in sheets)
    return has_counts or _is_roster(file)


def plan_for_region(file: File, region: Region) -> Plan:
    """The file's plan, its bases matched to the region's by id or else by name, and checked."""
    if not _is_json(file) and _is_roster(file):
        plan = Plan.from_roster(read_roster(file, region))
    else:
        plan = _with_base_ids(parse_plan(file), region)
    try:
        plan.check(region)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error
    return plan


def parse_plan(file: File) -> Plan:
    """A saved plan or a table of counts, with its bases as they are written."""
    return _from_json(file) if _is_json(file) else _from_table(file)


def _is_json(file: File) -> bool:
    return file.suffix == ".json" or file.data[:200].lstrip(_BEFORE_TEXT).startswith(b"{")


def _is_roster(file: File) -> bool:
    """A table of counts stays the plan, unless it is only a workbook's list of bases or summary."""
    book = read_table(file, is_header)
    sheets = book.sheets or {"": book}
    rosters = [name for name, sheet in sheets.items() if _lists_units(sheet)]
    counts = [name for name, sheet in sheets.items() if name not in rosters and _has_counts(sheet)]
    if rosters and counts:
        has_times = any(has_shifts(sheets[name]) for name in rosters)
        return has_times and all(_BESIDE_A_ROSTER.search(name) for name in counts)
    return bool(rosters)


def _lists_units(table: Table) -> bool:
    """Beside a column of counts, call signs make a roster only with times, and one unit a row."""
    if (columns := roster_columns(table)) is None:
        return False
    counts = match_columns(table, _WORDS).get("units")
    if counts is None:
        return True
    is_one_each = counts == columns.fields["unit"] or table.cells[counts].isin(["", "1"]).all()
    return columns.has_times and bool(is_one_each)


def _has_counts(table: Table) -> bool:
    return "units" in match_columns(table, _WORDS)


def _with_base_ids(plan: Plan, region: Region) -> Plan:
    written = list({posting.base for period in plan.week for posting in period.postings})
    by_id = look_up(written, [base.id for base in region.bases])
    by_name = look_up(written, [base.name for base in region.bases])
    ids = {
        base: region.bases[index].id if index >= 0 else base
        for base, index in zip(written, np.where(by_id >= 0, by_id, by_name), strict=True)
    }
    if plan.roster:
        return plan.with_roster(
            replace(unit, shifts=tuple(replace(each, base=ids[each.base]) for each in unit.shifts))
            for unit in plan.roster
        )

    def matched(postings: tuple[Posting, ...]) -> tuple[Posting, ...]:
        return tuple(replace(posting, base=ids[posting.base]) for posting in postings)

    periods = tuple(replace(period, postings=matched(period.postings)) for period in plan.periods)
    return replace(plan, postings=matched(plan.postings), periods=periods)


def _from_json(file: File) -> Plan:
    document = file.json()
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{file.name} is not a saved plan. Write one with 'emscore solve --out', "
            "or give a roster, or a CSV with the columns base and units."
        )
    if PLAN.is_newer(document):
        raise InputError(f"{file.name} was saved by a newer emscore. Upgrade emscore to open it.")
    stored = PLAN.read(document, file.name)
    try:
        return live_plan(stored)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error


def _from_table(file: File) -> Plan:
    table = one_sheet(read_table(file), "plan", "plan", _has_counts).as_list()
    columns = match_columns(table, _WORDS)
    if not {"base", "units"} <= columns.keys():
        raise InputError(
            f"{table.name}: a plan needs the columns base and units, or those of a roster (unit, "
            "base, days, start, end) or a move-up table (level, posts), "
            f"and this file has {some_of(table.headers)}. Rename them."
        )
    units = np.nan_to_num(amounts(table, columns["units"], whole=True))
    reserved = np.zeros(len(units))
    if "reserved" in columns:
        reserved = np.nan_to_num(amounts(table, columns["reserved"], whole=True))
    bases = table.cells[columns["base"]].map(undefused)
    postings = []
    for row, base, count, held in zip(bases.index, bases, units, reserved, strict=True):
        try:
            postings.append(Posting(base, int(count), int(held)))
        except InputError as error:
            raise InputError(f"{table.name}, row {row}: {error}") from error
    return Plan(tuple(postings))
