"""The numbers that routing tools write where there is no route: 99999 and the like, and 0."""

import re
from itertools import pairwise

import numpy as np
from scipy.spatial.distance import cdist

from emscore.assembly.matrix.layout import Layout
from emscore.model.arrays import Bools, Floats
from emscore.travel.given import blocks

_LIMITS_OF_INTEGERS = (2**15 - 1, 2**16 - 1)
BEYOND_ANY_UNIT = 1e8
_MOST_MARKS = 4
# A table in whole minutes may give 0 for a drive this long, and one in bands for a longer one.
_NEXT_DOOR_M, _NEXT_DOOR_MIN, _UNLIKE_MIN = 2000, 1.5, 3
_FEWEST_TO_SHOW_BANDS = 100


def large_marks(written: Floats) -> list[float]:
    """Telltale numbers that stand well above all the drives."""
    top: list[tuple[float, int]] = []
    while len(top) <= _MOST_MARKS:
        below = written < (top[-1][0] if top else BEYOND_ANY_UNIT)
        if (value := float(np.max(written, where=below, initial=0))) == 0:
            break
        top.append((value, int(np.count_nonzero(written == value))))
        if not (_is_nines(value) or _is_round(value)):
            break
    marks: list[float] = []
    for rank, ((value, count), (lower, _)) in enumerate(pairwise(top), 1):
        if _is_nines(value) and value > 100:
            stands_out = value > 1.5 * lower or count > 2 or value > 9000
        else:
            stands_out = value > (3 if count > 1 else 10) * lower
        if stands_out:
            marks = [each for each, _ in top[:rank]]
    return marks


def _is_nines(value: float) -> bool:
    return bool(re.fullmatch(r"99+(\.9+)?|9998|88{3,}", f"{value:.12g}"))


def _is_round(value: float) -> bool:
    return value in _LIMITS_OF_INTEGERS or bool(re.fullmatch(r"10{3,}", f"{value:.12g}"))


def false_zeros(minutes: Floats, layout: Layout, *, is_known: bool) -> Bools | None:
    """[from node, to node]: each 0 between places that are apart. None if there are none.

    `is_known` says that the planner uses 0 for no route.
    """
    zeros = minutes == 0
    np.fill_diagonal(zeros, False)
    band_min = _band_min(layout.from_bases(minutes))
    for rows in blocks(len(zeros)):
        if zeros[rows].any():
            home = layout.home[rows, None]
            zeros[rows] &= (home != layout.home) | (home < 0)
            zeros[rows] &= ~(
                cdist(layout.xy_m[rows], layout.xy_m) < max(_NEXT_DOOR_M, 1000 * band_min)
            )
    if not zeros.any():
        return None
    is_false = is_known or layout.has_positions or _cannot_be_true(zeros, minutes, layout, band_min)
    return zeros if is_false else None


def _band_min(minutes: Floats) -> float:
    """5 for a table in bands of five minutes, and otherwise 1."""
    drives = minutes[(minutes > 0) & np.isfinite(minutes)]
    is_banded = len(drives) >= _FEWEST_TO_SHOW_BANDS and not (drives % drives.min()).any()
    return max(1.0, float(drives.min())) if is_banded else 1.0


def _cannot_be_true(zeros: Bools, minutes: Floats, layout: Layout, band_min: float) -> bool:
    """With no positions: places that are no time apart are as far as each other from the rest."""
    for node in np.flatnonzero(zeros.any(axis=0) | zeros.any(axis=1))[:2000]:
        group = np.append(np.flatnonzero(zeros[node] | zeros[:, node])[:50], node)
        times = np.where(np.isnan(minutes[group]), minutes[:, group].T, minutes[group])
        times[~((times > 0) & np.isfinite(times))] = np.nan
        others = np.delete(times, group, axis=1)
        others = others[:, np.isfinite(others).sum(axis=0) > 1]
        spread = np.fmax.reduce(others) - np.fmin.reduce(others)
        crowd = (group[:-1] < layout.zones).sum() - (times[-1] <= _NEXT_DOOR_MIN * band_min).sum()
        is_alike = len(spread) > 0 and spread.max() == 0
        if (len(spread) and np.median(spread) > max(_UNLIKE_MIN, band_min)) or (
            crowd > 1 and not is_alike
        ):
            return True
    return False
