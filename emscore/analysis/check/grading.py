"""How a gap between the log and the simulation is graded, and what is said of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from emscore.analysis.intervals import Measure

Grade = Literal["good", "fair", "poor", "unchecked"]
Page = Literal["fleet", "data", "check"]
TOLERANCE, SHARE_TOLERANCE = 0.1, 0.03
"""Within these a figure is good, and within twice these it is fair."""
GRAVITY: dict[Grade, int] = {"unchecked": 0, "good": 0, "fair": 1, "poor": 2}
STANDARD_ERRORS = 2.6
"""Chance gives a greater gap once in a hundred figures, and a check has about fifteen."""
_Z95 = 1.96


@dataclass(frozen=True)
class Finding:
    grade: Grade
    topic: str
    """A word for what it is about, for programs to go by."""
    text: str
    page: Page | None = None
    """The page on which its likely cause is mended."""


class Figure(NamedTuple):
    figure: str
    unit: str
    observed: float
    simulated: float
    grade: Grade


def graded(gap: float, allowed: float, error: float) -> Grade:
    """A gap that chance explains is no fault. If it is wide all the same, it shows nothing."""
    if abs(gap) <= allowed:
        return "good"
    is_chance = abs(gap) <= STANDARD_ERRORS * error
    if abs(gap) <= 2 * allowed:
        return "good" if is_chance else "fair"
    if is_chance:
        return "unchecked"
    return "poor" if abs(gap) > allowed + _Z95 * error else "fair"


def error_of_gap(seen: Measure, made: Measure) -> float:
    """Its standard error over the days; 0 with too few days to tell."""
    gap = made.minus(seen).estimate
    return 0.0 if gap.high is None else (gap.high - gap.value) / _Z95


def error_of_share(share: float, count: int) -> float:
    share = (share * count + 2) / (count + 4)
    return float(np.sqrt(share * (1 - share) / (count + 4)))


def at_worst_fair(grade: Grade) -> Grade:
    return "fair" if grade == "poor" else grade


def worst(grades: Iterable[Grade]) -> Grade:
    return max(("good", *grades), key=GRAVITY.__getitem__)


def figure_text(value: float, unit: str) -> str:
    if not np.isfinite(value):
        return "not reached"
    forms = {"share": "{:.1%}", "min": "{:.1f} min", "hours": "{:,.0f}", "units": "{:.1f}"}
    return forms[unit].format(value)


def gap_text(row: Figure) -> str:
    return (
        f"{row.figure}: {figure_text(row.simulated, row.unit)} simulated against "
        f"{figure_text(row.observed, row.unit)} observed."
    )


def figure_table(rows: Iterable[Figure]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(Figure._fields))
