"""Which row and column of the matrix belong to each zone, base and hospital."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from emscore.assembly.matrix.layout import Layout
from emscore.assembly.matrix.minutes import MatrixMinutes
from emscore.assembly.matrix.namesakes import where_bases_are
from emscore.assembly.matrix.units import LoggedDrives
from emscore.assembly.notes import Notes
from emscore.assembly.zones import ZoneMap
from emscore.io.matrix import Matrix
from emscore.io.settings import TravelSettings
from emscore.io.tables.values import look_up
from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import InputError, some_of

_SAME_SITE_M = 1000


class MatrixSites:
    """Its lists have an entry for each node, in the order in which they are placed."""

    def __init__(
        self,
        matrix: Matrix,
        zones: ZoneMap,
        travel: TravelSettings,
        drives: LoggedDrives | None,
        notes: Notes,
    ) -> None:
        self._matrix, self._zones, self._travel, self._notes = matrix, zones, travel, notes
        self._drives = drives
        notes.warnings += matrix.warnings
        self._of_zone = look_up(zones.rows["id"], matrix.ids)
        if len(absent := zones.rows["id"][self._of_zone < 0]):
            raise InputError(
                f"{matrix.file_name} has no times for the zones {some_of(absent)}. "
                "Use the same ids in the matrix as in the zones file."
            )
        self._row, self._column = self._of_zone.copy(), self._of_zone.copy()
        self._home = np.arange(len(zones.rows))
        self._base_ids: list[str] = []
        self._base_xy_m = np.full((len(matrix.ids), 2), np.nan)

    def _own_places(self, rows: pd.DataFrame, same_id: Ints) -> tuple[Ints, Bools]:
        """Where the matrix has each site's id, or else its name; and whether no zone is there."""
        index = look_up(rows["id"], self._matrix.ids)
        if self._matrix.is_settled:
            return index, (index >= 0) & (same_id < 0)
        by_name = look_up(rows["name"], self._matrix.ids)
        is_free = ~np.isin(by_name, [*self._of_zone, *index]) & ~rows["name"].duplicated(keep=False)
        index = np.where((index < 0) & is_free, by_name, index)
        own = (index >= 0) & ((same_id < 0) | ~np.isin(index, self._of_zone))
        # Hospital 2 is not base 2, unless the two stand together.
        xy_m = self._zones.grid.to_metres(rows[["lat", "lon"]].to_numpy())
        return index, own & ~(np.hypot(*(xy_m - self._base_xy_m[index]).T) > _SAME_SITE_M)

    def place(
        self, rows: pd.DataFrame, stated: Ints, same_id: Ints, *, are_bases: bool
    ) -> tuple[Ints, Bools]:
        """Each site's zone or -1, and whether it has times of its own. Those become nodes."""
        index, own = self._own_places(rows, same_id)
        home = np.where(stated >= 0, stated, self._zones.locate(rows[["lat", "lon"]].to_numpy()))
        row, column = index.copy(), index.copy()
        if are_bases:
            self._base_ids = list(rows["id"])
            shared = (index >= 0) & ~own & (same_id >= 0)
            side = where_bases_are(
                self._matrix,
                self._of_zone,
                same_id[shared],
                home[shared],
                self._travel.matrix_bases,
                self._notes,
            )
            if side != "zones":
                own, same_id = own | shared, np.full(len(rows), -1)
                (self._row if side == "rows" else self._column)[:] = -1
                (column if side == "rows" else row)[shared] = -1
            lat_lon = rows[["lat", "lon"]].to_numpy()[own]
            self._base_xy_m[index[own]] = self._zones.grid.to_metres(lat_lon)
        self._row, self._column = (
            np.append(self._row, row[own]),
            np.append(self._column, column[own]),
        )
        self._home = np.append(self._home, home[own])
        # Station 7 and zone 7 may be namesakes only, so a position counts for more than an id.
        by_position = (stated < 0) & ~own & (home >= 0)
        if (moved := by_position & (home != same_id)).any():
            self._notes.assumptions.append(
                f"{some_of(rows['name'][moved])}: with no row of their own in the travel matrix, "
                "these take the times of the zone where they stand."
            )
        by_id = np.where(rows["zone"] == "", same_id, -1)
        return np.where((stated >= 0) | by_position, home, by_id), own

    def minutes(
        self, ids: list[str], xy_m: Floats, radius_m: Floats, bases: Sequence[int], notes: Notes
    ) -> MatrixMinutes:
        layout = Layout(
            ids=ids,
            zones=len(self._of_zone),
            xy_m=xy_m,
            radius_m=radius_m,
            home=self._home,
            bases=np.array(bases, dtype=np.int64),
            base_ids=self._base_ids or [ids[node] for node in bases],
            row=self._row,
            column=self._column,
        )
        return MatrixMinutes(self._matrix, layout, self._travel, self._drives, notes)
