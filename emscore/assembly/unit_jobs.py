"""The log as each unit lived it: one row per job, with how long the unit had been free."""

import numpy as np
import pandas as pd

from emscore.io.log.importing import ImportedLog
from emscore.io.log.incidents import LONGEST_JOB_MIN
from emscore.io.tables.values import look_up
from emscore.model.region import Region


def unit_jobs(imported: ImportedLog, region: Region) -> pd.DataFrame:
    """By unit and then time. `start_min` and `end_min` count from the receipt of the `call`.

    `call` indexes the incidents, and `base` the region's bases (or is -1). `idle_min` is NaN for
    a unit's first job, and for a row with no unit. `is_first` marks the unit that led the call.
    """
    rows, incidents = imported.used, imported.incidents
    call = incidents.index.get_indexer(pd.Index(rows["incident"]))
    start = rows["dispatched"].fillna(rows["en_route"]).fillna(rows["received"]).to_numpy() / 60
    end = rows["cleared"].to_numpy() / 60
    end = np.where((end >= start) & (end <= start + LONGEST_JOB_MIN), end, np.nan)
    by_id = look_up(rows["station"], [base.id for base in region.bases])
    by_name = look_up(rows["station"], [base.name for base in region.bases])
    unit = pd.factorize(rows["unit"].mask(rows["unit"] == ""), sort=True)[0]
    jobs = pd.DataFrame(
        {
            "call": call,
            "unit": unit,
            "base": np.where(by_id >= 0, by_id, by_name),
            "is_first": (rows["unit"].array == incidents["unit"].array[call]),
            "start_min": start,
            "end_min": end,
        }
    ).iloc[np.lexsort((start, unit))]
    latest = jobs["end_min"].fillna(jobs["start_min"]).groupby(jobs["unit"]).cummax()
    idle_min = jobs["start_min"] - latest.groupby(jobs["unit"]).shift()
    jobs["idle_min"] = idle_min.where(jobs["unit"] >= 0)
    received_min = incidents["received"].to_numpy()[jobs["call"]] / 60
    jobs[["start_min", "end_min"]] -= received_min[:, None]
    return jobs.reset_index(drop=True)


def of_first_units(jobs: pd.DataFrame, calls: int) -> pd.DataFrame:
    """One row per call, in their order."""
    first = jobs[jobs["is_first"]].drop_duplicates("call")
    return first.set_index("call").reindex(range(calls))
