"""Which of the study's types of unit each row of the log is of."""

from collections.abc import Sequence

import pandas as pd

from emscore.io.log.headers import INCIDENT_WORDS
from emscore.io.log.screening import in_use, set_aside
from emscore.io.tables.columns import match_columns
from emscore.io.tables.reading import Table
from emscore.io.tables.values import plain_code
from emscore.model.errors import counted, some_of
from emscore.model.unit_types import ANY_AMBULANCE, UnitType, main_type

ALL_AMBULANCES = (
    "every row is taken as an ambulance. If some are not, keep only the ambulances with a row "
    "filter, or list the types of unit."
)


def unit_type_column(table: Table) -> str | None:
    """The column that tells several kinds of unit apart, if there is one."""
    header = match_columns(table, {"type": INCIDENT_WORDS["unit_type"]}).get("type")
    return header if header and len(set(table.cells[header].unique()) - {""}) > 1 else None


def unit_type_warnings(table: Table) -> list[str]:
    """A fire department's export lists its engines beside its ambulances."""
    if (header := unit_type_column(table)) is None:
        return []
    kinds = some_of(table.cells[header].value_counts().index)
    return [f"{table.name}: {header!r} lists {kinds}, and {ALL_AMBULANCES}"]


def number_types(rows: pd.DataFrame, types: Sequence[UnitType]) -> list[str]:
    """Adds `need`, and sets aside the rows that no unit of the study could take.

    Returns a warning of codes that no type lists.
    """
    rows["need"] = ANY_AMBULANCE
    if not any(each.codes for each in types) and len(types) == 1:
        return []
    written, main = rows["unit_type"], main_type(types)
    if (written == "").all():
        return []
    known = {plain_code(word): index for index, each in enumerate(types) for word in each.words}
    # A main type with no codes of its own takes whatever the others leave.
    unlisted = ANY_AMBULANCE if types[main].codes else main
    numbers = {each: known.get(plain_code(each), unlisted) for each in written.unique()}
    rows["need"] = written.map(numbers | {"": main}).astype("int64")
    strangers = written[in_use(rows) & (rows["need"] < 0)].value_counts()
    set_aside(rows, rows["need"] < 0, "Unit type '" + written + "' is not among those listed")
    is_sent = in_use(rows)
    for index, each in enumerate(types):
        if not each.transports:
            is_sent = is_sent & ((rows["need"] != index) | each.goes_to(rows["level"].to_numpy()))
    set_aside(
        rows,
        ~rows["incident"].isin(rows["incident"][is_sent]),
        "Only a first responder went, of a type that is not sent to this priority",
    )
    if strangers.empty:
        return []
    return [
        f"No type of unit lists {some_of(strangers.index)}, which sets aside "
        f"{counted(int(strangers.sum()), 'row')}. Add each code to a type, or leave it out with "
        "the row filter."
    ]
