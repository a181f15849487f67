"""What a roster does to crews: time on task, late finishes, and late or missed breaks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from emscore.analysis.activities import ends_of, measured_hours
from emscore.fleet.hours import hour_shares
from emscore.fleet.naming import roster_of
from emscore.model.arrays import WEEK_HOURS, Bools, Floats, Ints
from emscore.model.operations import Operations
from emscore.model.plan import Plan
from emscore.model.unit import Unit
from emscore.simulation.crews import Crews
from emscore.simulation.evaluator import Outcome
from emscore.simulation.kernel.state import ASSISTING, NONE, ON_BREAK, TO_SCENE, Records, Rota
from emscore.simulation.trials import Replication

LATE_BREAK_MIN = 30
AMOUNTS = ["shifts", "duty_hours", "jobs", "task_hours", "late_finishes", "overrun_min"]
AMOUNTS += ["breaks_due", "late_breaks", "missed_breaks"]
# At one moment, events come in this order.
_GOES_OFF, _COMES_ON, _BREAK_ENDS, _BREAK_BEGINS = range(4)


def crew_table(outcome: Outcome, plan: Plan) -> pd.DataFrame:
    """One row for each row of the roster: its `call_sign`, `type`, `shift`, and the `AMOUNTS`.

    A job counts whole for the crew that is sent to it. A finish is late if the crew is still on a
    job as its shift ends. A break is missed if it fell due in time to be taken, and was not.
    """
    units = roster_of(outcome.study, plan)
    if plan.periods and not plan.roster:  # In counts, a unit's week changes from one to the next.
        outcome = outcome.evaluator.run(plan.with_roster(units))
    crews = Crews.of(units)
    totals = {name: np.zeros(len(crews.rows)) for name in AMOUNTS}
    for part, rota, stretches in outcome.replayed():
        by_unit = stretches[np.argsort(stretches["unit"].astype(np.int16), kind="stable")]
        jobs = _jobs(crews, part, by_unit)
        for name, crew, amounts in (
            *jobs,
            *_breaks(crews, part, by_unit, rota, outcome.study.operations),
        ):
            totals[name] += np.bincount(crew, amounts, len(crews.rows))
    hours = np.bincount(outcome.trial.hours % WEEK_HOURS, minlength=WEEK_HOURS)
    shifts = [shift for _, shift in crews.rows]
    totals["duty_hours"] = np.array([hour_shares(Unit("-", (s,)).duties) @ hours for s in shifts])
    totals["shifts"] = totals["duty_hours"] / [shift.length_min / 60 for shift in shifts]
    return pd.DataFrame(
        {
            "call_sign": [units[number].call_sign for number, _ in crews.rows],
            "type": [outcome.week.unit_type[number] for number, _ in crews.rows],
            "shift": shifts,
            **totals,
        }
    )


def crew_rates(amounts: pd.DataFrame) -> pd.DataFrame:
    """For each row of amounts. NaN where there is nothing to divide by."""
    divisors = amounts[AMOUNTS].where(amounts[AMOUNTS] > 0)
    return pd.DataFrame(
        {
            "on_task": amounts["task_hours"] / divisors["duty_hours"],
            "late_finishes": amounts["late_finishes"] / divisors["shifts"],
            "overrun_min": amounts["overrun_min"] / divisors["late_finishes"],
            "late_breaks": amounts["late_breaks"] / divisors["breaks_due"],
            "missed_breaks": amounts["missed_breaks"] / divisors["breaks_due"],
        }
    )


Amounts = Iterator[tuple[str, Ints, Floats | Bools | None]]


def _jobs(crews: Crews, part: Replication, stretches: Records) -> Amounts:
    stage, start_min = stretches["stage"], stretches["start_min"]
    is_first, on_job = (stage == TO_SCENE) | (stage == ASSISTING), stage > ON_BREAK
    minutes = ends_of(stretches["unit"], start_min)[on_job] - start_min[on_job]
    task_min = np.bincount(np.cumsum(is_first)[on_job] - 1, minutes)
    sent_min = start_min[is_first]
    crew, since_min = crews.at(stretches["unit"][is_first], _on_the_clock(part, sent_min))
    left_min = np.array([shift.length_min for _, shift in crews.rows])[crew] - since_min
    counts = _is_measured(part, sent_min)
    is_late = counts & (left_min > 0) & (task_min > left_min)
    yield "jobs", crew[counts], None
    yield "task_hours", crew[counts], task_min[counts] / 60
    yield "late_finishes", crew[is_late], None
    yield "overrun_min", crew[is_late], (task_min - left_min)[is_late]


def _breaks(
    crews: Crews, part: Replication, stretches: Records, rota: Rota, operations: Operations
) -> Amounts:
    """A break is timed from when the unit came on duty, or its last one ended."""
    if not operations.break_min:
        return
    order = np.argsort(rota.unit, kind="stable")
    worker, is_on = rota.unit[order], rota.base[0, order] != NONE
    turns = np.append(False, (worker[1:] == worker[:-1]) & (is_on[1:] != is_on[:-1]))
    resting = stretches[stretches["stage"] == ON_BREAK]
    begun_min = resting["start_min"]
    unit = np.concatenate([worker[turns], resting["unit"], resting["unit"]])
    at_min = np.concatenate(
        [rota.start_min[order][turns], begun_min + operations.break_min, begun_min]
    )
    kind = np.append(
        np.where(is_on[turns], _COMES_ON, _GOES_OFF),
        np.repeat([_BREAK_ENDS, _BREAK_BEGINS], len(resting)),
    )
    unit, at_min, kind = (each[np.lexsort((kind, at_min, unit))] for each in (unit, at_min, kind))
    due_min = at_min[:-1] + 60 * operations.break_after_hours
    is_timed = np.isin(kind[:-1], (_COMES_ON, _BREAK_ENDS)) & (unit[1:] == unit[:-1])
    waited_min = at_min[1:] - due_min
    is_missed = (kind[1:] == _GOES_OFF) & (waited_min >= operations.break_min)
    counts = is_timed & (is_missed | (kind[1:] == _BREAK_BEGINS)) & _is_measured(part, due_min)
    crew, _ = crews.at(unit[:-1][counts], _on_the_clock(part, due_min[counts]))
    yield "breaks_due", crew, None
    yield "late_breaks", crew, (~is_missed & (waited_min > LATE_BREAK_MIN))[counts]
    yield "missed_breaks", crew, is_missed[counts]


def _on_the_clock(part: Replication, elapsed_min: Floats) -> Floats:
    calls = part.calls
    following = np.searchsorted(calls.received_min, elapsed_min).clip(max=len(calls) - 1)
    ahead_min: Floats = (calls.clock_min - calls.received_min)[following]
    return elapsed_min + ahead_min


def _is_measured(part: Replication, at_min: Floats) -> Bools:
    return measured_hours(part, at_min, at_min + 1e-3) > 0
