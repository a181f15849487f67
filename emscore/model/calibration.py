"""Calibration: the few values that bring modelled driving times in line with the log's."""

from dataclasses import dataclass

import numpy as np

from emscore.model.arrays import Floats
from emscore.model.operations import USUAL_RETURN_SPEED

TIMES_OF_DAY = ("20:00 to 07:00", "07:00 to 10:00", "10:00 to 16:00", "16:00 to 20:00")
TIME_OF_DAY_BY_HOUR = np.repeat([0, 1, 2, 3, 0], [7, 3, 6, 4, 4])


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """A drive takes `delay_min` plus the modelled minutes over `speed`.

    A drive to a scene is then divided by the speeds for its priority and its time of day, and
    multiplied by a lognormal factor with median 1 and sigma `spread`.
    """

    speed: float = 1.0
    delay_min: float = 0.0
    speed_by_priority: tuple[float, ...] = (1.0,)
    """From priority 1 on. The last holds for any further ones."""
    speed_by_time_of_day: tuple[float, ...] = (1.0,) * len(TIMES_OF_DAY)
    spread: float = 0.0
    spread_by_priority: tuple[float, ...] = (1.0,)
    """Factors on it, as for the speed."""
    transport_delay_min: float = 0.0
    """What a transport takes beyond the drive to the hospital with sirens."""
    local: float = 0.0
    """How much routes differ from the modelled minutes, which `travel.local` then corrects."""
    caution: float = 0.0
    """How much it slows the routes that are seldom driven."""
    speed_by_type: tuple[float, ...] = ()
    delay_by_type: tuple[float, ...] = ()
    """With several types of unit, each one's own `speed` and `delay_min` to a scene."""

    def minutes(self, modelled_min: Floats) -> Floats:
        minutes = modelled_min / self.speed
        minutes += self.delay_min  # In place: it may be a table of a hundred million.
        return minutes

    @property
    def speed_by_hour(self) -> tuple[float, ...]:
        return tuple(self.speed_by_time_of_day[each] for each in TIME_OF_DAY_BY_HOUR)

    @property
    def speed_without_sirens(self) -> float:
        """That of the slowest priority, where the log shows one that is clearly slower."""
        return min(USUAL_RETURN_SPEED, min(self.speed_by_priority) / self.speed_by_priority[0])

    @property
    def drives_by_type(self) -> tuple[tuple[float, float], ...]:
        """What turns `minutes` into each type's own: an addition, and then a factor."""
        return tuple(
            (delay_min * speed / self.speed - self.delay_min, self.speed / speed)
            for speed, delay_min in zip(self.speed_by_type, self.delay_by_type, strict=False)
        )
