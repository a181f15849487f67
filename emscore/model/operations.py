"""Operations: how a service runs, whatever the plan."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from emscore.model.arrays import Floats, Ints

USUAL_RETURN_SPEED = 0.9


class Hold(NamedTuple):
    """Calls of this priority wait while this many ambulances or fewer are free."""

    priority: int
    free: int


@dataclass(frozen=True, kw_only=True)
class Operations:
    when_all_busy: Literal["queue", "lose"] = "queue"
    dispatch_en_route: bool = True
    break_min: float = 0.0
    """A meal break is taken at a base, and the unit is not sent meanwhile."""
    break_after_hours: float = 5.5
    """Since the shift began, or the last break ended."""
    divert: bool = False
    """Whether a unit on its way to a less urgent call may be taken for priority 1."""
    hold: tuple[Hold, ...] = ()
    move_delay_min: float = 0.0
    """Until a crew that waits at a base sets out, when a rule moves it to another."""
    dispatch_min: float = 1.0
    turnout_min: float = 1.0
    return_speed: float = USUAL_RETURN_SPEED
    travel_spread: float = 0.0
    """The sigma of the lognormal factor, with median 1, on each drive to a scene."""
    spread_by_priority: tuple[float, ...] = (1.0,)
    speed_by_hour: tuple[float, ...] = (1.0,) * 24
    """The factor on the speed to a scene, by the hour of the call."""
    speed_by_priority: tuple[float, ...] = (1.0,)
    """A further factor on it, from priority 1 on. The last holds for any further ones."""

    drives_by_type: tuple[tuple[float, float], ...] = ()
    """For each type of unit: minutes to add to the region's, and then a factor. Empty if alike."""

    def speed_for(self, priority: Ints) -> Floats:
        return np.take(self.speed_by_priority, priority - 1, mode="clip").astype(float)

    def spread_for(self, priority: Ints) -> Floats:
        factor = np.take(self.spread_by_priority, priority - 1, mode="clip")
        return np.asarray(self.travel_spread * factor, dtype=float)
