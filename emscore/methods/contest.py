"""Run several methods, and rank their plans by simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from emscore.analysis.metrics import Metrics
from emscore.methods.method import Method, Solution
from emscore.methods.registry import solve
from emscore.methods.training import validation_evaluator
from emscore.model.errors import InfeasibleError
from emscore.model.progress import Progress
from emscore.model.study import Study

Measure = Literal["on_time", "mean_min", "p90_min"]


@dataclass(frozen=True, eq=False)
class Contestant:
    method: Method
    solution: Solution
    score: float


@dataclass(frozen=True, eq=False)
class Contest:
    measure: Measure
    entries: tuple[Contestant, ...]
    """The best first."""
    left_out: tuple[str, ...]
    """Why each of the other methods has no entry."""


def run_contest(
    study: Study,
    methods: Sequence[Method],
    options: Mapping[str, Any],
    measure: Measure,
    progress: Progress,
) -> Contest:
    """Each method gets the options that it knows.

    The ranking is on validation calls, so that the held-out days do not flatter the winner.
    """
    evaluator, entries, left_out = (
        validation_evaluator(study, options.get("seed", 0)),
        list[Contestant](),
        [],
    )
    for number, method in enumerate(methods):
        if progress.cancelled and entries:
            left_out.append(f"{method.name}: cancelled.")
            continue
        own = {key: value for key, value in options.items() if key in method.options.model_fields}
        part = progress.part(number / len(methods), (number + 1) / len(methods), method.name)
        try:
            solution = solve(study, method.name, progress=part, **own)
        except InfeasibleError as error:
            left_out.append(f"{method.name}: {error}")
            continue
        figures = Metrics(study, evaluator.run(solution.plan).responses)
        entries.append(Contestant(method, solution, figures.overall(measure).value))
    if not entries:
        raise InfeasibleError(left_out[0])
    entries.sort(key=lambda entry: -entry.score if measure == "on_time" else entry.score)
    return Contest(measure, tuple(entries), tuple(left_out))
