"""What a planner can ask of a roster."""

from emscore.methods.options import Ids, LongestWait, Numbers, OrNearest, PerHour, option
from emscore.methods.search.harm import HarmOptions
from emscore.model.limits import MOST_UNITS


class RosterOptions(HarmOptions):
    """The rules that every roster must obey, and the prices."""

    cost_per_hour: PerHour = option(
        {},
        "Cost of a unit-hour",
        "In any currency: 120, or by type, Ambulance:120, Car:70.",
        group="Costs",
    )
    night_factor: float = option(
        1.0, "Nights cost this many times as much", "Such as 1.3.", group="Costs", gt=0, le=100
    )
    weekend_factor: float = option(
        1.0,
        "Weekends cost this many times as much",
        "Saturday and Sunday. A weekend night costs the higher of the two.",
        group="Costs",
        gt=0,
        le=100,
    )
    night: str = option("22:00-06:00", "Night hours", "Such as 20:00-06:00.", group="Costs")
    lengths: Numbers = option(
        (),
        "Allowed lengths (hours)",
        "Such as 8, 12. Default: 8, 10, 12 and today's commonest.",
        group="Rules of the roster",
    )
    earliest_start: str | None = option(
        None,
        "Earliest start",
        "Such as 07:00. Default: 06:00, though a shift of today may keep an earlier one.",
        group="Rules of the roster",
    )
    latest_start: str | None = option(
        None,
        "Latest start",
        "Such as 19:00. Default: 22:00, though a shift of today may keep a later one.",
        group="Rules of the roster",
    )
    days: str | None = option(
        None,
        "Allowed days",
        "With semicolons between: Every day; Mon-Fri. Default: those two, Sat-Sun and Fri-Sat. "
        "A unit may then also keep its own.",
        group="Rules of the roster",
    )
    starts_per_base: int | None = option(
        None,
        "Most start times at a base",
        "Units on duty at all hours do not count. Default: 3, or today's if there are more.",
        group="Rules of the roster",
        ge=1,
    )
    vehicles: int | None = option(
        None,
        "Vehicles",
        "The most on duty at once. Default: one for each of today's call signs, and one more for "
        "every 84 hours that are added.",
        group="Rules of the roster",
        ge=1,
        le=MOST_UNITS,
    )
    fixed: Ids = option(
        (),
        "Units that may not change",
        "Their call signs, with commas between.",
        group="Rules of the roster",
    )
    staffed: Ids = option(
        (),
        "Bases that must stay staffed",
        "In the hours in which they are today. Their ids or names, with commas between. Required "
        "bases always do.",
        group="Rules of the roster",
    )
    district_floor: float = option(
        0.0,
        "Least share on time in every district",
        "Such as 0.8. No district may fall below it.",
        group="Rules of the roster",
        ge=0,
        lt=1,
    )
    most_busy: float | None = option(
        None,
        "Most time on task for any crew",
        "As a share of its shifts, such as 0.6.",
        group="Rules of the roster",
        gt=0,
        le=1,
    )
    candidates: bool = option(
        False,
        "Also use candidate sites",
        "Otherwise only the existing and required bases.",
        advanced=True,
    )
    time_limit: float = option(
        45.0,
        "Time limit (seconds)",
        "A longer one also tests each roster on more calls.",
        advanced=True,
        gt=0,
        le=86_400,
    )


class BestRosterOptions(RosterOptions):
    hours: float | None = option(
        None,
        "Budget in unit-hours a week",
        "Default: today's, unless the budget is in money.",
        gt=0,
        le=168 * MOST_UNITS,
    )
    money: float | None = option(
        None,
        "Budget in money a year",
        "For the whole fleet, at the costs below. Default: today's, unless the budget is in hours.",
        gt=0,
    )
    max_changes: int | None = option(None, "Most units to change", "Default: any number.", ge=0)


class ExtraHoursOptions(RosterOptions):
    hours: float = option(
        84.0,
        "Unit-hours a week to add",
        "84 is one more 12-hour shift every day.",
        gt=0,
        le=168 * MOST_UNITS,
    )
    lengthen: bool = option(
        False, "Today's shifts may be lengthened", "Otherwise the hours go to new units."
    )


class CheapestRosterOptions(RosterOptions):
    longest_wait_min: LongestWait
    or_nearest: OrNearest
    time_limit: float = option(
        55.0, "Time limit (seconds)", "For all the budgets.", advanced=True, gt=0, le=86_400
    )
