"""A loaded program, and what solving it proves."""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from emscore.methods.budget import Budget
from emscore.methods.solver import worker
from emscore.model.arrays import Floats, Ints
from emscore.model.errors import EmscoreError

# Below this size HiGHS keeps to its time limit, and a new process would cost more than the solve.
_MOST_NONZEROS_IN_PROCESS = 12_000


@dataclass(frozen=True, eq=False)
class Answer:
    status: Literal["optimal", "time-limit", "infeasible"]
    values: Floats | None = None
    """By column; None if no solution was found."""
    objective: float | None = None
    bound: float | None = None
    """No solution is better than this."""

    def whole(self, columns: Ints) -> Ints:
        assert self.values is not None
        return np.rint(self.values[columns]).astype(np.int64)


class Solver:
    def __init__(self, highs: Any, sign: float) -> None:
        self._highs, self._sign = highs, sign
        highs.setOptionValue("output_flag", False)

    def bounds(self, columns: Ints) -> tuple[Floats, Floats]:
        model = self._highs.getLp()
        return np.array(model.col_lower_)[columns], np.array(model.col_upper_)[columns]

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        lows, highs = (spread(each, columns.size) for each in (lower, upper))
        self._highs.changeColsBounds(columns.size, columns.ravel().astype(np.int32), lows, highs)

    def set_weights(self, columns: Ints, weights: ArrayLike) -> None:
        costs = self._sign * spread(weights, columns.size)
        self._highs.changeColsCost(columns.size, columns.ravel().astype(np.int32), costs)

    def add_row(self, coefficients: ArrayLike, columns: ArrayLike, at_least: float) -> None:
        indices = np.array(columns, dtype=np.int32)
        self._highs.addRow(
            at_least, np.inf, len(indices), indices, spread(coefficients, len(indices))
        )

    def relax(self, budget: Budget) -> Answer:
        """Solve with no variable held to whole numbers."""
        if budget.spent:
            return Answer("time-limit")
        return self._answer(worker.relax(self._highs, budget.seconds_left, lambda: budget.spent))

    def solve(
        self,
        budget: Budget,
        *,
        start: Floats | None = None,
        tolerance: float = 1e-6,
        target: float | None = None,
    ) -> Answer:
        """Search until the gap is within `tolerance`, in the objective's units, or time is up.

        `start` is a feasible value for every column. With a `target`, the search also ends once
        it is known whether the objective can reach that.
        """
        if budget.spent:
            return Answer("time-limit")
        task = {
            "seconds": budget.seconds_left,
            "start": start,
            "tolerance": tolerance,
            "target": None if target is None else self._sign * target,
        }
        report: worker.Report = {}
        if self._highs.getNumNz() <= _MOST_NONZEROS_IN_PROCESS:
            worker.search(self._highs, task, lambda: budget.spent, report.update)
        else:
            _search_apart(worker.model_arrays(self._highs), task, budget, report)
        return self._answer(report)

    def _answer(self, report: worker.Report) -> Answer:
        status = report.get("status", "its process ended")
        if status not in ("optimal", "time-limit", "infeasible"):
            raise EmscoreError(f"The solver failed ({status}). Try fewer calls or another method.")
        if status == "infeasible":
            return Answer(status)
        objective, bound = (
            self._sign * float(report[key]) if np.isfinite(report.get(key, np.inf)) else None
            for key in ("objective", "bound")
        )
        return Answer(status, report.get("values"), objective, bound)


def _search_apart(arrays: object, task: object, budget: Budget, report: worker.Report) -> None:
    command = [sys.executable, "-P", worker.__file__]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, **_out_of_reach_of_ctrl_c()) as process:

        def converse() -> None:
            assert process.stdin is not None
            assert process.stdout is not None
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump((arrays, task), process.stdin)
                process.stdin.flush()
                while True:
                    report.update(pickle.load(process.stdout))

        listener = threading.Thread(target=converse, daemon=True)
        listener.start()
        while listener.is_alive() and not budget.spent:
            listener.join(0.05)
        process.kill()
        listener.join()
        with suppress(OSError):
            process.communicate()
    if budget.spent:
        report.setdefault("status", "time-limit")


def _out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """So that it reaches this process alone, which keeps the best plan."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def spread(values: ArrayLike, count: int) -> Floats:
    """One number for all, or one each."""
    return np.array(np.broadcast_to(np.asarray(values, dtype=float).ravel(), count))
