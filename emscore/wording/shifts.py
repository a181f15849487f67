"""A new roster in the planner's words: its steps, and what it does to crews."""

from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple

import pandas as pd

from emscore.analysis.comparison import Difference
from emscore.analysis.crews import AMOUNTS, LATE_BREAK_MIN, crew_rates
from emscore.analysis.intervals import Estimate
from emscore.analysis.outlook import outlook
from emscore.analysis.shifts import ShiftComparison
from emscore.io.times.week import days_text
from emscore.methods.method import Solution
from emscore.model.plan import Plan, Scenario
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.model.unit import Shift, clock_text
from emscore.wording.moves import instructions
from emscore.wording.plans import unit_hours

NEED_TEXT = (
    "The need is how the new plan's hours would best be shared if a shift could be as short as an "
    "hour. It is a queueing estimate from the training days, and not what the standards require."
)
CREWS_TEXT = (
    "These figures are simulated. Each row of a roster counts as one crew's shift. A finish is "
    "late if the crew is still on a job as its shift ends; the drive back to base is not counted."
)
_RATES = {
    "on_task": "Time on task",
    "late_finishes": "Shifts that finish late",
    "overrun_min": "Average overrun of those",
    "late_breaks": f"Breaks over {LATE_BREAK_MIN} min late",
    "missed_breaks": "Breaks missed",
}


class RosterStep(NamedTuple):
    instructions: tuple[str, ...]
    changed: int
    """This and the following count the steps before it too."""
    hours: float
    gain: Estimate
    """In calls a year on time."""


def no_change_text(solution: Solution) -> str:
    if solution.status == "time-limit":
        return "The search stopped before it had found a better roster. Run it for longer."
    return "No change that keeps to the rules did better than today's roster."


def steps_of(
    study: Study, plans: Sequence[Plan], progress: Progress | None = None
) -> list[RosterStep]:
    """Each plan is one step on from the one before, and the first from today's."""
    figures, today, steps = outlook(study), study.current, []
    for number, (before, plan) in enumerate(zip([today.plan, *plans], plans, strict=False)):
        (progress or Progress()).checkpoint(number / len(plans), f"Simulating step {number + 1}")
        steps.append(
            RosterStep(
                tuple(instructions(study, before, plan).values()),
                len(instructions(study, today.plan, plan)),
                unit_hours(plan),
                Difference(figures.of(today), figures.of(Scenario("", plan))).on_time_per_year,
            )
        )
    return steps


def crew_sentence(shifts: ShiftComparison) -> str:
    before, after = map(_all_crews, shifts.crews)

    def change(name: str) -> str:
        was, will_be = (rate_text(name, each[name]) for each in (before, after))
        return f"stays at {was}" if was == will_be else f"goes from {was} to {will_be}"

    text = f"The share of shifts that finish late {change('late_finishes')}."
    if "late_breaks" not in rate_labels(shifts):
        return text
    return (
        f"{text} That of breaks taken late {change('late_breaks')}, and of breaks missed "
        f"{change('missed_breaks')}."
    )


def _all_crews(table: pd.DataFrame) -> pd.Series:
    return crew_rates(table[AMOUNTS].sum().to_frame().T).iloc[0]


def crew_summary(shifts: ShiftComparison) -> pd.DataFrame:
    """A row for each figure, and a column for each plan."""
    columns = []
    for table in shifts.crews:
        whole = _all_crews(table)
        texts = {label: rate_text(name, whole[name]) for name, label in rate_labels(shifts).items()}
        busiest = rate_text("on_task", crew_rates(table)["on_task"].max())
        columns.append(texts | {"Time on task, busiest crew": busiest})
    heading = f"{shifts.unit_type} crews".strip().capitalize()
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    # A table cannot have two columns of one name.
    names = shifts.names if len({heading, *shifts.names}) == 3 else ("Before", "After")
    return pd.DataFrame(rows, columns=[heading, *names])


def crew_rows(shifts: ShiftComparison) -> pd.DataFrame:
    """The other plan's crews, the busiest first, with `rate_labels` as their figures."""
    table, names = shifts.crews[1], shifts.study.region.base_labels
    rates = crew_rates(table).sort_values("on_task", ascending=False)
    who = {
        "Call sign": table["call_sign"],
        "Base": table["shift"].map(lambda shift: names[shift.base]),
        "Shift": table["shift"].map(_shift_text),
    }
    return pd.DataFrame(who).loc[rates.index].join(rates[list(rate_labels(shifts))])


def _shift_text(shift: Shift) -> str:
    end_min = shift.start_min + shift.length_min
    return f"{days_text(shift.days)} {clock_text(shift.start_min)}-{clock_text(end_min)}"


def crew_texts(shifts: ShiftComparison) -> pd.DataFrame:
    table, labels = crew_rows(shifts), rate_labels(shifts)
    texts = {name: [rate_text(name, value) for value in table[name]] for name in labels}
    return table.assign(**texts).rename(columns=labels)


def rate_labels(shifts: ShiftComparison) -> dict[str, str]:
    has_breaks = any(table["breaks_due"].any() for table in shifts.crews)
    return {name: label for name, label in _RATES.items() if has_breaks or "break" not in name}


def rate_text(name: str, value: float) -> str:
    if not isfinite(value):
        return "\N{EN DASH}"
    return f"{value:.0f} min" if name.endswith("_min") else f"{value:.0%}"
