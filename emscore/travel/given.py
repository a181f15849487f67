"""A given matrix laid over the region's nodes, with the legs that it leaves out filled in."""

from collections.abc import Sequence

import numpy as np

from emscore.io.matrix import Matrix
from emscore.io.tables.values import look_up
from emscore.model.arrays import Floats, Ints
from emscore.model.errors import InputError, some_of


def minutes_from_matrix(
    matrix: Matrix, node_ids: Sequence[str], zones: int, base_nodes: Ints, estimate: Floats
) -> tuple[Floats, list[str]]:
    """Minutes between all nodes, and the assumptions made.

    Base-to-zone times decide who is on time, so they must be given, in one direction at least.
    Other legs may come from `estimate`, scaled to agree with the matrix.
    """
    index = look_up(node_ids, matrix.ids)
    if len(absent := [node_ids[zone] for zone in range(zones) if index[zone] < 0]):
        raise InputError(
            f"{matrix.file_name} has no times for the zones {some_of(absent)}. "
            "Use the same ids in the matrix as in the zones file."
        )
    given = np.where((index >= 0)[:, None] & (index >= 0), matrix.minutes[index][:, index], np.nan)
    minutes = np.where(np.isnan(given), given.T, given)
    assumptions = []
    if np.isnan(given[base_nodes, :zones]).sum() > np.isnan(minutes[base_nodes, :zones]).sum():
        assumptions.append("Where the matrix gives a drive one way only, the way back is the same.")
    np.fill_diagonal(minutes, np.nan_to_num(minutes.diagonal()))
    if len(gaps := np.argwhere(np.isnan(minutes[base_nodes, :zones]))):
        base, zone = gaps[0]
        raise InputError(
            f"{matrix.file_name} lacks {len(gaps):,} of the times from a base to a zone, such as "
            f"from {node_ids[base_nodes[base]]!r} to {node_ids[zone]!r}. Add them; for a zone "
            "that cannot be reached, give a large number."
        )
    comparable = (given > 0) & (estimate > 0)
    if (np.isnan(minutes) & np.isfinite(estimate)).any() and comparable.any():
        scale = np.median(given[comparable] / estimate[comparable])
        minutes = np.where(np.isnan(minutes), scale * estimate, minutes)
        assumptions.append(
            "Drives that the matrix leaves out (between zones, or to hospital) are estimated "
            "from distance, at the matrix's typical speed."
        )
    return minutes, assumptions
