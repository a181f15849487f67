"""The region's nodes: the zones, and each base or hospital placed on or beside them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from emscore.assembly.notes import Notes
from emscore.assembly.zones import ZoneMap
from emscore.io.files import File
from emscore.io.matrix import Matrix
from emscore.io.places import Places
from emscore.io.tables.values import look_up
from emscore.model.arrays import Floats
from emscore.model.errors import InputError, some_of
from emscore.model.progress import Progress
from emscore.model.region import Base, Hospital
from emscore.model.roads import Roads, Streets
from emscore.travel.distance import DistanceModel
from emscore.travel.given import minutes_from_matrix
from emscore.travel.roads.reading import read_streets
from emscore.travel.roads.report import ASSUMPTION
from emscore.travel.roads.routing import route

_FARTHEST_SITE_M = 500_000


class Nodes:
    def __init__(self, zones: ZoneMap, matrix: Matrix | None, notes: Notes) -> None:
        self._zones, self._matrix, self._notes = zones, matrix, notes
        self.ids: list[str] = list(zones.rows["id"])
        self.lat_lon: Floats = zones.rows[["lat", "lon"]].to_numpy()
        self.roads: Roads | None = None
        """Set by `minutes`, if roads are in use."""
        self._streets: Streets | None = None
        self._routing = Progress()

    @property
    def xy_m(self) -> Floats:
        return self._zones.grid.to_metres(self.lat_lon)

    def add_bases(self, places: Places) -> tuple[Base, ...]:
        rows = places.rows
        if len(over := rows[rows["units"] > rows["capacity"]]):
            raise InputError(
                f"{places.file_name}, row {over.index[0]}: base {over['id'].iloc[0]!r} has more "
                "units than its capacity. Correct one of the two."
            )
        return tuple(
            Base(row.id, row.name, node, row.status, _whole(row.capacity), _whole(row.units))
            for row, node in zip(rows.itertuples(), self._add(places), strict=True)
        )

    def add_hospitals(self, places: Places) -> tuple[Hospital, ...]:
        sites = zip(places.rows["id"], places.rows["name"], self._add(places), strict=True)
        return tuple(Hospital(*site) for site in sites)

    def use_roads(self, file: File, crs: str | None, progress: Progress) -> None:
        if self._matrix is not None:
            self._notes.warnings.append(
                f"The travel matrix gives the driving times, so {file.name} is not used. "
                "Remove the matrix to route on the roads."
            )
            return
        self._streets = read_streets(file, crs, progress.part(0, 0.5))
        self._routing = progress.part(0.5, 1)

    def minutes(self, model: DistanceModel, base_nodes: Sequence[int]) -> tuple[Floats, list[str]]:
        """Driving minutes between all nodes so far, and the assumptions behind them."""
        xy_m, zones = self.xy_m, len(self._zones.rows)
        radius_m = np.pad(self._zones.radius_m, (0, len(xy_m) - zones))
        if self._streets is not None and np.isfinite(xy_m).all():
            self.roads = route(self._streets, self.lat_lon, radius_m, self._routing)
            return self.roads.minutes, [ASSUMPTION, *self._streets.assumptions]
        estimate = model.matrix(xy_m, radius_m)
        if self._matrix is not None:
            bases = np.array(base_nodes, dtype=np.int64)
            return minutes_from_matrix(self._matrix, self.ids, zones, bases, estimate)
        if np.isnan(estimate).any():
            raise InputError(
                "The zones have no positions, so driving times cannot be estimated. "
                "Add lat and lon to the zones file, or give a travel matrix."
            )
        return estimate, [model.describe()]

    def _add(self, places: Places) -> list[int]:
        """Each site's node: its stated zone, its own row of the matrix, or its position."""
        rows, zone_ids = places.rows, list(self._zones.rows["id"])
        lat_lon = rows[["lat", "lon"]].to_numpy()
        placed = np.isfinite(lat_lon[:, 0])
        self._refuse_far_sites(places, lat_lon)
        node = look_up(rows["zone"], zone_ids)
        same_id = look_up(rows["id"], zone_ids)
        if self._matrix is None:
            own = placed
            node = np.where((node < 0) & (rows["zone"] == ""), same_id, node)
        else:
            own = (look_up(rows["id"], self._matrix.ids) >= 0) & (same_id < 0)
            node = self._node_in_matrix(places, node, same_id, own)
        if len(lost := rows[~own & (node < 0)]):
            zone = lost["zone"].iloc[0]
            raise InputError(
                f"{places.file_name}, row {lost.index[0]}: {lost['name'].iloc[0]!r} "
                + (f"is in the unknown zone {zone!r}. " if zone else "cannot be placed. ")
                + "Give it lat and lon within the region, x and y, or the id of a zone."
            )
        by_zone = np.where((node >= 0)[:, None], self.lat_lon[node], np.nan)
        self.lat_lon = np.vstack([self.lat_lon, np.where(placed[:, None], lat_lon, by_zone)[own]])
        node[own] = len(self.ids) + np.arange(own.sum())
        self.ids += list(rows["id"][own])
        return [int(each) for each in node]

    def _node_in_matrix(
        self, places: Places, stated: np.ndarray, same_id: np.ndarray, own: np.ndarray
    ) -> np.ndarray:
        rows = places.rows
        nearest = self._zones.locate(rows[["lat", "lon"]].to_numpy())
        # Station 7 and zone 7 may be namesakes only, so a position counts for more than an id.
        by_position = (stated < 0) & ~own & (nearest >= 0)
        if (moved := by_position & (nearest != same_id)).any():
            self._notes.assumptions.append(
                f"{some_of(rows['name'][moved])}: with no row of their own in the travel matrix, "
                "these take the times of the zone where they stand."
            )
        by_id = np.where(rows["zone"] == "", same_id, -1)
        return np.where(stated >= 0, stated, np.where(by_position, nearest, by_id))

    def _refuse_far_sites(self, places: Places, lat_lon: Floats) -> None:
        offsets = self._zones.grid.to_metres(lat_lon)[:, None] - self._zones.xy_m
        distance_m = np.hypot(offsets[..., 0], offsets[..., 1]).min(axis=1)
        if len(far := places.rows[distance_m > _FARTHEST_SITE_M]):
            raise InputError(
                f"{places.file_name}, row {far.index[0]}: {far['name'].iloc[0]!r} is "
                f"{distance_m[distance_m > _FARTHEST_SITE_M][0] / 1000:,.0f} km from the nearest "
                "zone. Check for swapped latitude and longitude, or a missing minus sign."
            )


def _whole(value: float) -> int | None:
    return None if pd.isna(value) else int(value)
