"""What the methods' options share. Forms, `--set` keys and help text all come from these types.

A field's title is its label in the planner's words, and its description is the help text.
"""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat
from pydantic.fields import FieldInfo

from emscore.io.settings import Section
from emscore.model.arrays import DAY_MIN
from emscore.model.limits import MOST_UNITS

ADVANCED = "Advanced"


def option(
    default: Any,
    title: str,
    description: str,
    *,
    advanced: bool = False,
    group: str = "",
    labels: dict[str, Any] | None = None,
    **limits: Any,
) -> Any:
    """A form folds away each `group`, and has the planner's `labels` for the choices."""
    return Field(
        default,
        title=title,
        description=description,
        json_schema_extra={"group": ADVANCED if advanced else group, "labels": labels or {}},
        **limits,
    )


def group_of(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return str(extra["group"]) if isinstance(extra, dict) else ""


def choice_label(field: FieldInfo, choice: str) -> str:
    labels = field.json_schema_extra["labels"] if isinstance(field.json_schema_extra, dict) else {}
    return str(labels.get(choice, choice)) if isinstance(labels, dict) else choice


class Options(Section):
    time_limit: float = option(
        40.0,
        "Time limit (seconds)",
        "When it is up, the best plan so far is returned.",
        advanced=True,
        gt=0,
        le=86_400,
    )
    seed: int = option(0, "Seed", "Repeats the random draws.", advanced=True, ge=0)
    unit_type: str | None = option(
        None,
        "Type of unit to place",
        "The other types stay as they are today. Default: the first that transports.",
    )


class FleetOptions(Options):
    units: int | None = option(
        None, "Ambulances", "On duty at all hours. Default: today's.", ge=1, le=MOST_UNITS
    )
    keep_shifts: bool = option(
        True,
        "Keep today's shifts",
        "Unless a number of ambulances is given. Otherwise today's average works all hours.",
        advanced=True,
    )


class AllocationOptions(FleetOptions):
    candidates: bool = option(
        False, "Also use candidate sites", "Otherwise only the existing and required bases."
    )


class SitingOptions(FleetOptions):
    keep_existing: bool = option(
        False, "Keep today's bases", "Otherwise only the required bases are kept."
    )


class LogOptions(Options):
    """For the models that decide the dispatch of each training call."""

    calls: int | None = option(
        None,
        "Training calls",
        "At most this many, in whole days. Default: as many as solve in about the time limit.",
        advanced=True,
        ge=1,
    )
    nearby: int | None = option(
        None,
        "Bases per call",
        "A call may be served from this many of its nearest bases. Default: all, or 8 on a long "
        "log.",
        advanced=True,
        ge=1,
    )
    grace_min: float = option(
        0.0,
        "Grace time (min)",
        "A unit that is due back within this time counts as free.",
        advanced=True,
        ge=0,
        le=120,
    )


def _listed(value: Any) -> Any:
    return (
        [part.strip() for part in value.split(",") if part.strip()]
        if isinstance(value, str)
        else value
    )


def _paired(value: Any) -> Any:
    return (
        dict(part.rpartition(":")[::2] for part in _listed(value))
        if isinstance(value, str)
        else value
    )


def _one_or_paired(value: Any) -> Any:
    if isinstance(value, str) and re.search(r"[0-9],\s*[0-9][0-9.\s]*(,|$)", value):
        raise ValueError("should have a point for decimals, and no comma within a number")
    return {"": value} if isinstance(value, int | float) else _paired(value)


Numbers = Annotated[tuple[float, ...], BeforeValidator(_listed)]
"""As text: 7,15,23."""
Ids = Annotated[tuple[str, ...], BeforeValidator(_listed)]
"""As text: B01,B07."""
ByBase = Annotated[dict[str, NonNegativeFloat], BeforeValidator(_paired)]
"""As text: B01:2,B07:0.5."""
PerHour = Annotated[dict[str, PositiveFloat], BeforeValidator(_one_or_paired)]
"""As text: 120, or by type of unit, Ambulance:120,Car:70. A blank key stands for every type."""
LongestWait = Annotated[
    float,
    option(
        5.0,
        "Longest wait for a free ambulance (min)",
        "For nine calls in ten of each priority. One with a longer standard, timed from the call, "
        "may wait that long.",
        advanced=True,
        gt=0,
        le=DAY_MIN,
    ),
]
OrNearest = Annotated[
    bool,
    option(
        False,
        "If no fleet is enough, give the nearest",
        "Otherwise that is an error.",
        advanced=True,
    ),
]
Alpha = Annotated[
    float | None,
    option(
        None,
        "Share allowed to be late",
        "The risk level alpha. Default: one minus the standard's share.",
        advanced=True,
        ge=0,
        lt=1,
    ),
]
BusyFraction = Annotated[
    float | None,
    option(
        None,
        "Busy fraction",
        "The chance q that an ambulance is busy. Default: estimated from the log.",
        advanced=True,
        ge=0,
        lt=1,
    ),
]
