"""An incident's number makes sense if it groups the rows that agree on time and place."""

import re

import numpy as np
import pandas as pd

from emscore.io.log.choice.readings import UNNAMED, Choice, Reading
from emscore.io.log.headers import INCIDENT_WORDS, LOOSE_ID, PERSONAL
from emscore.io.log.numbering import Neighbours, number_incidents
from emscore.io.tables.columns import named_like
from emscore.io.tables.headers import words

_SAME_CALL_S = 30 * 60


def id_candidates(choice: Choice) -> dict[str, int]:
    """Each header that could number the incidents, with its rank."""
    spare, sample = choice.spare("id"), choice.sample
    named = named_like(sample.whole, INCIDENT_WORDS["id"])
    ranks = {header: rank for header, rank in named.items() if header in spare}
    for header in spare:
        if header in ranks or re.search(PERSONAL, words(header)):
            continue
        codes = sample.text(header)
        is_code = codes.str.fullmatch(r"[\w#/-]*\d[\w#/-]*").mean() > 0.9
        if is_code and len(codes) / 40 < codes.nunique() < len(codes):
            ranks[header] = UNNAMED + (not re.search(LOOSE_ID, words(header)))
    return ranks


def choose_id(choice: Choice, rows: pd.DataFrame) -> None:
    """`rows` is the sample's received, lat, lon, zone and unit."""
    if "id" in choice.given or rows["received"].isna().all():
        return
    least = max(3, 0.02 * len(rows))
    ranks = id_candidates(choice) | {"": UNNAMED - 1}
    tried = {header: rows.assign(id=choice.sample.text(header), source=0) for header in ranks}
    wrong = {header: _joins_strangers(each, ranks[header]) for header, each in tried.items()}
    joined = {header: _further_units(each) for header, each in tried.items() if not wrong[header]}
    readings = []
    for header, rank in ranks.items():
        faults = []
        if wrong[header]:
            faults = [f"{header!r} is the same for calls at different times and places"]
        elif joined[header] <= max(joined.values()) - least:
            faults = [f"{header!r} differs for units sent to one time and place"]
        if rank < UNNAMED or not faults:
            readings.append(Reading({"id": header}, rank, faults))
    choice.take("the incident number", readings, lambda first, second: False)


def _joins_strangers(rows: pd.DataFrame, rank: int) -> bool:
    """Two agencies may share their numbers; a dispatcher's id, or 2.0093E+08, is shared by many."""
    pairs = Neighbours(rows[rows["id"] != ""])
    shared, strangers = pairs.share_number.sum(), pairs.are_strangers.sum()
    if rank >= UNNAMED:
        # An address or a postcode comes again at the same place, and a count by chance.
        close = pairs.share_number & (pairs.wait_s <= _SAME_CALL_S) & ~pairs.have_moved
        return bool(close.sum() < 0.9 * pairs.have_one_id.sum())
    return bool(strangers >= max(3, 0.3 * shared) and rows["id"].nunique() < 0.2 * len(rows))


def _further_units(rows: pd.DataFrame) -> int:
    """How many rows join an earlier one's incident, and are not of the same unit."""
    rows = rows.assign(incident=number_incidents(rows))
    again = rows.duplicated(["incident", "unit"]) & (rows["unit"] != "")
    return int(np.sum(rows.duplicated("incident") & ~again))
