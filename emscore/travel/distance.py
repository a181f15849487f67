"""Driving minutes from straight-line distance.

The ambulance accelerates to a cruising speed, and brakes at the same rate: the model of Kolesar,
Walker and Hausner (1975), applied to the distance stretched by a detour factor.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist

from emscore.model.arrays import Floats

_MOST_NODES_TO_COPY, _COLUMNS_AT_ONCE = 3000, 64


def order_for(nodes: int) -> Literal["F", "C"]:
    """The simulator reads a table of drives by column, and so needs no copy of a large one."""
    return "F" if nodes > _MOST_NODES_TO_COPY else "C"


@dataclass(frozen=True)
class DistanceModel:
    speed_kph: float
    acceleration_kph_per_min: float
    detour: float

    def minutes(self, straight_m: Floats) -> Floats:
        road_km = straight_m / 1000 * self.detour
        speed, acceleration = self.speed_kph / 60, self.acceleration_kph_per_min / 60
        never_cruises = road_km <= speed**2 / acceleration
        return np.where(
            never_cruises,
            2 * np.sqrt(road_km / acceleration),
            speed / acceleration + road_km / speed,
        )

    def matrix(self, xy_m: Floats, radius_m: Floats) -> Floats:
        """Minutes between all nodes.

        `radius_m` is the root-mean-square distance of a node's calls from its centre, so that a
        drive within a zone takes time too.
        """
        size = len(xy_m)
        minutes = np.empty((size, size), order=order_for(size))
        for first in range(0, size, _COLUMNS_AT_ONCE):
            to = slice(first, first + _COLUMNS_AT_ONCE)
            squared = cdist(xy_m[to], xy_m, "sqeuclidean") + radius_m**2 + radius_m[to, None] ** 2
            minutes[:, to] = self.minutes(np.sqrt(squared)).T
        return minutes

    def describe(self) -> str:
        return (
            f"Driving times are estimated from straight-line distance, not roads: {self.detour:g} "
            f"times the distance, at up to {self.speed_kph:g} km/h, gaining "
            f"{self.acceleration_kph_per_min:g} km/h a minute."
        )
