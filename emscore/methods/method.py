"""What every method is, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import TypeAdapter

from emscore.methods.budget import Budget
from emscore.methods.options import Options
from emscore.model.errors import InputError
from emscore.model.plan import Plan
from emscore.model.study import Study

Status = Literal["optimal", "time-limit", "heuristic", "infeasible"]
Family = Literal["siting", "allocation", "shifts", "reservation", "redeployment"]
Step = Mapping[str, Any]
FALLBACK_NOTE = "The model found nothing better in time than its greedy start, so that is the plan."


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A method's plan. Its objective is the model's, and no forecast: simulate the plan."""

    plan: Plan
    status: Status
    objective: float
    objective_name: str
    bound: float | None = None
    """No plan has a better objective than this; None where nothing is proved."""
    trace: tuple[Step, ...] = ()
    """The steps that led here, each a row of plain values."""
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, as a share of the larger."""
        if self.bound is None:
            return None
        larger = max(abs(self.bound), abs(self.objective))
        return abs(self.bound - self.objective) / larger if larger else 0.0


def plan_of(step: Step) -> Plan:
    """The plan in a row of a trace."""
    if "plan" in step:
        return TypeAdapter(Plan).validate_python(step["plan"])
    return Plan.from_units(step["units"])


def fell_back(solution: Solution) -> bool:
    """Whether time ran out before the method had a plan of its own."""
    return solution.status == "time-limit" and FALLBACK_NOTE in solution.notes


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    family: Family
    goal: str
    """What it aims for, in the planner's words."""
    source: str
    """What it is, and where it comes from."""
    options: type[Options]
    run: Callable[[Study, Any, Budget], Solution]
    needs_log: bool = True

    def checked_keys(self, values: dict[str, Any]) -> dict[str, Any]:
        if unknown := [key for key in values if key not in self.options.model_fields]:
            raise InputError(
                f"{self.name} has no option {unknown[0]!r}. "
                f"Its options are: {', '.join(self.options.model_fields)}."
            )
        return values
