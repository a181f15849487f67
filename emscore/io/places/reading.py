"""Bases, hospitals, zones and districts, from a table or a map layer."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from emscore.io.files import File
from emscore.io.places.columns import (
    OWN_NAMES,
    STATED_WEIGHT,
    Mentions,
    are_ids,
    as_ids,
    id_column,
    named_as_ids,
    named_as_weights,
    possible_weights,
    working_ids,
)
from emscore.io.places.outlines import centres, valid_shapes
from emscore.io.positions import read_positions
from emscore.io.questions import AmbiguityError, Question
from emscore.io.tables.columns import find_header, has_position, match_columns, position_by_values
from emscore.io.tables.headers import POSITION_WORDS, words
from emscore.io.tables.layers import is_layer, read_layer
from emscore.io.tables.reading import Table, read_table
from emscore.io.tables.sheets import one_sheet
from emscore.io.tables.values import amounts, blanked, in_one_spelling, numbers, whole_ids
from emscore.model.errors import InputError, counted, some_of
from emscore.model.limits import MOST_DISTRICTS, MOST_ROWS, MOST_SITES, MOST_UNITS, check_limit

_STATUSES = {
    **dict.fromkeys(["", "existing", "open", "active", "current", "in use"], "existing"),
    **dict.fromkeys(["operational", "in service"], "existing"),
    **dict.fromkeys(["required", "fixed", "mandatory"], "required"),
    **dict.fromkeys(["candidate", "proposed", "potential", "new", "closed"], "candidate"),
    **dict.fromkeys(["planned", "future", "inactive"], "candidate"),
}
# A zones file may be a table of postcodes, so the limit on zones is applied later.
MOST_PLACES = {
    "base": MOST_SITES,
    "hospital": MOST_SITES,
    "zone": MOST_ROWS,
    "district": MOST_DISTRICTS,
}
UNITS_WORDS = (
    r"^(current |number of |no of |num |n |total )?(unit|ambulance|vehicle)(s| count)"
    r"( today| on duty| assigned)?$"
)
_OWN_FIELDS = {
    "base": {
        "units": [UNITS_WORDS],
        "capacity": [r"^((\w+ )?(capacity|bays)|max(imum)? (units|ambulances|vehicles))$"],
        "status": [r"^status$"],
    },
    "zone": {"district": [r"^district$"]},
}


@dataclass(frozen=True, eq=False)
class Places:
    file_name: str
    rows: pd.DataFrame
    """id, name, lat, lon, zone and outline, and the fields of the role; indexed by row number."""
    warnings: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    """The headers that id and weight were read from."""
    alternatives: Mapping[str, list[str]] = field(default_factory=dict)
    """For each of those two, all the headers that would work."""
    is_settled: bool = False
    """Saved by a release that did not check it against the other files, and so used as then."""


@dataclass(frozen=True)
class Wanted:
    """What the study's settings and other files say of a list of places."""

    id: str | None = None
    weight: str | None = None
    mentions: Collection[Mentions] = ()
    has_log: bool = False


def read_places(file: File, role: str, crs: str | None, wanted: Wanted | None = None) -> Places:
    """`role` is base, hospital, zone or district. A place that cannot be read is an error."""
    table, shapes = read_layer(file, crs, role) if is_layer(file) else (read_table(file), None)
    if shapes is None or shapes.is_empty.all():  # A server's reply may have attributes only.
        shapes = None
        table = one_sheet(table, f"{role}s", OWN_NAMES[role], lambda sheet: _lists(sheet, role))
        table = table.as_list()
    check_limit(table.name, len(table.cells), MOST_PLACES[role], f"{role}s", "Leave some out")
    if len(table.cells) == 0:
        raise InputError(f"{table.name} has no rows. List at least one {role} in it.")
    wanted, warnings = wanted or Wanted(), list(table.notes)
    columns, rows = (
        _columns(table, role, is_layer=shapes is not None),
        pd.DataFrame(index=table.cells.index),
    )
    if shapes is None:
        if not has_position(columns):
            warnings += position_by_values(table, _spare(table, columns), columns)
        positions = read_positions(table, columns, crs)
        rows[["lat", "lon"]], rows["outline"] = positions.lat_lon, None
        warnings += positions.warnings
    else:
        valid = valid_shapes(shapes.to_numpy())
        rows[["lat", "lon"]] = centres(valid)
        rows["outline"] = [each if each is not None and each.area > 0 else None for each in valid]
    alternatives = _choose_columns(table, role, columns, wanted, warnings)
    for key in ("name", "zone", "district", "status"):
        rows[key] = whole_ids(table.cells[columns[key]]) if key in columns else ""
    rows[["zone", "district"]] = rows[["zone", "district"]].apply(blanked)
    for key in ("units", "capacity"):
        rows[key] = amounts(table, columns[key], whole=True) if key in columns else np.nan
    rows["weight"] = _weights(table, columns, wanted, warnings)
    check_limit(table.name, rows["units"].sum(), MOST_UNITS, "units", "Check the column of units")
    rows["status"] = _statuses(rows["status"], table.name)
    rows["id"] = as_ids(table, columns["id"]) if "id" in columns else ""
    _identify(rows, table, role)
    key = "name" if role == "district" else "district"
    rows[key], several = in_one_spelling(rows[key])
    warnings += [f"{table.name}: {some_of(each)} were taken as one district." for each in several]
    chosen = {key: header for key, header in columns.items() if key in ("id", "weight")}
    return Places(table.name, rows, tuple(warnings), chosen, alternatives)


