"""What assembling a study has to tell the planner."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from emscore.io.questions import Question


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    choices: list[Question] = field(default_factory=list)
    """Other ways to read the places and the matrix. The first answer leaves it to the guess."""

    def offer(self, text: str, setting: str, guess: str, values: Mapping[str, object]) -> None:
        """`setting` is a table and key, such as places.weight, and `values` are by label."""
        table, key = setting.split(".")
        answers = {f"Automatic: {guess}" if guess else "Automatic": None, **values}
        self.choices.append(
            Question(text, {label: {table: {key: value}} for label, value in answers.items()})
        )

    def take(self, other: "Notes", about: str = "") -> None:
        """The other's notes, each led by the type of unit that it is about."""
        lead = f"{about}: " if about else ""
        self.assumptions += [lead + each for each in other.assumptions]
        self.warnings += [lead + each for each in other.warnings]
