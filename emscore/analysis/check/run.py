"""The steps of the model check, and the order in which its findings are told."""

from dataclasses import replace

import numpy as np

from emscore.analysis.check import causes
from emscore.analysis.check.figures import FEWEST_CALLS, response_figures
from emscore.analysis.check.fleet import FleetCheck
from emscore.analysis.check.grading import (
    GRAVITY,
    SHARE_TOLERANCE,
    TOLERANCE,
    Figure,
    Finding,
    Page,
    figure_table,
    gap_text,
    worst,
)
from emscore.analysis.check.jobs import held_out_jobs
from emscore.analysis.check.places import place_fit
from emscore.analysis.check.result import ModelCheck
from emscore.analysis.check.side_by_side import SideBySide
from emscore.analysis.check.trial import redrawn_trial
from emscore.analysis.check.units import UnitCheck
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.simulation.evaluator import Evaluator
from emscore.simulation.responses import observed
from emscore.simulation.trials import date_range

# Among findings of one grade: what names a unit, then other causes, then what they explain.
_CAUSES = ("places", "size", "unlisted", "absent", "shifts", "hours", "operations")
_LESS_SURE = ("idle", "roaming", "workload", "areas", "unstaffed", "speeds", "stage")
_ORDER = ("summary", *_CAUSES, *_LESS_SURE, "figure", "waits")


def check_model(study: Study, progress: Progress | None = None) -> ModelCheck:
    log = study.require_log()
    held_out = observed(log, log.test_days, late_presses=False)
    if np.isfinite(held_out.minutes["received"]).sum() < FEWEST_CALLS:
        reason = "It records no arrivals."
        if np.isfinite(log.observed_min["received"]).any():
            reason = f"The held-out days record fewer than {FEWEST_CALLS} arrivals."
        return ModelCheck("unchecked", (Finding("unchecked", "calls", reason, "data"),))
    outcome = Evaluator(study, redrawn_trial(study)).run(study.current.plan, progress)
    both = SideBySide(study, outcome)
    figures, places = response_figures(study, both), place_fit(study.region, both)
    check = ModelCheck(
        grade="unchecked",
        details=(),
        days=date_range(log, log.test_days),
        figures=figure_table(figures),
        stages=both.stages(),
        by_hour=both.by_hour(),
        places=places,
        observed=both.observed,
        simulated=both.simulated,
    )
    found, shortages = [*_of_figures(figures), *places.findings], []
    if jobs := held_out_jobs(study, outcome):
        fleet, units = FleetCheck(study, jobs), UnitCheck(study, jobs)
        shortages = fleet.shortages
        found += [*units.places(), *units.roster(), *fleet.causes(), *_gaps(shortages, "waits")]
        check = replace(
            check,
            fleet=figure_table(fleet.figures),
            units=units.table(),
            by_hour=check.by_hour.join(fleet.by_hour(), on="hour"),
        )
    is_confirmed = bool(jobs and jobs.is_named) and worst(each.grade for each in found) == "good"
    found += causes.ways_of_working(study, is_confirmed=is_confirmed)
    level = worst(row.grade for row in figures)
    if worst([level, *(each.grade for each in places.findings)]) == "poor":
        found = [replace(each, grade="poor") if _is_cause(each) else each for each in found]
    # A wrong plan spoils the fitted speeds and the waits too, and is then the thing to mend.
    if level != "good" and not any(_is_cause(each) and each.grade == "poor" for each in found):
        found += causes.slow_stage(study, check.stages, shortages, level)
    found += causes.limits(study, both, has_call_signs=jobs is not None)
    grade = worst(finding.grade for finding in found)
    return replace(check, grade=grade, details=tuple(sorted(found, key=_place_in_list)))


def _is_cause(finding: Finding) -> bool:
    return finding.topic in _CAUSES and finding.grade != "good"


def _place_in_list(finding: Finding) -> tuple[int, int]:
    order = _ORDER.index(finding.topic) if finding.topic in _ORDER else len(_ORDER)
    return -GRAVITY[finding.grade], order


def _gaps(figures: list[Figure], topic: str) -> list[Finding]:
    page: Page | None = "fleet" if topic == "waits" else None
    return [Finding(row.grade, topic, gap_text(row), page) for row in figures if GRAVITY[row.grade]]


def _of_figures(figures: list[Figure]) -> list[Finding]:
    if found := _gaps(figures, "figure"):
        return found
    if not any(row.grade == "good" and row.unit != "hours" for row in figures):
        text = "No priority has enough held-out calls for its figures to be compared."
        return [Finding("fair", "calls", text, "data")]
    text = (
        f"Response times are within {TOLERANCE:.0%} of the observed ones and shares on time "
        f"within {100 * SHARE_TOLERANCE:g} points, or as near as can be told."
    )
    return [Finding("good", "summary", text)]