def _lists(sheet: Table, role: str) -> bool:
    has_ids = role == "zone" and bool(named_as_ids(sheet.headers, role))
    return has_ids or has_position(_columns(sheet, role, is_layer=False))


def _columns(table: Table, role: str, *, is_layer: bool) -> dict[str, str]:
    patterns = {
        **_OWN_FIELDS.get(role, {}),
        "name": [rf"^(({OWN_NAMES[role]}) ?)?name$", r"name\b|\b(label|title)\b"],
        **{key: POSITION_WORDS[key] for key in ("lat", "lon", "x", "y")},
        "zone": [] if role == "zone" else POSITION_WORDS["zone"][:2],
    }
    columns = match_columns(table, patterns)
    # Any column may hold positions as text, so they are looked for only where some are lacking.
    degrees = [numbers(table.cells[columns[key]]) for key in ("lat", "lon") if key in columns]
    if is_layer or (len(degrees) == 2 and (np.abs(degrees) > 0).all()):
        return columns
    return match_columns(table, {"location": POSITION_WORDS["location"]}, columns)


def _spare(table: Table, columns: Mapping[str, str]) -> list[str]:
    return [header for header in table.headers if header not in columns.values()]


def _choose_columns(
    table: Table, role: str, columns: dict[str, str], wanted: Wanted, warnings: list[str]
) -> dict[str, list[str]]:
    """Add id and weight to `columns`, and return the headers that would work for each."""
    spare, alternatives = _spare(table, columns), {}
    if role == "zone":
        alternatives["weight"] = possible_weights(table, spare)
        if wanted.weight:
            columns["weight"] = _given(table, "weight", wanted.weight, alternatives["weight"])
        elif named := [h for h in named_as_weights(spare) if (blanked(table.cells[h]) != "").any()]:
            columns["weight"] = named[0]
        spare = [each for each in _spare(table, columns) if not named_as_weights([each])]
    name = columns.get("name")
    if role == "district":
        # A district may come in several pieces, so its ids need not be distinct.
        filled = (each for each in named_as_ids(spare, role) if (as_ids(table, each) != "").all())
        header = next(filled, None)
    else:
        if "zone" in columns:  # A 'Zone ID' may be a site's id as well as its place.
            spare += working_ids(table, named_as_ids([columns["zone"]], role))
        alternatives["id"] = working_ids(table, [*spare, *filter(None, [name])])
        if wanted.id:
            header = _given(table, f"{role}_id", wanted.id, alternatives["id"])
        else:
            header, doubts = id_column(table, role, spare, name, wanted.mentions)
            warnings += doubts
    if header:
        columns["id"] = header
    return alternatives


def _given(table: Table, key: str, header: str, working: list[str]) -> str:
    if found := find_header(table, header):
        return found
    answers = {each: {"places": {key: each}} for each in working[:12]}
    raise AmbiguityError(
        f"{table.name} has no column {header!r}, which {key} under [places] names. "
        f"Choose among {some_of(working or table.headers, 12)}.",
        Question(
            f"{table.name} has no column {header!r}. Which takes its place?",
            {**answers, "Let emscore choose": {"places": {key: None}}},
        ),
    )


def _weights(
    table: Table, columns: dict[str, str], wanted: Wanted, warnings: list[str]
) -> np.ndarray | float:
    if (header := columns.get("weight")) is None:
        return np.nan
    is_stated = words(header) == STATED_WEIGHT
    is_idle = wanted.weight == "" or (wanted.has_log and not wanted.weight and not is_stated)
    try:
        weights = amounts(table, header)
    except InputError:
        if not is_idle:
            raise
        del columns["weight"]
        return np.nan
    if is_stated:
        return weights
    # A census leaves the count of a lake or a park blank.
    if (blanks := int(np.isnan(weights).sum())) and not is_idle:
        warnings.append(
            f"{table.name}: {header!r} is blank in {counted(blanks, 'zone')}, taken as 0."
        )
    return np.nan_to_num(weights)


def _statuses(cells: pd.Series, name: str) -> pd.Series:
    statuses = blanked(cells).str.normalize("NFKC").str.lower().str.rstrip(".").map(_STATUSES)
    if len(unknown := cells[statuses.isna()]):
        raise InputError(
            f"{name}, row {unknown.index[0]}: unknown status {unknown.iloc[0]!r}. "
            "Use existing, required or candidate."
        )
    return statuses


def _identify(rows: pd.DataFrame, table: Table, role: str) -> None:
    """Fill in ids and names from each other, or from the order of the rows."""
    numbered = pd.Series(np.arange(1, len(rows) + 1), index=rows.index).astype("str")
    if (rows["id"] == "").all():
        if role == "district" and (rows["name"] == "").all():
            rows["name"] = _most_varied_text(table)
        usable = [rows[key] for key in ("name", "zone") if are_ids(rows[key])]
        rows["id"] = usable[0] if usable else numbered
    if len(blank := rows.index[rows["id"] == ""]):
        raise InputError(f"{table.name}, row {blank[0]}: this {role} has no id. Give it one.")
    # A district may come in several pieces.
    if role != "district" and len(again := rows["id"][rows["id"].duplicated()]):
        raise InputError(
            f"{table.name}, row {again.index[0]}: the id {again.iloc[0]!r} is used twice. "
            f"Give each {role} its own id."
        )
    rows["name"] = rows["name"].mask(rows["name"] == "", rows["id"])


def _most_varied_text(table: Table) -> pd.Series | str:
    texts = [cells for _, cells in table.cells.items() if cells.str.contains("[A-Za-z]").all()]
    return max(texts, key=lambda cells: cells.nunique(), default="")
