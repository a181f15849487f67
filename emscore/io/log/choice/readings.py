"""The rule by which one reading is taken, and what the planner is told of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd

from emscore.io.log.choice.sample import Sample
from emscore.io.log.fields import FIELD_LABELS
from emscore.io.questions import Question

UNNAMED = 50
"""The rank of a column whose header says nothing."""
_MOST_ANSWERS, _EXAMPLE_ROWS = 4, 4


@dataclass(frozen=True, eq=False)
class Reading:
    columns: Mapping[str, str]
    """Field to header; an empty header leaves the field out."""
    rank: int
    """How well the headers name the fields; 0 is best."""
    faults: Sequence[str] = ()
    """Where the log would make no sense if it were read so."""

    @property
    def label(self) -> str:
        return " and ".join(repr(header) for header in self.columns.values() if header)


Tried = TypeVar("Tried", bound=Reading)


@dataclass(eq=False)
class Choice:
    """A log's columns as far as they are chosen."""

    sample: Sample
    given: Mapping[str, str]
    """By the planner, or by the form of the file. These are not judged."""
    columns: dict[str, str]
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def spare(self, *fields: str) -> list[str]:
        """The headers that are free for these fields."""
        taken = {header for name, header in self.columns.items() if name not in fields}
        return [header for header in self.sample.whole.headers if header not in taken]

    def set(self, columns: Mapping[str, str]) -> None:
        self.columns = {name: each for name, each in {**self.columns, **columns}.items() if each}

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.sample.whole.name}: {text}")

    def take(
        self, meaning: str, readings: Sequence[Tried], differ: Callable[[Tried, Tried], bool]
    ) -> Tried:
        """Take the reading with the fewest faults, and among those the best named.

        Any that is as good, or better named, and gives another answer is put to the planner.
        """
        best = min(readings, key=lambda each: (len(each.faults), each.rank))
        self.set(best.columns)
        by_name = min(readings, key=lambda each: each.rank)
        flags = " ".join(f"--column {name}=HEADER" for name in best.columns)
        fix = f"Correct it on the Data page or with {flags}."
        rivals = [
            each
            for each in readings
            if (each.rank, len(each.faults)) == (best.rank, len(best.faults))
            if each is not best and differ(best, each)
        ]
        taken = f"{best.label or 'No column'} {_was(best)} taken as {meaning}"
        if by_name is not best and by_name.label:
            fault = next(each for each in by_name.faults if each not in best.faults)
            unused = f"{by_name.label} {_was(by_name)} not used"
            if fault.startswith(by_name.label) and _was(by_name) == "was":
                unused = "it was not used"
            self.warn(f"{fault}, so {unused}. {taken}. {fix}")
            rivals.append(by_name)
        elif rivals:
            others = " or ".join(each.label for each in rivals[:_MOST_ANSWERS])
            self.warn(f"{taken}, though {others} would fit too, with other results. {fix}")
        elif best.label and (best.rank >= UNNAMED or by_name is not best):
            self.warn(f"{taken}, on the evidence of the values alone. {fix}")
        if rivals:
            self.questions.append(self.question(meaning, [best, *rivals][:_MOST_ANSWERS]))
        return best

    def question(self, meaning: str, readings: Sequence[Reading]) -> Question:
        labelled = {each.label or "No column": each for each in readings}
        return Question(
            f"Which column of {self.sample.whole.name} holds {meaning}?",
            {
                label: {"incidents": {"columns": dict(each.columns)}}
                for label, each in labelled.items()
            },
            examples={label: self._examples(each) for label, each in labelled.items()},
        )

    def _examples(self, reading: Reading) -> pd.DataFrame:
        columns = {name: each for name, each in {**self.columns, **reading.columns}.items() if each}
        shown = [name for name in ("received", *reading.columns) if name in columns]
        rows = pd.DataFrame({FIELD_LABELS[name]: self.sample.text(columns[name]) for name in shown})
        fullest = (rows == "").sum(axis=1).sort_values(kind="stable").index[:_EXAMPLE_ROWS]
        times = self.sample.times(columns)
        if (response_min := (times["on_scene"] - times["received"]) / 60).notna().any():
            rows["Response (min)"] = response_min.map("{:,.1f}".format).replace("nan", "")
        return rows.loc[fullest]


def _was(reading: Reading) -> str:
    return "were" if len(reading.columns) > 1 else "was"
