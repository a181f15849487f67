"""Plans and scenarios, version 1: counts of units per base and period."""

from typing import Literal

from emscore.storage.formats.record import Record


class Posting(Record):
    base: str
    units: int
    reserved: int = 0


class Period(Record):
    start_hour: float
    postings: tuple[Posting, ...]


class GuardedDispatch(Record):
    bases: tuple[str | None, ...]
    drive_min: tuple[float | None, ...]


class CoverageRedeployment(Record):
    bases: tuple[str, ...]
    reach_min: float
    busy_fraction: float
    by_time_of_day: bool = False
    min_gain: float = 0.0
    extra_moves: Literal["none", "on-call", "on-clear", "both"] = "none"
    min_move_gain: float = 0.0
    drive_penalty: float = 0.0
    priority_list: tuple[str, ...] = ()


class Plan(Record):
    postings: tuple[Posting, ...]
    periods: tuple[Period, ...] = ()
    dispatch: Literal["nearest"] | GuardedDispatch = "nearest"
    redeployment: Literal["home"] | CoverageRedeployment = "home"


class PlanFile(Plan):
    format: Literal["emscore-plan"]
    version: Literal[1]


class Site(Record):
    id: str
    name: str
    lat: float
    lon: float


class Conditions(Record):
    demand_factor: float = 1.0
    extra_handover_min: float = 0.0
    closed_hospitals: tuple[str, ...] = ()
    district_factors: tuple[tuple[str, float], ...] = ()
    extra_turnout_min: float = 0.0
    speed_factor: float = 1.0
    new_sites: tuple[Site, ...] = ()


class Scenario(Record):
    name: str
    plan: Plan
    conditions: Conditions = Conditions()
