"""The rules that a plan may carry, beyond 'send the nearest' and 'return home'."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from emscore.model.arrays import WEEK_HOURS
from emscore.model.errors import InputError

Successor = Callable[[str], str | None]
"""The base that takes a base's place: itself as a rule, and None if it closes."""


@dataclass(frozen=True, kw_only=True)
class GuardedDispatch:
    """Konda et al. (2018), Algorithm 1: spare the last free unit of the base that priority 1 needs.

    A less urgent call takes the next nearest unit instead, if that is under its driving limit.
    """

    bases: tuple[str | None, ...]
    """The guarded base in each of equal slots of the week, from Monday 00:00."""
    drive_min: tuple[float | None, ...]
    """The limit for priority 2, 3 and so on; None, or beyond the last, is no limit."""

    def __post_init__(self) -> None:
        if not self.bases or WEEK_HOURS % len(self.bases):
            raise InputError("A dispatch rule's slots must divide the week's 168 hours evenly.")

    def rebased(self, successor: Successor) -> "GuardedDispatch":
        return replace(self, bases=tuple(base and successor(base) for base in self.bases))


@dataclass(frozen=True, kw_only=True)
class CoverageRedeployment:
    """Jagtenberg et al. (2015): a freed unit goes to the base where it adds most expected cover."""

    bases: tuple[str, ...]
    """Where units may be sent. The first wins a tie."""
    reach_min: float
    """The drive within which a base covers a zone."""
    busy_fraction: float
    """0 gives their myopic rule."""
    by_time_of_day: bool = False
    """Whether to use the demand and the speed of the hour."""
    min_gain: float = 0.0
    """The share of demand by which another base must beat the home base, or a move staying put."""
    extra_moves: Literal["none", "on-call", "on-clear", "both"] = "none"
    """When a second, waiting unit may be moved: as a call takes a unit, or as one comes free."""
    min_move_gain: float = 0.0
    """What such a move must gain, if that is more than `min_gain`."""
    drive_penalty: float = 0.0
    """A base's gain is divided by 1 plus this times the minutes of the drive there."""
    priority_list: tuple[str, ...] = ()
    """Bases that are filled first, in this order; one named twice gets a second unit there."""

    def __post_init__(self) -> None:
        if not (
            self.bases
            and self.reach_min >= 0
            and 0 <= self.busy_fraction < 1
            and self.min_gain >= 0
            and self.min_move_gain >= 0
            and self.drive_penalty >= 0
        ):
            raise InputError(
                "A redeployment rule needs a base, a busy fraction from 0 to below 1, and a reach, "
                "a least gain and a penalty of 0 or more."
            )
        if not set(self.priority_list) <= set(self.bases):
            raise InputError("A redeployment rule's priority list may name only the rule's bases.")

    def rebased(self, successor: Successor) -> 'CoverageRedeployment | Literal["home"]':
        """With no base left, units return home."""
        bases = tuple(dict.fromkeys(filter(None, map(successor, self.bases))))
        listed = tuple(filter(None, map(successor, self.priority_list)))
        return replace(self, bases=bases, priority_list=listed) if bases else "home"
