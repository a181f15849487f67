"""What a file cannot settle, put so that a page can ask it and a terminal can name the option."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from emscore.model.errors import InputError

Changes = Mapping[str, Any]
"""To a study's settings, table by table."""


@dataclass(frozen=True, eq=False)
class Question:
    text: str
    answers: Mapping[str, Changes] = field(default_factory=dict)
    typed_setting: str | None = None
    """The setting to type in, where the answers are too many to list."""
    examples: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """A few rows as each answer would read them. They are for the planner's eyes only."""


class AmbiguityError(InputError):
    """The file has more than one reading, and only the planner knows the right one."""

    def __init__(self, message: str, question: Question) -> None:
        super().__init__(message)
        self.question = question
