"""The roads against the log: drives that were made in far less time than the roads allow."""

import numpy as np
import pandas as pd

from emscore.assembly.known_drives import recorded_drives
from emscore.model.errors import counted
from emscore.model.log import Log
from emscore.model.region import Region

_FEWEST_DRIVES, _LEAST_SHARE = 10, 0.01
_LEAST_FACTOR, _LEAST_GAP_MIN = 2.0, 5.0


def missing_link_warnings(region: Region, log: Log | None) -> list[str]:
    """A few quick drives start from wherever a unit happened to be, but not most of a zone's."""
    roads = region.roads
    if roads is None or log is None or all(base.status == "candidate" for base in region.bases):
        return []
    by_road = roads.minutes[region.base_nodes[region.bases_in_use]].min(axis=0)
    zone = log.calls.zone
    drives = pd.DataFrame({"recorded": recorded_drives(log), "road": by_road[zone], "zone": zone})
    drives = drives[(drives["recorded"] > 0) & ~(roads.far | roads.cut_off)[zone]]
    # Calibration mends a pace that is wrong everywhere.
    pace = np.fmin((drives["recorded"] / drives["road"]).median(), 1)
    of_zone = drives.groupby("zone")["recorded"]
    slow_min, road_min = of_zone.transform("quantile", 0.75), pace * drives["road"]
    odd = drives[
        (of_zone.transform("size") >= _FEWEST_DRIVES)
        & (road_min > np.maximum(_LEAST_FACTOR * slow_min, slow_min + _LEAST_GAP_MIN))
    ]
    if len(odd) <= _LEAST_SHARE * len(drives):
        return []
    return [
        f"The roads do not fit the log in {counted(odd['zone'].nunique(), 'zone')}, with "
        f"{len(odd) / len(drives):.0%} of its drives: ambulances get there in about "
        f"{odd['recorded'].median():.0f} min, where the roads take {odd['road'].median():.0f} from "
        "the nearest base. Look for a missing bridge or link, a wrong one-way street, or a base "
        "that is not listed."
    ]
