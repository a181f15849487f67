"""Setting a log's rows aside. A row is in use while its `reason` is empty."""

import numpy as np
import pandas as pd

from emscore.io.log.fields import STAGES
from emscore.io.positions import kilometres
from emscore.io.times.timestamps import DAY_S
from emscore.model.arrays import Bools
from emscore.model.errors import counted

SUPERSEDED = "Also in a later file, whose row is used"
REPEATED = "An exact repeat of an earlier row"
RESTATED = "Another row records the same unit on the same job"
_STRAY_DAYS = 90


def in_use(rows: pd.DataFrame) -> Bools:
    return np.asarray(rows["reason"] == "")


def set_aside(rows: pd.DataFrame, which: pd.Series | Bools, reason: str | pd.Series) -> None:
    """A row keeps the first reason that it is given."""
    if isinstance(which, pd.Series):
        which = which.reindex(rows.index, fill_value=False).to_numpy()
    if which.any():
        rows["reason"] = rows["reason"].mask(which & in_use(rows), reason)


def screen_superseded(rows: pd.DataFrame) -> None:
    if rows["source"].iloc[-1] > 0:
        live = rows.loc[in_use(rows), ["incident", "unit", "source"]]
        latest = live.groupby(["incident", "unit"])["source"].transform("max")
        set_aside(rows, live["source"] < latest, SUPERSEDED)


def screen_restated(rows: pd.DataFrame) -> None:
    """A row for each patient, or for each update, is no second ambulance. The fullest one stays."""
    incident = rows["incident"].to_numpy()
    shared = in_use(rows) & (np.bincount(incident)[incident] > 1)
    jobs = rows.loc[shared, ["incident", "unit", "need", *STAGES]]
    jobs = jobs.iloc[np.argsort(jobs[list(STAGES)].count(axis=1).to_numpy(), kind="stable")]
    known = (jobs["unit"] != "") & jobs["dispatched"].notna()
    again = jobs.duplicated(["incident", "unit", "dispatched"], keep="last") & known
    again[~known] = jobs[~known].duplicated(keep="last")
    set_aside(rows, again, RESTATED)
    if rows["source"].iloc[-1] > 0:
        # A file of incidents, beside a file of their units that repeats the time and place.
        listed = rows[shared]
        is_unit = (listed["unit"] != "") & listed["lat"].notna()
        units_file = listed["source"].where(is_unit).groupby(listed["incident"]).transform("max")
        is_bare = (listed["unit"] == "") & units_file.notna() & (listed["source"] != units_file)
        set_aside(rows, is_bare, RESTATED)


def screen_dates(rows: pd.DataFrame) -> None:
    """A mistyped year would otherwise stretch the log, and move the days that are held out."""
    live = in_use(rows)
    day = rows["received"].to_numpy() // DAY_S
    days, counts = np.unique(day[live], return_counts=True)
    if len(days) > 1:
        cluster = np.cumsum(np.diff(days, prepend=days[0]) > _STRAY_DAYS)
        size = np.bincount(cluster, counts)[cluster]
        stray = (size <= max(1, np.median(counts) / 4)) & (size <= 0.02 * counts.sum())
        set_aside(rows, np.isin(day, days[stray]), "Dated months away from all the other calls")


def screen_positions(rows: pd.DataFrame) -> list[str]:
    """One row with a position or a zone is enough to place its whole incident."""
    live = in_use(rows)
    lat, lon = (rows[axis].to_numpy(copy=True) for axis in ("lat", "lon"))
    far, warnings = np.zeros(len(rows), dtype=bool), []
    if (placed := live & np.isfinite(lat)).any():
        # Medians that are real values, so that two clusters do not put the centre between them.
        centre = np.quantile([lat[placed], lon[placed]], 0.5, axis=1, method="lower")
        km = kilometres(np.column_stack([lat, lon]), centre)
        reach_km = max(100.0, 20 * float(np.median(km[placed])))
        mended = 0
        for new_lat, new_lon in ((lon, lat), (lat, -lon), (-lat, lon)):
            if (doubtful := placed & (km > 3 * reach_km)).any():
                new_km = kilometres(np.column_stack([new_lat, new_lon]), centre)
                near_km = 1.5 * km[placed & (km <= reach_km)].max(initial=0)
                mend = doubtful & (new_km <= near_km) & (np.abs(new_lat) <= 90)
                lat[mend], lon[mend], km[mend] = new_lat[mend], new_lon[mend], new_km[mend]
                mended += int(mend.sum())
        if mended:
            warnings.append(
                f"In {counted(mended, 'row')} latitude and longitude were swapped, or a minus sign "
                "was wrong. They have been put right."
            )
        usual_km = min(float(np.quantile(km[placed], 0.9)), 2 * reach_km)
        far = placed & (km > max(100, 10 * usual_km))
        rows["lat"], rows["lon"] = np.where(far, np.nan, lat), np.where(far, np.nan, lon)
    incident = rows["incident"].to_numpy()
    located = (placed & ~far) | (live & ~far & np.asarray(rows["zone"] != ""))
    lost = np.bincount(incident, located)[incident] == 0
    set_aside(rows, lost & far, "Far outside the region of the other calls")
    set_aside(rows, lost, "No usable location: the coordinates are blank, zero or impossible")
    return warnings
