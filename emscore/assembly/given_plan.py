"""Today's plan where the study states it: as a roster, or as a table of shifts."""

from collections.abc import Mapping, Sequence

import numpy as np

from emscore.assembly.notes import Notes
from emscore.io.files import File
from emscore.io.parsed import contents_of
from emscore.io.roster.rows import read_rows
from emscore.io.roster.units import roster_units
from emscore.io.settings import ShiftSettings, StudySettings
from emscore.io.shifts import plan_of_shifts
from emscore.io.tables.values import look_up
from emscore.model.errors import InputError
from emscore.model.plan import TODAYS_PLAN, Plan, Scenario
from emscore.model.region import Region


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
    try:
        written = [row.base.strip() for row in listed]
        by_id = look_up(written, [base.id for base in region.bases])
        by_name = look_up(written, [base.name for base in region.bases])
        plan = plan_of_shifts(
            [
                row if index < 0 else row.model_copy(update={"base": region.bases[index].id})
                for row, index in zip(listed, np.where(by_id >= 0, by_id, by_name), strict=True)
            ]
        )
        plan.check(region)
    except InputError as error:
        raise InputError(f"Today's shifts, under [[shifts]]: {error}") from error
    return plan
