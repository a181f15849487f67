"""The report's section on shifts, for a plan that changes the hours on duty."""

from dataclasses import dataclass

import pandas as pd

from emscore.analysis.shifts import ShiftComparison, changes_hours, shifts_compared
from emscore.model.arrays import WEEK_HOURS, Floats
from emscore.model.unit import WEEKDAYS
from emscore.report.charts import Axis
from emscore.report.findings import Findings
from emscore.wording.shifts import CREWS_TEXT, NEED_TEXT, crew_summary


@dataclass(frozen=True, eq=False)
class ShiftsSection:
    compared: ShiftComparison
    axis: Axis
    crews: pd.DataFrame
    need_text: str = NEED_TEXT
    crews_text: str = CREWS_TEXT
    weekdays: tuple[str, ...] = WEEKDAYS

    def steps(self, by_hour: Floats) -> str:
        """The points of a line that is level within each hour, in a box of 100 by 100."""
        return " ".join(
            f"{100 * (hour + end) / WEEK_HOURS:.2f},{100 - self.axis.at(value):.1f}"
            for hour, value in enumerate(by_hour)
            for end in (0, 1)
        )


def shifts_section(findings: Findings) -> ShiftsSection | None:
    subject = findings.recommendation.subject
    if subject is None or not changes_hours(subject.difference):
        return None
    compared = shifts_compared(subject.difference)
    lines = [*compared.on_duty, *([compared.need.units] if compared.need else [])]
    axis = Axis.around([0, 4, *(float(each.max()) for each in lines)])
    return ShiftsSection(compared, axis, crew_summary(compared))
