"""A roster as a workbook for a scheduler. Its first sheet reads back in as a plan."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from emscore.analysis.comparison import two_digits
from emscore.analysis.outlook import outlook
from emscore.analysis.results import basis_of
from emscore.analysis.shifts import ShiftComparison, shifts_compared
from emscore.fleet.naming import roster_of, study_with
from emscore.io.exports import xlsx_bytes
from emscore.io.roster.writing import short_table
from emscore.model.arrays import WEEK_HOURS
from emscore.model.plan import Plan, Scenario
from emscore.model.study import Study
from emscore.model.unit import WEEKDAYS, Unit, clock_text, natural_order
from emscore.wording import shifts as wording
from emscore.wording.moves import guess_caveat, instructions

_HOW_TO_EDIT = (
    "Make any changes on the sheet Roster. It alone is read back in. An end at or before the "
    "start is on the next day."
)


def roster_book(study: Study, scenario: Scenario, steps: Sequence[Plan] = ()) -> bytes:
    """`steps` are the plans on the way from today's, if their order is known."""
    wider = study_with(study, scenario)
    units, names = roster_of(wider, scenario.plan), wider.region.base_labels
    roster, notes = short_table(units), [_HOW_TO_EDIT, guess_caveat(study)]
    roster.insert(2, "base name", roster["base"].map(names))
    sheets = {"Roster": roster, "Week": _week(units, names)}
    if steps:
        sheets["Changes"] = _steps(study, steps)
    elif changes := instructions(wider, study.current.plan, scenario.plan):
        sheets["Changes"] = pd.DataFrame({"Change": changes.values()})
    if study.log:
        difference = outlook(study).compare([study.current, scenario]).differences[0]
        shifts = shifts_compared(difference)
        crews = wording.crew_rows(shifts).round(3).rename(columns=_rate_headers(shifts))
        sheets |= {"By hour": _by_hour(shifts), "Crews": crews}
        notes += [difference.sentence] * (scenario.plan != study.current.plan)
        notes += [f"{basis_of(difference.other)}.", wording.NEED_TEXT, wording.CREWS_TEXT]
    return xlsx_bytes(sheets | {"Notes": pd.DataFrame({"Note": list(filter(None, notes))})})


def _week(units: Sequence[Unit], names: dict[str, str]) -> pd.DataFrame:
    """By base, as it would hang on a wall. A shift stands under the day on which it starts."""
    rows = []
    for unit in units:
        for base in unit.bases:
            own = sorted((s for s in unit.shifts if s.base == base), key=lambda s: s.start_min)
            days = [
                ", ".join(
                    f"{clock_text(each.start_min)}-{clock_text(each.start_min + each.length_min)}"
                    for each in own
                    if day in each.days
                )
                or "OFF"
                for day in range(7)
            ]
            hours = sum(len(each.days) * each.length_min for each in own) / 60
            rows.append((names[base], unit.call_sign, *days, hours))
    rows.sort(key=lambda row: natural_order(str(row[0])))
    return pd.DataFrame(rows, columns=["Base", "Call sign", *WEEKDAYS, "Total hours"])


def _steps(study: Study, plans: Sequence[Plan]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Step": number,
            "Change": line,
            "Weekly hours after the step": step.hours,
            "Calls a year on time, with the steps before": two_digits(step.gain.value),
            "Give or take": step.gain.high and two_digits(step.gain.high - step.gain.value),
        }
        for number, step in enumerate(wording.steps_of(study, plans), 1)
        for line in step.instructions
    )


def _by_hour(shifts: ShiftComparison) -> pd.DataFrame:
    hour = np.arange(WEEK_HOURS)
    table = {
        "Day": np.array(WEEKDAYS)[hour // 24],
        "Hour": hour % 24,
        "On duty today": shifts.on_duty[0],
        "On duty in this roster": shifts.on_duty[1],
    }
    if shifts.need:
        table |= {"Need": shifts.need.units, "On a job, on average": shifts.need.busy}
    return pd.DataFrame(table).round(2)


def _rate_headers(shifts: ShiftComparison) -> dict[str, str]:
    return {
        name: f"{label} ({'min' if name.endswith('_min') else 'share'})"
        for name, label in wording.rate_labels(shifts).items()
    }
