"""Plans on disk: a saved plan (JSON), or a table with base, units and optionally reserved."""

import json
from dataclasses import asdict, replace
from typing import Literal

import numpy as np
import pandas as pd

from emscore.io.exports import csv_bytes
from emscore.io.files import File
from emscore.io.places import UNITS_WORDS
from emscore.io.settings import Section, validated
from emscore.io.tables.columns import match_columns
from emscore.io.tables.reading import read_table
from emscore.io.tables.sheets import one_sheet
from emscore.io.tables.values import amounts, look_up
from emscore.model.errors import InputError, some_of
from emscore.model.plan import Period, Plan, Posting
from emscore.model.region import Region
from emscore.model.rules import CoverageRedeployment, GuardedDispatch

FORMAT, VERSION = "emscore-plan", 1
_BEFORE_TEXT = b" \t\r\n\x00\xef\xbb\xbf\xfe\xff"
_WORDS = {
    "base": [r"^(base|station|site|post)( id| no| number| code)?$", r"^id$|\bid$", r"name$"],
    "units": [UNITS_WORDS, r"^count$"],
    "reserved": [r"\breserved?\b"],
}


class _SavedPlan(Section):
    format: Literal["emscore-plan"]
    version: Literal[1]
    postings: tuple[Posting, ...]
    periods: tuple[Period, ...] = ()
    dispatch: Literal["nearest"] | GuardedDispatch = "nearest"
    redeployment: Literal["home"] | CoverageRedeployment = "home"


def plan_json(plan: Plan) -> bytes:
    document = {"format": FORMAT, "version": VERSION, **asdict(plan)}
    return (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode()


def plan_csv(plan: Plan) -> bytes:
    if plan != Plan(plan.postings):
        raise InputError("A CSV cannot hold this plan's periods or rules. Save it as .json.")
    return csv_bytes(pd.DataFrame([asdict(posting) for posting in plan.postings]))


def parse_plan(file: File) -> Plan:
    is_json = file.suffix == ".json" or file.data[:200].lstrip(_BEFORE_TEXT).startswith(b"{")
    return _from_json(file) if is_json else _from_table(file)


def plan_for_region(file: File, region: Region) -> Plan:
    """The file's plan, its bases matched to the region's by id or else by name, and checked."""
    plan = parse_plan(file)

    def matched(postings: tuple[Posting, ...]) -> tuple[Posting, ...]:
        written = [posting.base for posting in postings]
        by_id = look_up(written, [base.id for base in region.bases])
        by_name = look_up(written, [base.name for base in region.bases])
        return tuple(
            replace(posting, base=region.bases[index].id) if index >= 0 else posting
            for posting, index in zip(postings, np.where(by_id >= 0, by_id, by_name), strict=True)
        )

    periods = tuple(replace(period, postings=matched(period.postings)) for period in plan.periods)
    plan = replace(plan, postings=matched(plan.postings), periods=periods)
    try:
        plan.check(region)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error
    return plan


def _from_json(file: File) -> Plan:
    document = file.json()
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{file.name} is not a saved plan. Write one with 'emscore solve --out', "
            "or give a CSV with the columns base and units."
        )
    if isinstance(version := document.get("version"), int) and version > VERSION:
        raise InputError(f"{file.name} was saved by a newer emscore. Upgrade emscore to open it.")
    saved = validated(_SavedPlan, document, file.name)
    return Plan(
        saved.postings,
        periods=saved.periods,
        dispatch=saved.dispatch,
        redeployment=saved.redeployment,
    )


def _from_table(file: File) -> Plan:
    table = one_sheet(
        read_table(file), "plan", "plan", lambda sheet: "units" in match_columns(sheet, _WORDS)
    ).as_list()
    columns = match_columns(table, _WORDS)
    if not {"base", "units"} <= columns.keys():
        raise InputError(
            f"{table.name}: a plan needs the columns base and units, and this file has "
            f"{some_of(table.headers)}. Rename them."
        )
    units = np.nan_to_num(amounts(table, columns["units"], whole=True))
    reserved = np.zeros(len(units))
    if "reserved" in columns:
        reserved = np.nan_to_num(amounts(table, columns["reserved"], whole=True))
    # The apostrophe is the one that our own CSVs put before a name such as =A.
    bases = table.cells[columns["base"]].str.replace(r"^'(?=[-=+@])", "", regex=True)
    postings = []
    for row, base, count, held in zip(bases.index, bases, units, reserved, strict=True):
        try:
            postings.append(Posting(base, int(count), int(held)))
        except InputError as error:
            raise InputError(f"{table.name}, row {row}: {error}") from error
    return Plan(tuple(postings))
