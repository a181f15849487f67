"""Today's plan where the study states it: as a roster, or as a table of shifts."""

from collections.abc import Mapping, Sequence

from emscore.assembly.notes import Notes
from emscore.io.files import File
from emscore.io.parsed import contents_of
from emscore.io.roster.rows import read_rows
from emscore.io.roster.units import roster_units
from emscore.io.settings import ShiftSettings, StudySettings
from emscore.io.shifts import plan_of_shifts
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
        plan = plan_of_shifts(listed)
        plan.check(region)
    except InputError as error:
        raise InputError(f"Today's shifts, under [[shifts]]: {error}") from error
    return plan
