"""Where bases and zones both count from 1: is row 2 of the matrix base 2, or zone 2?"""

import numpy as np

from emscore.assembly.notes import Notes
from emscore.io.matrix import Matrix
from emscore.io.settings import MatrixBases
from emscore.model.arrays import Floats, Ints

_READINGS: dict[MatrixBases, str] = {
    "rows": "its rows are the bases, and its columns the zones",
    "columns": "its columns are the bases, and its rows the zones",
    "zones": "its rows and columns are both the zones",
}
_LABELS = {"rows": "Its rows", "columns": "Its columns", "zones": "Neither: it has only zones"}
_MOST_JUDGED = 300


def where_bases_are(
    matrix: Matrix,
    zone_index: Ints,
    namesake: Ints,
    home: Ints,
    given: MatrixBases | None,
    notes: Notes,
) -> MatrixBases:
    """For the bases that have a zone's id: that zone, and the one where they stand (or -1)."""
    if not len(namesake):
        return "zones"
    guess, is_clear = _guess(matrix.minutes, zone_index, namesake, home)
    if matrix.is_settled:
        guess, is_clear = "zones", guess == "zones"
    if given or guess != "zones" or (home != namesake).any():
        labels = {text: key for key, text in _LABELS.items()}
        notes.offer("Bases in the matrix", "travel.matrix_bases", _LABELS[guess].lower(), labels)
    if given is None and (guess != "zones" or not is_clear):
        notes.warnings.append(
            f"Bases and zones share ids, such as {matrix.ids[zone_index[namesake[0]]]!r}, so "
            f"{matrix.file_name} can be read in more than one way. It was taken that "
            f"{_READINGS[guess]}. Confirm or change that on the Data page, or with matrix_bases "
            "under [travel]; or give the bases ids of their own."
        )
    return given or guess


def _guess(table: Floats, zone_index: Ints, namesake: Ints, home: Ints) -> tuple[MatrixBases, bool]:
    """The shortest drive from a place is to the zone where it stands."""
    step = len(namesake) // _MOST_JUDGED + 1
    namesake, home = namesake[::step], home[::step]
    own = zone_index[namesake]
    sides: dict[MatrixBases, Floats] = {
        "rows": table[np.ix_(own, zone_index)],
        "columns": table[np.ix_(zone_index, own)].T,
    }
    filled = {key: np.mean(~np.isnan(times)) for key, times in sides.items()}
    sides = {
        key: times for key, times in sides.items() if filled[key] >= 0.9 * max(filled.values())
    }
    if not any(filled.values()) or (home == namesake).all():
        return "zones", True
    as_zones = min(_misfit(times, namesake) for times in sides.values())
    as_bases = {key: _misfit(times, home) for key, times in sides.items()}
    side = min(as_bases, key=as_bases.__getitem__)
    if (home < 0).all():
        is_square = len(sides) == 2
        return (side, False) if as_zones > (0.25 if is_square else 0) else ("zones", True)
    homes = zone_index[home[home >= 0]]
    lacks_homes = np.isnan((table if side == "rows" else table.T)[homes]).all(axis=1).any()
    if as_bases[side] < as_zones - 0.05 or (len(sides) == 1 and lacks_homes):
        return side, False
    return "zones", as_zones < 0.25 and (len(sides) == 2 or as_zones < as_bases[side])


def _misfit(times: Floats, zone: Ints) -> float:
    """The mean share of a row's drives that are shorter than the one to that zone."""
    times, zone = times[zone >= 0], zone[zone >= 0]
    if not len(zone):
        return 1.0
    # A 0 elsewhere may stand for no route.
    shorter = (times < times[np.arange(len(zone)), zone][:, None]) & (times > 0)
    return float(shorter.sum(axis=1).mean() / max(times.shape[1] - 1, 1))
