"""Today's plan where the study states it: as a roster or a table of shifts, and its move-ups."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from emscore.assembly.notes import Notes
from emscore.io.files import File
from emscore.io.move_ups import read_move_ups
from emscore.io.parsed import contents_of
from emscore.io.roster.rows import read_rows
from emscore.io.roster.units import roster_units
from emscore.io.settings import ShiftSettings, StudySettings
from emscore.io.shifts import plan_of_shifts
from emscore.io.tables.values import look_up
from emscore.model.errors import InputError, some_of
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


def under_given_table(
    today: Scenario,
    settings: StudySettings,
    files: Mapping[str, File],
    region: Region,
    notes: Notes,
) -> Scenario:
    """Today's units follow the study's move-up table, if it has one."""
    if not settings.fleet.move_ups:
        return today
    read = contents_of(files[settings.fleet.move_ups], lambda file: read_move_ups(file, region))
    plan = replace(today.plan, redeployment=read.table)
    if unknown := [post for post in read.table.bases if post not in region.base_index]:
        raise InputError(
            f"{read.file_name} has posts that are no longer among the bases: {some_of(unknown)}. "
            "Add them to the bases, or upload the move-up table again."
        )
    notes.warnings += read.warnings
    notes.assumptions.append(
        f"Today's ambulances follow the move-up table in {read.file_name}. "
        "A unit's own base is where it comes on duty, and where it waits if it has no post."
    )
    return replace(today, plan=plan)
