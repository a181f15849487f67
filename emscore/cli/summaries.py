"""Results as text for a person at a terminal."""

from collections.abc import Iterable, Sequence

import pandas as pd

from emscore.analysis.check import ModelCheck, check_table, units_table
from emscore.analysis.comparison import Difference
from emscore.analysis.outlook import outlook
from emscore.analysis.results import Simulation
from emscore.analysis.shifts import shifts_compared
from emscore.assembly.calibration import calibration_table
from emscore.cli.terminal import print_table, say, warn
from emscore.io.log.importing import ImportedLog
from emscore.io.questions import Question
from emscore.methods.method import Method, Solution
from emscore.methods.rostering.steps import plans_of
from emscore.model.errors import counted
from emscore.model.plan import Scenario
from emscore.model.study import Study
from emscore.wording.costs import crew_cost, harms
from emscore.wording.figures import estimate_text, figure_rows, gain_text, minutes_text, status_text
from emscore.wording.moves import guess_caveat, instructions
from emscore.wording.plans import posting_table, rules_text
from emscore.wording.shifts import crew_summary, no_change_text, steps_of


def print_import(log: ImportedLog) -> None:
    say(
        f"{counted(len(log.incidents), 'incident')} from {len(log.used):,} "
        f"of {counted(len(log.rows), 'row')}."
    )
    for reason, rows in log.reason_counts.items():
        say(f"Set aside, {counted(rows, 'row')}: {reason}")
    for name, columns in log.columns.items():
        say(f"Columns of {name}: " + ", ".join(f"{key}={value}" for key, value in columns.items()))
    _print_observed(log.observed_by_priority)
    if (trusted := log.observed_without_late_presses) is not None:
        say("Without the arrivals whose button was pressed late:")
        _print_observed(trusted)


def print_questions(questions: Iterable[Question]) -> None:
    """Beside the warnings, so that the results stay apart."""
    for question in questions:
        warn([question.text], "Question")
        for answer, rows in question.examples.items():
            columns = question.answers[answer]["incidents"]["columns"]
            flags = " ".join(f'--column "{field}={header}"' for field, header in columns.items())
            warn([f"{flags}\n{rows.to_string(index=False)}"], "With")


def _print_observed(figures: pd.DataFrame) -> None:
    print_table(
        ["Priority", "Incidents", "With an arrival", "Median", "90th percentile"],
        [
            (
                row.priority,
                row.incidents,
                row.arrivals,
                minutes_text(row.median_min),
                minutes_text(row.p90_min),
            )
            for row in figures.itertuples()
        ],
    )


def print_solution(study: Study, solution: Solution) -> None:
    say(status_text(solution))
    say(f"{solution.objective_name}: {solution.objective:.6g}. That is no forecast: simulate it.")
    for note in (*solution.notes, *rules_text(study.region, solution.plan)):
        say(note)
    _print_frame(posting_table(study, solution.plan))
    if moves := instructions(study, study.current.plan, solution.plan):
        for line in filter(None, [guess_caveat(study), *moves.values()]):
            say(line)


def print_roster(study: Study, solution: Solution) -> None:
    """The steps in order, and what the whole does to the calls and the crews."""
    for line in filter(None, [status_text(solution), *solution.notes, guess_caveat(study)]):
        say(line)
    if not (steps := steps_of(study, plans_of(solution))):
        say(no_change_text(solution))
        return
    for number, step in enumerate(steps, 1):
        gain = estimate_text(step.gain, gain_text)
        say(f"Step {number}. Calls a year on time, so far: {gain}.")
        for line in step.instructions:
            say(f"  {line}")
    comparison = outlook(study).compare([study.current, Scenario("This plan", solution.plan)])
    print_difference(comparison.differences[0])
    _print_frame(crew_summary(shifts_compared(comparison.differences[0])))


def print_simulations(results: Sequence[Simulation]) -> None:
    say(f"Simulated on {results[0].description}. In brackets: 95% intervals.")
    columns = [figure_rows(result) for result in results]
    print_table(
        ["", *(result.scenario.name for result in results)],
        [(label, *(column[label] for column in columns)) for label in columns[0]],
    )


def print_difference(difference: Difference) -> None:
    for line in (difference.sentence, *harms(difference), crew_cost(difference)):
        say(line)


def print_check(study: Study, check: ModelCheck) -> None:
    say(check.verdict)
    for finding in check.findings:
        say(f"- {finding}")
    if check.places is not None:
        say(f"Held-out days: {check.days}.")
        _print_frame(check_table(check))
        for table in (units_table(check), check.stages, check.by_hour, check.places.table):
            if not table.empty:
                _print_frame(table.round(1).astype(object).where(table.notna(), ""))
    _print_frame(
        calibration_table(study.calibration, study.unit_types).drop(columns=["key", "position"])
    )


def _print_frame(table: pd.DataFrame) -> None:
    print_table(list(table.columns), table.astype(object).to_numpy().tolist())


def print_methods(methods: Iterable[Method], *, with_options: bool) -> None:
    for method in methods:
        say(f"{method.name}: {method.goal}. {method.source}")
        if with_options:
            print_table(
                ["--set", "Default", "Meaning"],
                [
                    (
                        key,
                        "" if field.default is None else field.default,
                        f"{field.title}. {field.description}",
                    )
                    for key, field in method.options.model_fields.items()
                ],
            )
