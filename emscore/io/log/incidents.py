"""From one row per unit to one row per incident."""

import numpy as np
import pandas as pd
import pyarrow as pa

from emscore.io.log.fields import STAGES
from emscore.model.arrays import Bools, Ints
from emscore.model.errors import counted

_LONGEST_RESPONSE_S = 24 * 3600
LONGEST_JOB_MIN = 12 * 60
_TRANSPORT = ["left_scene", "at_hospital", "cleared", "hospital", "transported", "handover_min"]
_FIELDS = ["id", "clock", *STAGES, "lat", "lon", "zone", "priority", "unit", "station", "hospital"]
_FIELDS += ["scene_min", "transported", "handover_min", "units", "busy_min", "pressed_late"]


def merge_units(rows: pd.DataFrame, used: Bools) -> tuple[pd.DataFrame, list[str]]:
    """Each incident takes its times from the first unit on scene, and its transport from any."""
    wait_s = rows["on_scene"] - rows["received"]
    implausible = ((wait_s < 0) | (wait_s > _LONGEST_RESPONSE_S)) & used
    job_min = (rows["cleared"] - rows["dispatched"].fillna(rows["received"])) / 60
    units = rows.assign(
        on_scene=rows["on_scene"].mask(implausible),
        busy_min=job_min.where(job_min.between(0, LONGEST_JOB_MIN)),
        priority=rows["level"],
        pressed_late=rows["pressed_late"] & ~implausible,
    )
    ranked = _first_arrival_first(units, used)
    incident = units["incident"].to_numpy()[ranked]
    starts = np.flatnonzero(np.diff(incident, prepend=-1))

    def first_with(wanted: pd.Series) -> Ints:
        """Each incident's first row that has it, or else its first row."""
        place = np.where(wanted.to_numpy()[ranked], np.arange(len(ranked)), len(ranked))
        found = np.minimum.reduceat(place, starts)
        return np.asarray(ranked[np.where(found < len(ranked), found, starts)])

    def over_units(combine: np.ufunc, field: str) -> np.ndarray:
        return np.asarray(combine.reduceat(units[field].to_numpy()[ranked], starts))

    carrying = (units["at_hospital"].notna() | (units["transported"] == 1)) & used
    carrier = first_with(carrying if carrying.any() else units["left_scene"].notna())
    row_for = dict.fromkeys(_TRANSPORT, carrier) | {"zone": first_with(units["zone"] != "")}
    row_for |= dict.fromkeys(("lat", "lon"), first_with(units["lat"].notna()))
    units["timed"], units["busy_min"] = units["busy_min"].notna(), units["busy_min"].fillna(0)
    combined = {field: over_units(np.minimum, field) for field in ("received", "clock", "priority")}
    timed = over_units(np.logical_or, "timed")
    combined["busy_min"] = np.where(timed, over_units(np.add, "busy_min"), np.nan)
    combined["units"] = np.diff(starts, append=len(ranked))

    first = ranked[starts]
    order = np.lexsort((first, combined["received"]))
    columns = {
        field: combined[field][order]
        if field in combined
        else units[field].array.take(row_for.get(field, first)[order])
        for field in _FIELDS
    }
    incidents = pd.DataFrame(
        columns, pd.Index(incident[starts][order], name="incident"), copy=False
    )
    incidents["response_min"] = (incidents["on_scene"] - incidents["received"]) / 60
    incidents["id"] = _distinct_ids(incidents["id"])

    warnings = []
    if implausible.any():
        example = rows.loc[implausible.idxmax()]
        warnings.append(
            f"In {counted(int(implausible.sum()), 'row')} (first: {example['file']}, row "
            f"{example['row']}) the arrival is before the call or over a day after it, and counts "
            "as not recorded."
        )
    return incidents, warnings


def _first_arrival_first(units: pd.DataFrame, used: Bools) -> Ints:
    """The positions of the rows in use, by incident and then by arrival, dispatch and unit."""
    ranked = np.flatnonzero(used)
    incident = units["incident"].to_numpy()
    ranked = ranked[np.argsort(incident[ranked], kind="stable")]
    shared = np.bincount(incident[ranked])[incident[ranked]] > 1
    keys = ["incident", "on_scene", "dispatched", "unit"]
    ranked[shared] = units[keys].iloc[ranked[shared]].sort_values(keys, kind="stable").index
    return ranked


def _distinct_ids(ids: pd.Series) -> pd.Series:
    """Number the incidents that have no id, and mark the later uses of a reused one."""
    if (blank := ids == "").any():
        numbers = pd.Series(pa.array(np.arange(1, len(ids) + 1)).cast(pa.string()), dtype="str")
        ids = ids.mask(blank, numbers.set_axis(ids.index))
    codes, distinct = pd.factorize(ids)
    if len(distinct) == len(ids):
        return ids
    use = ids.groupby(codes, sort=False).cumcount() + 1
    return ids.mask(use > 1, ids + " (" + use.astype("str") + ")")
