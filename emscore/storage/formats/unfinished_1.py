"""unfinished.json, version 1, which has no key for its version."""

from typing import Annotated, Any, Literal

from pydantic import AllowInfNan

from emscore.storage.formats.plan_1 import Conditions, Plan, Scenario
from emscore.storage.formats.record import Record

AnyFloat = Annotated[float, AllowInfNan()]


class Solution(Record):
    plan: Plan
    status: Literal["optimal", "time-limit", "heuristic", "infeasible"]
    objective: AnyFloat
    objective_name: str
    bound: AnyFloat | None = None
    trace: tuple[dict[str, Any], ...] = ()
    notes: tuple[str, ...] = ()


class Shift(Record):
    base: str
    units: int
    days: tuple[int, ...]
    start_min: int
    length_min: int
    reserved: int


class Draft(Record):
    plan: Plan
    shifts: tuple[Shift, ...]
    conditions: Conditions


class Change(Record):
    text: str
    draft: Draft
    setting: None = None


class Unfinished(Record):
    runs: dict[str, tuple[str, Solution, bool]]
    """By page: the method, what it found, and whether the data has stayed the same since."""
    what_if: tuple[tuple[Scenario, tuple[Change, ...]], ...]
