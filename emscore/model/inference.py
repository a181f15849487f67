"""Inference: how a roster was read from the log, and how far each part of it can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

Certainty = Literal["sure", "likely", "unsure"]


@dataclass(frozen=True, kw_only=True)
class Guess:
    """What the log shows of one unit."""

    base: Certainty
    shifts: Certainty
    """That they are right to within a tenth of the unit's hours."""
    runner_up: str | None
    """The id of the next most likely base, if there is one."""
    reason: str
    """A few words, for the planner."""
    jobs: int
    """How many recorded jobs the guess rests on."""

    @property
    def certainty(self) -> Certainty:
        """The lesser of the two."""
        return max(self.base, self.shifts, key=get_args(Certainty).index)


@dataclass(frozen=True, kw_only=True)
class Inference:
    units_roam: bool
    """The units keep to no base, so their bases, and any advice to move them, are a guess."""
    changed_on: date | None
    """The first day of the latest roster, if the roster changed during the log."""
    spares: tuple[str, ...]
    """Call signs that work only now and then, mostly in another's place. They are not units."""
    rotating: tuple[str, ...] = ()
    """Call signs whose days follow no week. Their shifts stand for an average week of them all."""
    guesses: Mapping[str, Guess]
    """By call sign, for every unit of today's plan."""
