"""What the model check found."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from emscore.analysis.check.grading import Finding, Grade, figure_table, figure_text
from emscore.analysis.check.places import PlaceFit
from emscore.simulation.responses import Responses

_VERDICTS: dict[Grade, str] = {
    "good": "The model reproduces the log well.",
    "fair": (
        "The model reproduces the log only roughly. Trust the differences between plans more than "
        "their levels."
    ),
    "poor": (
        "The model does not reproduce the log. Treat simulated figures as a guide to direction "
        "only."
    ),
    "unchecked": "The model has not been checked against the log.",
}
_ROUGHLY = "The model reproduces the log only roughly."
_TIMES_ONLY = "The model reproduces the log's response times, but perhaps not how they come about."
# These faults shift every plan's figures alike. Any other bears on the differences too.
_LEVELS = {"figure", "areas", "speeds", "stage", "days", "calls"}
_FITS = {"good": "Good", "fair": "Fair", "poor": "Poor", "unchecked": "Unclear"}


@dataclass(frozen=True, eq=False)
class ModelCheck:
    grade: Grade
    details: tuple[Finding, ...]
    """The gravest first, and a likely cause before the figures that it explains."""
    days: str = ""
    figures: pd.DataFrame = field(default_factory=lambda: figure_table([]))
    """figure, unit, observed, simulated and grade."""
    fleet: pd.DataFrame = field(default_factory=lambda: figure_table([]))
    """The same, of the units at work and the waits for one. Empty if the log names no units."""
    units: pd.DataFrame = field(default_factory=pd.DataFrame)
    """call_sign, base, works_around (blank if there), and both sides' jobs and hours a day."""
    stages: pd.DataFrame = field(default_factory=pd.DataFrame)
    """stage, and its observed and simulated mean minutes."""
    by_hour: pd.DataFrame = field(default_factory=pd.DataFrame)
    """hour; both sides' mean response, `_busy` units and, with call signs, units `_at_work`."""
    places: PlaceFit | None = None
    observed: Responses | None = None
    simulated: Responses | None = None

    @property
    def findings(self) -> tuple[str, ...]:
        return tuple(finding.text for finding in self.details)

    @property
    def verdict(self) -> str:
        faults = {finding.topic for finding in self.details if finding.grade != "good"}
        if self.grade != "fair" or faults <= _LEVELS:
            return _VERDICTS[self.grade]
        fit = _ROUGHLY if faults & _LEVELS else _TIMES_ONLY
        return f"{fit} Gains may differ from those it shows."

    @property
    def caveat(self) -> str | None:
        """What must stand beside every simulated result, unless the fit is good."""
        return None if self.grade == "good" else f"{self.verdict} {self.findings[0]}"


def check_table(check: ModelCheck) -> pd.DataFrame:
    """The figures in words."""
    rows = []
    for row in [*check.figures.to_dict("records"), *check.fleet.to_dict("records")]:
        seen, made, unit = row["observed"], row["simulated"], row["unit"]
        if unit == "share":
            gap = f"{100 * (made - seen):+z.1f} points"
        else:
            gap = f"{made / seen - 1:+z.0%}" if seen and np.isfinite(made) else ""
        sides = figure_text(seen, unit), figure_text(made, unit)
        rows.append((row["figure"], *sides, gap, _FITS[row["grade"]]))
    return pd.DataFrame(rows, columns=["Figure", "Observed", "Simulated", "Gap", "Fit"])


def units_table(check: ModelCheck) -> pd.DataFrame:
    """Each unit's work in words."""
    headings = {
        "call_sign": "Unit",
        "base": "Base in the roster",
        "works_around": "Works around",
        "observed_jobs": "Jobs a day, observed",
        "simulated_jobs": "Jobs a day, simulated",
        "observed_hours": "Busy hours a day, observed",
        "simulated_hours": "Busy hours a day, simulated",
    }
    table = check.units.round(1)
    if not table.empty and (table["works_around"] == "").all():
        table = table.drop(columns="works_around")
    return table.rename(columns=headings)
