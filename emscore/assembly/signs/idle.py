"""A fleet with so little to do that the log is probably not all of its work."""

from emscore.assembly.job_times import ambulance_plan
from emscore.demand.load import mean_busy_units
from emscore.model.study import Study

# A few units may be kept for cover however quiet their area, but hardly a large fleet.
_LEAST_BUSY, _LARGE_FLEET, _SMALL_FLEET = 0.12, 8, 3


def idle_fleet_warning(study: Study) -> str | None:
    if study.log is None:
        return None
    units = ambulance_plan(study).mean_units
    busy = mean_busy_units(study.region, study.log, study.operations)
    least = _LEAST_BUSY * min(units / _LARGE_FLEET, 1)
    if units < _SMALL_FLEET or not busy < least * units:
        return None
    return (
        f"The fleet is implausibly idle: the log's calls keep its {units:.0f} units busy for "
        f"{busy / units:.1%} of their time. If the log is an extract, or leaves out some of their "
        "work, simulated units are free too often and fewer will seem to be enough. Use the whole "
        "log, or correct the number of units."
    )
