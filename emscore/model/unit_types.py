"""Types of unit: which carry patients, which calls they go to, and whose arrival stops a clock."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emscore.model.arrays import Bools, Ints
from emscore.model.errors import InputError, some_of

ANY_TYPE = "any"
"""As a standard's `stops_at`: the first unit to arrive, whatever its type."""
ANY_AMBULANCE = -1
"""As the type that a call needs: whichever transports."""


@dataclass(frozen=True)
class UnitType:
    name: str
    codes: tuple[str, ...] = ()
    """What a log or a roster may call it."""
    transports: bool = True
    priorities: tuple[int, ...] = ()
    """The only calls that it is sent to; empty for all."""
    is_logged: bool = False
    """If not, no call asks for it by name, and as an ambulance it may stand in for any other."""

    @property
    def words(self) -> set[str]:
        return {each.strip().casefold() for each in (self.name, *self.codes)}

    def goes_to(self, priority: Ints) -> Bools:
        return np.isin(priority, self.priorities) | (not self.priorities)


ONE_TYPE = (UnitType("Ambulance"),)


def checked_types(types: tuple[UnitType, ...]) -> tuple[UnitType, ...]:
    if not any(each.transports for each in types):
        raise InputError("No type of unit transports. List the ambulances among the types too.")
    words = Counter(word for each in types for word in each.words)
    if again := [word for word, count in words.items() if count > 1]:
        raise InputError(f"Two types of unit go by {some_of(again)}. Give each its own.")
    if any(each.name.casefold() == ANY_TYPE for each in types):
        raise InputError(f"A type of unit cannot be called {ANY_TYPE!r}. Rename it.")
    return types


def main_type(types: Sequence[UnitType]) -> int:
    """The first that transports: that of every unit whose type is not given."""
    return next(index for index, each in enumerate(types) if each.transports)


def type_index(types: Sequence[UnitType], written: str) -> int:
    """By its name or one of its codes. In a study with one type, every unit is of that type."""
    if len(types) == 1 or not (wanted := written.strip().casefold()):
        return main_type(types)
    known = {word: index for index, each in enumerate(types) for word in each.words}
    if wanted not in known:
        raise InputError(
            f"There is no type of unit {written[:40]!r}. Use one of "
            f"{some_of(each.name for each in types)}, or add it to the study's types."
        )
    return known[wanted]


def stop_named(types: Sequence[UnitType], written: str | None) -> str | None:
    """A standard's `stops_at`, as the study spells it."""
    if not (wanted := (written or "").strip().casefold()):
        return None
    known = {word: each.name for each in types for word in each.words} | {ANY_TYPE: ANY_TYPE}
    if wanted not in known:
        raise InputError(
            f"A standard stops at {written!r}, which is no type of unit. Use {ANY_TYPE!r} or "
            f"{some_of(each.name for each in types)}, or add the type."
        )
    return known[wanted]


def stopping_types(types: Sequence[UnitType], stops_at: str | None) -> list[int]:
    """Those whose arrival stops a standard's clock."""
    if stops_at is None:
        return [index for index, each in enumerate(types) if each.transports]
    return list(range(len(types))) if stops_at == ANY_TYPE else [type_index(types, stops_at)]
