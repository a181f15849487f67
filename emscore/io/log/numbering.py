"""Which rows of a log are of one incident."""

import numpy as np
import pandas as pd

from emscore.io.positions import kilometres
from emscore.model.arrays import Ints

# Rows that share a number but were received this far apart are different incidents:
# many systems restart their numbers each day or year.
SAME_INCIDENT_S = 6 * 3600


def borrow_received(rows: pd.DataFrame) -> None:
    """Some reports give the time of the call on the first unit's row only."""
    undated = rows["received"].isna() & rows["dispatched"].notna() & (rows["id"] != "")
    if undated.any():
        ids = plain_ids(rows["id"])
        kin = rows.loc[ids.isin(ids[undated]), ["received", "clock"]]
        above = kin.groupby(ids).ffill()[undated[kin.index]]
        wait_s = rows.loc[above.index, "dispatched"] - above["received"]
        above = above[wait_s.between(0, SAME_INCIDENT_S)]
        rows.loc[above.index, ["received", "clock"]] = above


def plain_ids(ids: pd.Series) -> pd.Series:
    """One of two files may have lost its leading zeros in a spreadsheet."""
    plain = ids.str.lstrip("0")
    return plain.mask((plain == "") & (ids != ""), "0")


class Neighbours:
    """Each row beside the one before it, in `order` of their number and then their time."""

    def __init__(self, rows: pd.DataFrame) -> None:
        key, received = _keys(rows), rows["received"].to_numpy()
        lat_lon = rows[["lat", "lon"]].to_numpy()
        self.order = np.lexsort((np.isnan(lat_lon[:, 0]), received, key))
        self.wait_s = np.diff(received[self.order])
        self.have_one_id = np.diff(key[self.order]) == 0
        self.share_number = self.have_one_id & (self.wait_s <= SAME_INCIDENT_S)

        pairs = np.flatnonzero(self.share_number)
        # A row with no position is where the last of its number was.
        starts = np.append(True, ~self.share_number)
        has_own = np.isfinite(lat_lon[self.order, 0]) | starts
        placed = self.order[np.maximum.accumulate(has_own[: len(rows)] * np.arange(len(rows)))]
        km = np.zeros(len(self.wait_s))
        km[pairs] = kilometres(lat_lon[placed[pairs + 1]], lat_lon[placed[pairs]])
        before, after = (rows["zone"].array.take(self.order[pairs + step]) for step in (0, 1))
        is_other_zone = np.asarray((before != after) & (before != "") & (after != ""))
        km[pairs] = np.where(np.isnan(km[pairs]), is_other_zone, km[pairs])
        self.have_moved = km > 0.3

        are_later = self.share_number & (self.wait_s > 0)
        self.are_strangers = are_later & ((km > 2) | (self.have_moved & (self.wait_s > 60)))
        # Where a later call under one number is nearly always elsewhere, the rest are by chance.
        if self.are_strangers.sum() >= max(3, 0.8 * are_later.sum()):
            self.are_strangers = are_later


def _keys(rows: pd.DataFrame) -> Ints:
    """By id, or by time and place without one."""
    key: Ints = pd.factorize(plain_ids(rows["id"]))[0]
    if (nameless := (rows["id"] == "").to_numpy()).any():
        alike = rows.loc[nameless, ["received", "lat", "lon", "zone", "source", "unit"]]
        spot = alike.groupby(list(alike)[:4], dropna=False, sort=False).ngroup()
        # Without unit ids, two rows of a file are two calls, however alike.
        nth = spot.groupby([alike["source"], alike["unit"], spot], sort=False).cumcount()
        key[nameless] = -1 - spot - len(rows) * nth
    return key


def number_incidents(rows: pd.DataFrame, warnings: list[str] | None = None) -> Ints:
    """The same number for all rows of one incident.

    Rows that share an id but differ in both time and place are different incidents, as when two
    agencies each count from 1.
    """
    pairs = Neighbours(rows)
    incident = np.empty(len(rows), dtype=np.int64)
    incident[pairs.order] = np.cumsum(np.append(True, ~pairs.share_number | pairs.are_strangers))
    if warnings is not None and (reused := int(pairs.are_strangers.sum())):
        warnings.append(
            f"In {reused:,} of the calls, the incident number is also that of a call at another "
            "time and place within hours, as when agencies number their own. Each was counted "
            "as an incident of its own."
        )
    return incident
