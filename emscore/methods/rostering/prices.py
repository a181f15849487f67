"""What an hour on duty costs, by type of unit and hour of the week."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from emscore.fleet.hours import hour_shares
from emscore.io.times.week import Hours, parse_hours
from emscore.model.arrays import DAY_MIN, WEEK_MIN, Bools, Floats, Ints
from emscore.model.errors import InputError, some_of
from emscore.model.unit import Unit
from emscore.model.unit_types import UnitType, type_index


@dataclass(frozen=True, eq=False)
class Prices:
    types: Sequence[UnitType]
    by_type: Floats
    """Of an hour by day on a weekday."""
    factors: Floats
    """By hour of the week."""

    @classmethod
    def of(
        cls,
        types: Sequence[UnitType],
        per_hour: Mapping[str, float],
        night: str,
        night_factor: float,
        weekend_factor: float,
    ) -> "Prices":
        """A blank key in `per_hour` stands for every type that it does not name."""
        by_type = np.full(len(types), per_hour.get("", np.nan))
        for name in filter(None, per_hour):
            if not any(name.strip().casefold() in each.words for each in types):
                raise InputError(
                    f"cost_per_hour names {name[:40]!r}, which is no type of unit. Give one "
                    f"number, or one for each of {some_of(each.name for each in types)}."
                )
            by_type[type_index(types, name)] = per_hour[name]
        minute = np.arange(WEEK_MIN)
        is_night = np.any([_within(minute, hours) for hours in _nights(night)], axis=0)
        premiums = np.fmax(
            np.where(is_night, night_factor, np.nan),
            np.where(minute >= 5 * DAY_MIN, weekend_factor, np.nan),
        )
        return cls(types, by_type, np.nan_to_num(premiums, nan=1).reshape(-1, 60).mean(axis=1))

    def by_hour(self, unit_type: str) -> Floats:
        index = type_index(self.types, unit_type)
        if np.isnan(self.by_type[index]):
            name = self.types[index].name
            raise InputError(
                f"cost_per_hour has no cost for the type {name!r}. Add it, as in {name}:120."
            )
        return float(self.by_type[index]) * self.factors

    def weekly(self, units: Iterable[Unit]) -> float:
        return float(sum(self.by_hour(unit.type) @ hour_shares(unit.duties) for unit in units))


def _nights(text: str) -> list[Hours]:
    try:
        return parse_hours(text)
    except InputError as error:
        raise InputError(
            f"night is {text[:40]!r}, which is not clear. Write it like 22:00-06:00."
        ) from error


def _within(minute: Ints, hours: Hours) -> Bools:
    return (minute - hours.start_min) % DAY_MIN < hours.length_min
