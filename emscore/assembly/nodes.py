"""The region's nodes: the zones, and each base or hospital placed on or beside them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from emscore.assembly import far_sites
from emscore.assembly.matrix.sites import MatrixSites
from emscore.assembly.notes import Notes
from emscore.assembly.zones import ZoneMap
from emscore.io.files import File
from emscore.io.places.reading import Places
from emscore.io.tables.values import look_up
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import InputError
from emscore.model.progress import Progress
from emscore.model.region import Base, Hospital
from emscore.model.roads import Roads, Streets
from emscore.travel.distance import DistanceModel
from emscore.travel.roads.reading import read_streets
from emscore.travel.roads.report import ASSUMPTION
from emscore.travel.roads.routing import route


class Nodes:
    def __init__(self, zones: ZoneMap, matrix: MatrixSites | None, notes: Notes) -> None:
        self._zones, self._matrix, self._notes = zones, matrix, notes
        self.ids: list[str] = list(zones.rows["id"])
        self.lat_lon: Floats = zones.rows[["lat", "lon"]].to_numpy()
        self.roads: Roads | None = None
        """Set by `minutes`, if roads are in use."""
        self.longest_drive_min = np.inf
        """Set by `minutes`, if a matrix has drives with no route."""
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
        km = far_sites.km_from_zones(places, self._zones)
        far_sites.refuse_far_sites(places, km)
        far_sites.doubt_far_bases(places, km, self._zones, self._notes)
        nodes = self._add(places, *self._placed(places, are_bases=True))
        return tuple(
            Base(row.id, row.name, node, row.status, _whole(row.capacity), _whole(row.units))
            for row, node in zip(rows.itertuples(), nodes, strict=True)
        )

    def add_hospitals(self, places: Places, named: Sequence[str]) -> tuple[Hospital, ...]:
        """Of a list that covers a whole state, those in reach and those `named` in the log."""
        rows, km = places.rows, far_sites.km_from_zones(places, self._zones)
        node, own = self._placed(places, are_bases=False)
        out = np.where(own, km > far_sites.FARTHEST_SITE_KM, np.isfinite(km) & (node < 0))
        # One that the matrix lists is meant to be there.
        out &= ~own | (self._matrix is None)
        for key in ("id", "name"):
            out &= ~np.isin(np.arange(len(rows)), look_up(named, list(rows[key])))
        if out.any() and not out.all():
            far_sites.tell_left_out(places.file_name, rows, out, self._notes)
            places, km, node, own = (
                replace(places, rows=rows[~out]),
                km[~out],
                node[~out],
                own[~out],
            )
        far_sites.refuse_far_sites(places, km)
        far_sites.doubt_far_hospitals(places, km, self._notes)
        sites = zip(
            places.rows["id"], places.rows["name"], self._add(places, node, own), strict=True
        )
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

    def minutes(self, model: DistanceModel, base_nodes: Sequence[int], notes: Notes) -> Floats:
        """Driving minutes between all nodes so far."""
        xy_m, zones = self.xy_m, len(self._zones.rows)
        radius_m = np.pad(self._zones.radius_m, (0, len(xy_m) - zones))
        if self._matrix is not None:
            given = self._matrix.minutes(self.ids, xy_m, radius_m, base_nodes, notes)
            self.longest_drive_min = given.longest_drive_min
            return given.minutes
        if not np.isfinite(xy_m).all():
            raise InputError(
                "The zones have no positions, so driving times cannot be estimated. "
                "Add lat and lon to the zones file, or give a travel matrix."
            )
        if self._streets is not None:
            self.roads = route(self._streets, self.lat_lon, radius_m, self._routing)
            notes.assumptions += [ASSUMPTION, *self._streets.assumptions]
            return self.roads.minutes
        notes.assumptions.append(model.describe())
        return model.matrix(xy_m, radius_m)

    def _placed(self, places: Places, *, are_bases: bool) -> tuple[Ints, Bools]:
        """Each site's zone or -1, and whether it is a node of its own instead."""
        rows, zone_ids = places.rows, list(self._zones.rows["id"])
        stated, same_id = look_up(rows["zone"], zone_ids), look_up(rows["id"], zone_ids)
        if self._matrix is not None:
            return self._matrix.place(rows, stated, same_id, are_bases=are_bases)
        by_id = np.where(rows["zone"] == "", same_id, -1)
        return np.where(stated >= 0, stated, by_id), rows["lat"].notna().to_numpy()

    def _add(self, places: Places, node: Ints, own: Bools) -> list[int]:
        rows = places.rows
        lat_lon = rows[["lat", "lon"]].to_numpy()
        placed = np.isfinite(lat_lon[:, 0])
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


def _whole(value: float) -> int | None:
    return None if pd.isna(value) else int(value)
