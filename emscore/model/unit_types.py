"""Types of unit: which carry patients, which calls they go to, and whose arrival stops a clock."""

from collections.abc import Sequence
from dataclasses import dataclass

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


ONE_TYPE = (UnitType("Ambulance"),)


def main_type(types: Sequence[UnitType]) -> int:
    """The first that transports: that of every unit whose type is not given."""
    return next(index for index, each in enumerate(types) if each.transports)


def type_index(types: Sequence[UnitType], written: str) -> int:
    """By its name or one of its codes. In a study with one type, every unit is of that type."""
    if len(types) == 1 or not (wanted := written.strip().casefold()):
        return main_type(types)
    by_code = {code.casefold(): index for index, each in enumerate(types) for code in each.codes}
    known = by_code | {each.name.casefold(): index for index, each in enumerate(types)}
    if wanted not in known:
        raise InputError(
            f"There is no type of unit {written[:40]!r}. Use one of "
            f"{some_of(each.name for each in types)}, or add it to the study's types."
        )
    return known[wanted]


def stopping_types(types: Sequence[UnitType], stops_at: str | None) -> list[int]:
    """Those whose arrival stops a standard's clock."""
    if stops_at is None:
        return [index for index, each in enumerate(types) if each.transports]
    return list(range(len(types))) if stops_at == ANY_TYPE else [type_index(types, stops_at)]
