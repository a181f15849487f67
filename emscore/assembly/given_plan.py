"""Today's plan where the study states it: as a roster, or as a table of shifts."""

from collections.abc import Mapping, Sequence

import pandas as pd

from emscore.assembly.notes import Notes
from emscore.io.files import File
from emscore.io.parsed import contents_of
from emscore.io.roster.rows import read_rows
from emscore.io.roster.units import roster_units
from emscore.io.settings import ShiftSettings, StudySettings
from emscore.io.shifts import parse_shifts
from emscore.model.errors import InputError
from emscore.model.plan import TODAYS_PLAN, Plan, Scenario
from emscore.model.region import Region
from emscore.model.shifts import with_shifts


def given_plan(
    settings: StudySettings, files: Mapping[str, File], region: Region, notes: Notes
) -> Scenario | None:
    """A roster wins over the shifts, and both over the bases' units."""
    overridden = ["the bases' units"] if any(base.units for base in region.bases) else []
    if settings.fleet.roster:
        plan, source = given_roster(files[settings.fleet.roster], region, notes), "the roster"
        overridden += ["the table of shifts"] if settings.shifts else []
    elif settings.shifts:
        plan, source = given_shifts(settings.shifts, region), "the table of shifts"
    else:
        return None
    if overridden:
        notes.assumptions.append(f"Today's plan is {source}, not {' or '.join(overridden)}.")
    return Scenario(TODAYS_PLAN, plan)


def given_roster(file: File, region: Region, notes: Notes) -> Plan:
    roster = contents_of(file, read_rows)
    plan = Plan.from_roster(roster_units(roster, region))
    try:
        plan.check(region)
    except InputError as error:
        raise InputError(f"{roster.file_name}: {error}") from error
    notes.warnings += roster.warnings
    return plan


def given_shifts(listed: Sequence[ShiftSettings], region: Region) -> Plan:
    table = pd.DataFrame([each.model_dump() for each in listed], index=range(1, len(listed) + 1))
    try:
        plan = with_shifts(Plan(()), parse_shifts(table))
        plan.check(region)
    except InputError as error:
        raise InputError(f"Today's shifts, which are on the Data page: {error}") from error
    return plan
