"""Bases and hospitals that lie far from all the zones: misplaced, or part of a wider list."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from emscore.assembly.notes import Notes
from emscore.assembly.zones import ZoneMap
from emscore.demand.zoning import containing
from emscore.io.places.reading import Places
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import InputError, counted, some_of

FARTHEST_SITE_KM = 500
_FAR_BASE_KM, _FAR_HOSPITAL_KM = 30, 150
_CHECK = "Check for swapped latitude and longitude, a missing minus sign or a mistyped digit."


def km_from_zones(places: Places, zones: ZoneMap) -> Floats:
    """To the nearest zone; NaN where there are no positions."""
    xy_m = zones.grid.to_metres(places.rows[["lat", "lon"]].to_numpy())
    km, placed = np.full(len(xy_m), np.nan), np.isfinite(xy_m[:, 0])
    if np.isfinite(zones.xy_m).all():
        km[placed] = KDTree(zones.xy_m).query(xy_m[placed])[0] / 1000
    return km


def refuse_far_sites(places: Places, km: Floats) -> None:
    if len(far := places.rows[km > FARTHEST_SITE_KM]):
        raise InputError(
            f"{places.file_name}, row {far.index[0]}: {far['name'].iloc[0]!r} is "
            f"{km[km > FARTHEST_SITE_KM][0]:,.0f} km from the nearest zone. {_CHECK}"
        )


def doubt_far_bases(places: Places, km: Floats, zones: ZoneMap, notes: Notes) -> None:
    """Far is beyond the usual gap between zones, which in open country is wide."""
    far = km > max(_FAR_BASE_KM, 3 * float(np.percentile(zones.radius_m, 75)) / 1000)
    if far.any() and zones.rows["outline"].notna().all():
        lat_lon = places.rows[["lat", "lon"]].to_numpy()[far]
        far[far] = containing(list(zones.rows["outline"]), lat_lon) < 0
    if far.any():
        names = places.rows["name"][far].iloc[np.argsort(-km[far])]
        lie = "lies" if far.sum() == 1 else "lie up to"
        notes.warnings.append(
            f"{places.file_name}: {some_of(names)} {lie} {km[far].max():,.0f} km from the nearest "
            f"zone (row {names.index[0]}), where an ambulance is of little use. {_CHECK}"
        )


def doubt_far_hospitals(places: Places, km: Floats, notes: Notes) -> None:
    if km.min() > _FAR_HOSPITAL_KM:
        notes.warnings.append(
            f"{places.file_name}: the nearest hospital is {km.min():,.0f} km from every zone. "
            + _CHECK
        )


def tell_left_out(file_name: str, rows: pd.DataFrame, out: Bools, notes: Notes) -> None:
    notes.warnings.append(
        f"{file_name}: left out {counted(int(out.sum()), 'hospital')} far from every zone, to "
        f"which the log takes no patient ({some_of(rows['name'][out])}). If one belongs to the "
        "region, check its position."
    )
