"""The model check: today's plan, simulated, against what the log records of the held-out days.

The simulation gets the time, place and priority of each held-out call, and nothing else of it:
durations come from training calls, so that no figure is right merely because it was copied.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from emscore.analysis.intervals import Estimate, Resampler, percentile
from emscore.analysis.metrics import Metrics
from emscore.analysis.side_by_side import PlaceFit, SideBySide
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.responses import Responses, observed
from emscore.simulation.trials import date_range, redrawn_trial

Grade = Literal["good", "fair", "poor", "unchecked"]
TOLERANCE, SHARE_TOLERANCE = 0.1, 0.03
"""Within these a figure is good, and within twice these it is fair."""
_FEWEST_CALLS = 30
_SIMULATED_CALLS, _MOST_REPEATS = 30_000, 20
_GRADES: tuple[Grade, ...] = ("good", "fair", "poor")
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


@dataclass(frozen=True, eq=False)
class ModelCheck:
    grade: Grade
    findings: tuple[str, ...]
    """The gravest first."""
    days: str = ""
    figures: pd.DataFrame = field(default_factory=pd.DataFrame)
    """figure, unit, observed, simulated and grade."""
    stages: pd.DataFrame = field(default_factory=pd.DataFrame)
    """stage, and its observed and simulated mean minutes."""
    by_hour: pd.DataFrame = field(default_factory=pd.DataFrame)
    """hour; observed and simulated mean response; observed_busy and simulated_busy units."""
    places: PlaceFit | None = None
    observed: Responses | None = None
    simulated: Responses | None = None

    @property
    def verdict(self) -> str:
        return _VERDICTS[self.grade]

    @property
    def caveat(self) -> str | None:
        """What must stand beside every simulated result, unless the fit is good."""
        return None if self.grade == "good" else f"{self.verdict} {self.findings[0]}"


def check_model(study: Study, progress: Progress | None = None) -> ModelCheck:
    log = study.require_log()
    recorded = observed(log, log.test_days)
    known = np.isfinite(recorded.minutes["received"])
    if known.sum() < _FEWEST_CALLS:
        days = "held-out days record" if np.isfinite(log.observed_min["received"]).any() else ""
        reason = (
            f"The {days} fewer than {_FEWEST_CALLS} arrivals."
            if days
            else "It records no arrivals."
        )
        return ModelCheck("unchecked", (reason,))
    repeats = int(np.clip(_SIMULATED_CALLS // len(known), 1, _MOST_REPEATS))
    outcome = Evaluator(study, redrawn_trial(study, log.test_days, repeats)).run(
        study.current.plan, progress
    )
    both = SideBySide(study, outcome, repeats)
    figures, places = _figures(study, both), both.places()
    findings = _findings(figures, places, float(both.observed.minutes["received"].mean()))
    if not log.has_held_out_days:
        findings.append((1, "No days are held out, so it is checked on the days it was fitted to."))
    findings.sort(key=lambda finding: -finding[0])
    return ModelCheck(
        grade=_GRADES[findings[0][0]],
        findings=tuple(text for _, text in findings),
        days=date_range(log, log.test_days),
        figures=figures,
        stages=both.stages(),
        by_hour=both.by_hour(),
        places=places,
        observed=both.observed,
        simulated=both.simulated,
    )


def _figures(study: Study, both: SideBySide) -> pd.DataFrame:
    real, model = Metrics(study, both.observed), Metrics(study, both.simulated)
    resampler, rows = Resampler(both.observed.calls.day, both.observed.hours), []
    for priority, calls in enumerate(np.bincount(both.observed.calls.priority)):
        for name, share in (("median", 0.5), ("90th percentile", 0.9)) * int(
            calls >= _FEWEST_CALLS
        ):
            seen, made = (
                np.where(each.responses.calls.priority == priority, each.minutes, np.nan)
                for each in (real, model)
            )
            estimate = resampler.percentile(seen, share).estimate
            label = f"Priority {priority}, {name}"
            rows.append(_row(label, "min", estimate, percentile(made, share)))
    for seen_result, made_result in zip(real.standards, model.standards, strict=True):
        if seen_result.calls >= _FEWEST_CALLS:
            standard = seen_result.standard
            unit = "min" if standard.statistic == "mean" else "share"
            rows.append(
                _row(standard.label, unit, seen_result.achieved, made_result.achieved.value)
            )
    if busy := both.busy_hours():
        rows.append(_row("Busy unit-hours", "hours", *busy))
    return pd.DataFrame(rows, columns=["figure", "unit", "observed", "simulated", "grade"])


def _row(
    label: str, unit: str, seen: Estimate, made: float
) -> tuple[str, str, float, float, Grade]:
    """A gap that the observed figure's own interval spans is at worst fair."""
    allowed = SHARE_TOLERANCE if unit == "share" else TOLERANCE * seen.value
    gap, doubt = abs(made - seen.value), (seen.high or seen.value) - seen.value
    grade: Grade = (
        "good" if gap <= allowed else "fair" if gap <= max(2 * allowed, doubt) else "poor"
    )
    return label, unit, seen.value, made, grade


def figure_text(value: float, unit: str) -> str:
    if not np.isfinite(value):
        return "not reached"
    return {"share": f"{value:.1%}", "min": f"{value:.1f} min", "hours": f"{value:,.0f}"}[unit]


def _findings(figures: pd.DataFrame, places: PlaceFit, mean_min: float) -> list[tuple[int, str]]:
    """Each with its grade, as an index."""
    found = [
        (
            _GRADES.index(row["grade"]),
            f"{row['figure']}: {figure_text(row['simulated'], row['unit'])} simulated against "
            f"{figure_text(row['observed'], row['unit'])} observed.",
        )
        for row in figures.to_dict("records")
        if row["grade"] != "good"
    ]
    if figures.empty:
        found.append((1, "No priority has enough held-out calls for its figures to be compared."))
    elif not found:
        found.append(
            (
                0,
                f"Every figure is within {TOLERANCE:.0%} of the observed one, and every share "
                f"within {100 * SHARE_TOLERANCE:g} points.",
            )
        )
    if len(places.table) < 2:
        return found
    errors = (
        f"its mean response by {places.kind} is off by {places.error_min:.2f} min on average, "
        f"against {places.flat_error_min:.2f} min for one mean everywhere"
    )
    beyond_chance = np.sqrt(max(places.error_min**2 - places.chance_error_min**2, 0))
    if places.are_misplaced:
        return [(2, f"It misplaces the slow areas: {errors}."), *found]
    if beyond_chance > TOLERANCE * mean_min:
        return [*found, (1, f"It tells slow areas from fast ones only in part: {errors}.")]
    if places.error_min < places.flat_error_min:
        return [*found, (0, f"It tells slow areas from fast ones: {errors}.")]
    return [*found, (0, f"The areas differ by no more than chance: {errors}.")]


def check_table(check: ModelCheck) -> pd.DataFrame:
    """The figures in words."""
    rows = []
    for row in check.figures.to_dict("records"):
        seen, made, unit = row["observed"], row["simulated"], row["unit"]
        gap = (
            f"{100 * (made - seen):+z.1f} points"
            if unit == "share"
            else f"{made / (seen or np.nan) - 1:+z.0%}"
        )
        gap = gap if np.isfinite(made) and (seen or unit == "share") else ""
        rows.append(
            (
                row["figure"],
                figure_text(seen, unit),
                figure_text(made, unit),
                gap,
                row["grade"].capitalize(),
            )
        )
    return pd.DataFrame(rows, columns=["Figure", "Observed", "Simulated", "Gap", "Fit"])
