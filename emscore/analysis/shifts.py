"""Two plans' hours on duty beside the need, and their crews' days."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from emscore.analysis.comparison import Difference
from emscore.analysis.need import Need, hourly_need
from emscore.analysis.results import Simulation, crews_of, metrics_of, outcome_of
from emscore.fleet.by_type import part_for
from emscore.fleet.hours import units_on_duty
from emscore.fleet.naming import roster_of
from emscore.model.arrays import Floats
from emscore.model.errors import InputError
from emscore.model.study import Study
from emscore.model.unit_types import main_type, type_index

_MATERIAL_FALL, _FEWEST = 0.01, 30


class LosingHours(NamedTuple):
    start_hour: int
    end_hour: int
    fall: float
    """In the share of calls on time."""


@dataclass(frozen=True, eq=False)
class ShiftComparison:
    """For one type of unit. Each pair is the baseline's and the other plan's."""

    study: Study
    """With the other plan's new sites."""
    unit_type: str
    """Blank where the study has one type."""
    names: tuple[str, ...]
    on_duty: tuple[Floats, ...]
    crews: tuple[pd.DataFrame, ...]
    need: Need | None
    """For the other plan's hours. None for a type that no standard or call concerns."""


def changes_hours(difference: Difference) -> bool:
    return bool(_changed_types(difference))


def losing_hours(difference: Difference) -> LosingHours | None:
    """The stretch of the day that loses most calls, if the hours on duty change and it is clear."""
    if not changes_hours(difference):
        return None
    table = difference.by("hour").set_index("hour").reindex(range(24))
    lost = -(table["on_time"] * table["calls"]).fillna(0).to_numpy()
    stretches = (
        np.arange(first, first + hours) % 24 for hours in range(1, 24) for first in range(24)
    )
    worst = max(stretches, key=lambda hours: lost[hours].sum())
    sides, members = (difference.baseline, difference.other), np.isin(np.arange(24), worst)
    before, after = (metrics_of(each).on_time_in("hour", members) for each in sides)
    change = after.minus(before).estimate
    seen = table["calls"][members].sum() / metrics_of(difference.other).repeats
    if change.high is None or change.high >= 0 or change.value > -_MATERIAL_FALL or seen < _FEWEST:
        return None
    return LosingHours(int(worst[0]), int(worst[-1] + 1) % 24, -change.value)


def shifts_compared(difference: Difference) -> ShiftComparison:
    """Of the first type whose hours change; failing one, of the ambulances."""
    sides, study = (difference.baseline, difference.other), outcome_of(difference.other).study
    types, need = study.unit_types, None
    index = next(iter(_changed_types(difference)), main_type(types))
    on_duty = tuple(_on_duty(each, index) for each in sides)
    with suppress(InputError):
        if hours := float(on_duty[1].sum()):
            need = hourly_need(part_for(study, types[index].name), hours)
    return ShiftComparison(
        study,
        types[index].name if len(types) > 1 else "",
        tuple(each.scenario.name for each in sides),
        on_duty,
        tuple(table[table["type"] == index] for table in map(crews_of, sides)),
        need,
    )


def _changed_types(difference: Difference) -> list[int]:
    return [
        index
        for index in range(len(outcome_of(difference.other).study.unit_types))
        if not np.allclose(_on_duty(difference.baseline, index), _on_duty(difference.other, index))
    ]


def _on_duty(result: Simulation, unit_type: int) -> Floats:
    study = outcome_of(result).study
    units = roster_of(study, result.scenario.plan)
    return units_on_duty(
        each for each in units if type_index(study.unit_types, each.type) == unit_type
    )
