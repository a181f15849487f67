"""How much work the calls make for the fleet."""

import numpy as np

from emscore.model.log import Log
from emscore.model.operations import Operations
from emscore.model.region import Region


def mean_busy_units(region: Region, log: Log, operations: Operations) -> float:
    """The average number of ambulances busy on the training days.

    A call counts with its recorded time on task, or else as served from its nearest base.
    """
    calls = log.training_calls
    from_bases = region.base_minutes[region.bases_in_use]
    home = region.base_nodes[region.bases_in_use][from_bases.argmin(axis=0)][calls.zone]
    after_scene = region.transport_minutes(calls.zone, calls.hospital) + calls.handover_min
    modelled = calls.turnout_min + from_bases.min(axis=0)[calls.zone] + calls.scene_min
    modelled += np.where(calls.transported, after_scene, 0)
    is_reached = ~(from_bases.min(axis=0)[calls.zone] > region.longest_drive_min)
    recorded = log.busy_min[log.calls.day < log.first_test_day]
    busy_min = np.where(np.isnan(recorded), modelled, recorded)
    if not operations.dispatch_en_route:
        hospital = region.hospital_nodes(calls.zone, calls.hospital)
        end = np.where(calls.transported, hospital, calls.zone)
        back_min = region.minutes[end, home]
        busy_min += (
            np.where(back_min > region.longest_drive_min, 0, back_min) / operations.return_speed
        )
    return float(np.nansum(busy_min[is_reached]) / (60 * len(log.hours_covered(log.training_days))))
