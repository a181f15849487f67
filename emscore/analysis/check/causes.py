"""What else may lie behind a poor fit, and what limits the check itself."""

import numpy as np
import pandas as pd

from emscore.analysis.check.grading import TOLERANCE, Figure, Finding, Grade
from emscore.analysis.check.side_by_side import SideBySide
from emscore.assembly.signs import idle_fleet_warning, signs_of
from emscore.model.study import Study

_FEW_CALLS = 150
_STAGES = ("Call to dispatch", "Turnout", "Drive to the scene")


def ways_of_working(study: Study, *, is_confirmed: bool) -> list[Finding]:
    """`is_confirmed`: the log's call signs bear out the fleet, and nothing else is amiss."""
    found = [Finding("fair", "operations", sign.text, "data") for sign in signs_of(study)]
    if idle := idle_fleet_warning(study):
        # Idle units hardly change a response, so any number of them would fit.
        found.append(Finding("good" if is_confirmed else "fair", "idle", idle, "data"))
    return found


def slow_stage(
    study: Study, stages: pd.DataFrame, waits: list[Figure], grade: Grade
) -> list[Finding]:
    """The stage of a response that is furthest off, to explain figures of this grade."""
    rows = stages[stages["stage"].isin(_STAGES)]
    gaps = (rows["simulated"] - rows["observed"]).abs()
    if rows.empty or gaps.max() < TOLERANCE / 2 * rows["observed"].sum():
        return []
    stage, seen, made = rows.iloc[int(gaps.argmax())]
    takes = f"takes {made:.1f} min in the simulation and {seen:.1f} min in the log"
    if stage == _STAGES[2]:
        way = "low" if made > seen else "high"
        text = f"Speeds seem too {way}: the mean drive to a scene {takes}."
        return [Finding(grade, "speeds", text, "check")]
    if stage == _STAGES[0] and (not waits or waits[0].grade != "good"):
        way = "too few" if made > seen else "too many"
        text = (
            f"Sending a unit {takes}. {study.current.name} may have {way} units, or the held-out "
            "days differ from the training days."
        )
        return [Finding(grade, "stage", text, "fleet")]
    text = (
        f"{'Turnout' if stage == _STAGES[1] else 'Sending a unit'} {takes}. Something may have "
        "changed since the training days: if so, use a log that starts after the change."
    )
    return [Finding(grade, "stage", text, "data")]


def limits(study: Study, both: SideBySide, *, has_call_signs: bool) -> list[Finding]:
    found = []
    if not study.require_log().has_held_out_days:
        text = "No days are held out, so it is checked on the days it was fitted to."
        found.append(Finding("fair", "days", text, "data"))
    if len(both.observed.calls) < _FEW_CALLS:
        text = "The held-out days have so few calls that only a large fault would show."
        found.append(Finding("fair", "calls", text, "data"))
    if not has_call_signs:
        text = (
            "The log names too few units to show where they work, or how many there are. A fleet "
            "that is too large may pass unnoticed."
        )
        found.append(Finding("good", "call_signs", text, "data"))
    if both.has_whole_minutes:
        found.append(Finding("good", "minutes", _whole_minutes(study, both)))
    return found


def _whole_minutes(study: Study, both: SideBySide) -> str:
    text = "The log's times are in whole minutes, so the simulated ones are rounded alike here."
    rounded, exact = (
        each.on_time(study.standards) for each in (both.simulated, both.to_the_second)
    )
    gain = 100 * np.nansum(rounded - exact) / max(np.isfinite(exact).sum(), 1)
    if gain >= 0.5:
        text += (
            " Such a log counts some calls as on time that were seconds late, so simulated shares "
            f"elsewhere run about {gain:.1f} points below the observed."
        )
    return text
