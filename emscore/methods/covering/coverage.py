"""A fleet's cover of a study's demand: the common ground of the covering models."""

import numpy as np

from emscore.demand.coverage import Coverage
from emscore.methods.fleet import Fleet, busy_fraction
from emscore.model.arrays import Bools, Ints
from emscore.model.errors import InfeasibleError
from emscore.model.standard import ON_TIME_TOLERANCE_MIN
from emscore.model.study import Study


def greedy_cover(coverage: Coverage, fleet: Fleet, busy: float, start: Ints | None = None) -> Ints:
    """An allocation made one unit at a time, by the largest gain and then the emptiest base."""
    counts = (fleet.least if start is None else start).copy()
    for _ in range(fleet.units - counts.sum()):
        gains = coverage.gains(counts, busy) - 1e-15 * counts
        counts[np.where(counts < fleet.most, gains, -1).argmax()] += 1
    return counts


def zones_in_reach(study: Study, fleet: Fleet) -> Bools:
    """[base, zone], by the strictest standard less the typical handling and turnout."""
    standard = study.strictest_standard
    reach_min = study.reach_min(standard)
    reaches: Bools = fleet.minutes <= reach_min + ON_TIME_TOLERANCE_MIN
    if not reaches[:, study.zone_demand > 0].any():
        raise InfeasibleError(
            f"No base reaches any call in time: after call handling and turnout, the standard of "
            f"{standard.minutes:g} min leaves {max(reach_min, 0):.1f} min to drive. Lengthen the "
            "standard, or start its clock later."
        )
    return reaches


def coverage_for(study: Study, fleet: Fleet) -> Coverage:
    return Coverage.of(zones_in_reach(study, fleet), study.zone_demand)


def greedy_start(study: Study, fleet: Fleet, start: Ints | None = None) -> Ints:
    """A sound allocation that takes no time: what a search starts from, and falls back on."""
    reaches = fleet.minutes <= study.reach_min(study.strictest_standard) + ON_TIME_TOLERANCE_MIN
    busy, _ = busy_fraction(study, fleet.units, None)
    return greedy_cover(Coverage.of(reaches, study.zone_demand), fleet, busy, start)


def reach_note(study: Study) -> str:
    standard = study.strictest_standard
    return (
        f"A zone counts as covered within {study.reach_min(standard):.1f} min of driving: the "
        f"{standard.minutes:g}-minute standard less typical call handling and turnout."
    )
