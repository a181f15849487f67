"""A given matrix laid over the region's nodes, with the legs that it leaves out filled in."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from emscore.model.arrays import Bools, Floats, Ints
from emscore.travel.distance import DistanceModel, order_for

_CELLS_AT_A_TIME = 1_000_000


def blocks(size: int) -> Iterator[slice]:
    """Rows of a square table, a few at a time: a whole copy may take a gigabyte."""
    step = max(1, _CELLS_AT_A_TIME // size)
    return (slice(first, first + step) for first in range(0, size, step))


def laid_over(table: Floats, row: Ints, column: Ints) -> Floats:
    """[from node, to node], given each node's row and column of the table, or -1."""
    is_large = order_for(len(row)) == "F"
    minutes: Floats = table.T[np.ix_(column, row)].T if is_large else table[np.ix_(row, column)]
    minutes[row < 0], minutes[:, column < 0] = np.nan, np.nan
    return minutes


def mirror(minutes: Floats) -> None:
    """Where a drive is given one way only, make the way back the same."""
    for rows in blocks(len(minutes)):
        np.copyto(minutes[rows], minutes[:, rows].T.copy(), where=np.isnan(minutes[rows]))


def estimate_gaps(minutes: Floats, model: DistanceModel, xy_m: Floats, radius_m: Floats) -> bool:
    """Fill in from distance, at the typical speed of the rest. Returns whether anything was."""

    def estimate(rows: slice) -> Floats:
        squared = cdist(xy_m[rows], xy_m, "sqeuclidean") + radius_m[rows, None] ** 2 + radius_m**2
        return model.minutes(np.sqrt(squared))

    placed = np.isfinite(xy_m[:, 0])
    if not any(
        np.isnan(minutes[rows][placed[rows]][:, placed]).any() for rows in blocks(len(xy_m))
    ):
        return False
    ratios = []
    for rows in blocks(len(minutes)):
        given, estimated = minutes[rows], estimate(rows)
        comparable = (given > 0) & np.isfinite(given) & (estimated > 0)
        ratios.append(given[comparable] / estimated[comparable])
    if not any(map(len, ratios)):
        return False
    scale = np.median(np.concatenate(ratios), overwrite_input=True)
    mirror(minutes)
    is_filled = False
    for rows in blocks(len(minutes)):
        gaps = np.isnan(minutes[rows]) & placed[rows, None] & placed
        np.copyto(minutes[rows], scale * estimate(rows), where=gaps)
        is_filled |= bool(gaps.any())
    return is_filled


def part_islands(minutes: Floats) -> None:
    """Make it no route between places that no chain of given drives joins, so none is estimated."""
    island = np.full(len(minutes), -1)
    for seed in range(len(minutes)):
        frontier = [seed] if island[seed] < 0 else []
        island[frontier] = seed
        while frontier:
            node = frontier.pop()
            joined: Bools = np.isfinite(minutes[node]) | np.isfinite(minutes[:, node])
            reached = np.flatnonzero(joined & (island < 0))
            island[reached] = seed
            frontier += reached.tolist()
    for rows in blocks(len(minutes)):
        minutes[rows][island[rows, None] != island] = np.inf
