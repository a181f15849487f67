"""Bases, hospitals, zones and districts, from a table or a map layer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from emscore.io.files import File
from emscore.io.log.headers import POSITION_WORDS
from emscore.io.positions import read_positions
from emscore.io.tables.columns import has_position, match_columns, position_by_values
from emscore.io.tables.layers import is_layer, read_layer
from emscore.io.tables.reading import Table, read_table
from emscore.io.tables.sheets import one_sheet
from emscore.io.tables.values import amounts, blanked
from emscore.model.errors import InputError
from emscore.model.limits import MOST_DISTRICTS, MOST_ROWS, MOST_SITES, MOST_UNITS, check_limit

_STATUSES = {
    **dict.fromkeys(["", "existing", "open", "active", "current", "in use"], "existing"),
    **dict.fromkeys(["operational", "in service"], "existing"),
    **dict.fromkeys(["required", "fixed", "mandatory"], "required"),
    **dict.fromkeys(["candidate", "proposed", "potential", "new", "closed"], "candidate"),
    **dict.fromkeys(["planned", "future", "inactive"], "candidate"),
}
_OWN_NAMES = {
    "base": "base|station|site|post|facility",
    "hospital": "hospital|facility",
    "zone": "zone|post ?code|postal code|zip|zcta5?|plz|pcds?|pc4|tract|geo|cell",
    "district": "district|neighbou?rhood|nhood|ward|borough|area|region",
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
    "zone": {
        "weight": [
            r"^weight$",
            r"^(total |annual )?(demand|calls|call count|incidents)$",
            r"^(total )?pop(ulation)?( ?\d{4})?$",
        ],
        "district": [r"^district$"],
    },
}


@dataclass(frozen=True, eq=False)
class Places:
    file_name: str
    rows: pd.DataFrame
    """id, name, lat, lon, zone and outline, and the fields of the role; indexed by row number."""
    warnings: tuple[str, ...] = ()


def read_places(file: File, role: str, crs: str | None) -> Places:
    """`role` is base, hospital, zone or district. A place that cannot be read is an error."""
    table, shapes = read_layer(file, crs, role) if is_layer(file) else (read_table(file), None)
    if shapes is None:
        table = one_sheet(table, f"{role}s", _OWN_NAMES[role], lambda sheet: _lists(sheet, role))
        table = table.as_list()
    check_limit(table.name, len(table.cells), MOST_PLACES[role], f"{role}s", "Leave some out")
    if len(table.cells) == 0:
        raise InputError(f"{table.name} has no rows. List at least one {role} in it.")
    columns = match_columns(table, _words(role))
    rows = pd.DataFrame(index=table.cells.index)
    for field in ("id", "name", "zone", "district", "status"):
        rows[field] = table.cells[columns[field]] if field in columns else ""
    rows[["zone", "district"]] = rows[["zone", "district"]].apply(blanked)
    warnings = list(table.notes)
    if shapes is None:
        if not has_position(columns):
            spare = [header for header in table.headers if header not in columns.values()]
            warnings += position_by_values(table, spare, columns)
        positions = read_positions(table, columns, crs)
        rows[["lat", "lon"]], rows["outline"] = positions.lat_lon, None
        warnings += positions.warnings
    else:
        rows[["lat", "lon"]], rows["outline"] = _centres_and_outlines(shapes.to_numpy())
    for field in ("units", "capacity", "weight"):
        given = field in columns
        rows[field] = amounts(table, columns[field], whole=field != "weight") if given else np.nan
    check_limit(table.name, rows["units"].sum(), MOST_UNITS, "units", "Check the column of units")
    rows["status"] = _statuses(rows["status"], table.name)
    _identify(rows, table, role)
    return Places(table.name, rows, tuple(warnings))


def _lists(sheet: Table, role: str) -> bool:
    columns = match_columns(sheet, _words(role))
    return has_position(columns) or (role == "zone" and "id" in columns)


def _words(role: str) -> dict[str, list[str]]:
    own = _OWN_NAMES[role]
    positions = {key: value for key, value in POSITION_WORDS.items() if key != role}
    if "zone" in positions:
        positions["zone"] = positions["zone"][:2]
    return {
        **_OWN_FIELDS.get(role, {}),
        "name": [rf"^(({own}) ?)?name$", r"name\b|\b(label|title)\b"],
        "id": [
            r"^id$",
            rf"^({own}) ?(id|no|nr|num|number|code)$",
            rf"^({own})$",
            r"^(\w+ id|code)$",
        ],
        **positions,
    }


def _centres_and_outlines(shapes: np.ndarray) -> tuple[np.ndarray, list[object]]:
    shapes = shapely.make_valid(shapes)
    points, rows = shapely.get_coordinates(shapely.centroid(shapes), return_index=True)
    lat_lon = np.full((len(shapes), 2), np.nan)
    lat_lon[rows] = points[:, ::-1]
    return lat_lon, [shape if shape is not None and shape.area > 0 else None for shape in shapes]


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
        usable = [rows[field] for field in ("name", "zone") if _are_ids(rows[field])]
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


def _are_ids(cells: pd.Series) -> bool:
    return bool(cells.is_unique and (cells != "").all())


def _most_varied_text(table: Table) -> pd.Series | str:
    texts = [cells for _, cells in table.cells.items() if cells.str.contains("[A-Za-z]").all()]
    return max(texts, key=lambda cells: cells.nunique(), default="")
