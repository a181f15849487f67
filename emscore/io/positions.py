"""Positions from latitude and longitude, grid coordinates or text, as WGS 84 degrees."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyproj

from emscore.io.questions import AmbiguityError, Question
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table
from emscore.io.tables.values import numbers, sample_of
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import InputError, counted

FORMS = (("lat", "lon"), ("location",), ("y", "x"), ("rounded_lat", "rounded_lon"))
"""The fields of each way to give a position. The last may be in degrees or on a grid."""
_KM_PER_DEGREE = 111.2
_FEWEST_TO_FIT = 15
_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_ANGLE = r"""[NSEW]? ?\d+(?:\.\d+)? ?°?(?: ?[\d.]+ ?['\x{2032}])?(?: ?[\d.]+ ?(?:"|''|\x{2033}))?"""
_CLOSE = r"\s*[)\]]?\s*$"
# Each spelling of a pair, and whether it has the longitude first.
_PAIRS = (
    (rf"^[(\[]?\s*(?P<a>-?\d+\.\d+),\s*(?P<b>-?\d+\.\d+){_CLOSE}", False),
    (rf"(?i)point ?z? ?\(\s*(?P<a>{_NUMBER})[\s,]+(?P<b>{_NUMBER})", True),
    (rf"coordinates\W+?\[\s*(?P<a>{_NUMBER}),\s*(?P<b>{_NUMBER})", True),
    (rf"(?is)\blat\w*\W+?(?P<a>{_NUMBER}).*\bl(?:on|ng)\w*\W+?(?P<b>{_NUMBER})", False),
    (rf"(?P<a>[-+]?\d+\.\d+)\s*[,;/| ]\s*(?P<b>[-+]?\d+\.\d+){_CLOSE}", False),
    (rf"^[(\[]?\s*(?P<a>-?\d+,\d{{2,}})(?:\s*[;/| ]|, )\s*(?P<b>-?\d+,\d{{2,}}){_CLOSE}", False),
    (rf"^[(\[]?\s*(?P<a>\d{{5,8}})\s*[,; ]\s*(?P<b>\d{{5,8}}){_CLOSE}", False),
    (rf"^(?P<a>{_ANGLE} ?[NS])[,; ]*(?P<b>{_ANGLE} ?[EW])$", False),
)
_SEXAGESIMAL = (
    r"(?i)^(?P<before>[-NSEW]?) ?(?P<d>\d+(?:[.,]\d+)?)(?:[°º d]+(?P<m>\d\d?(?:[.,]\d+)?)"
    r"""(?:['\x{2032}\x{2019} ]+(?P<s>\d\d?(?:[.,]\d+)?))?)?[°º'"\x{2032}\x{2033}\x{201d} ]*"""
    r"(?P<after>[NSEW]?)$"
)

# A code, or PROJ terms. Any other definition could name a file or an address to be read.
_SYSTEM = r"(?i)\s*((\w+: ?)?\d+|\w+:\w+|(\+(?!init|file|\w*grids)\w+(=[-\w.,]+)?(\s+|$))+)\s*"


@dataclass(frozen=True, eq=False)
class Positions:
    lat_lon: Floats
    """[row, 2]; NaN where the row has no usable position."""
    warnings: tuple[str, ...] = ()


def coordinate_system(crs: str) -> pyproj.CRS:
    try:
        system = pyproj.CRS.from_user_input(crs) if re.fullmatch(_SYSTEM, crs) else None
    except pyproj.exceptions.CRSError:
        system = None
    if system is None or not (system.is_projected or system.is_geographic):
        raise unknown_grid(f"Unknown coordinate system {crs!r}.")
    return system


def unknown_grid(message: str) -> AmbiguityError:
    return AmbiguityError(
        f"{message} Give its EPSG code: --crs EPSG:27700 (say), crs in a study file, or "
        "'Coordinate system' on the Data page.",
        Question(
            f"{message} What is its EPSG code? The British National Grid, say, is EPSG:27700. "
            "Whoever keeps your maps will know it.",
            typed_setting="crs",
        ),
    )


def degrees(cells: pd.Series, decimal_mark: str | None = None) -> Floats:
    """Numbers, and also angles such as 1.866W and 52°27'23"N."""
    values = numbers(cells, decimal_mark)
    if (rest := np.isnan(values) & (cells != "").to_numpy()).any():
        parts = _extract(cells[rest], _SEXAGESIMAL)
        d, m, s = (numbers(parts[name]) for name in "dms")
        marked = cells[rest].str.contains(r"(?i)[°º'NSEW]")
        sign = np.where((parts["before"] + parts["after"]).str.contains("(?i)[-SW]"), -1, 1)
        angle = sign * (d + np.nan_to_num(m) / 60 + np.nan_to_num(s) / 3600)
        values[rest] = np.where(marked, angle, np.nan)
    return values


def holds_positions(cells: pd.Series) -> bool:
    """Whether most of a sample of filled cells are a pair of coordinates or a WKT point."""
    sample = sample_of(cells, 100)
    return len(sample) > 0 and np.isfinite(_from_text(sample)[0]).all(axis=1).mean() > 0.5


def read_positions(table: Table, columns: Mapping[str, str], crs: str | None) -> Positions:
    """Each row's position, from the first of the mapped `FORMS` that gives it one."""
    warnings: list[str] = []
    lat_lon = np.full((len(table.cells), 2), np.nan)
    for form in FORMS:
        if set(form) <= columns.keys() and (absent := np.isnan(lat_lon[:, 0])).any():
            pairs = written_pairs(table, {field: columns[field] for field in form})
            if form == ("lat", "lon") or (form != ("y", "x") and not is_grid(pairs)):
                found = _checked_degrees(pairs[absent], table.name, warnings)
            elif crs or absent.all():
                found = _from_grid(pairs[absent, ::-1], crs, table.name, warnings)
            else:
                found = _beside_known(pairs, lat_lon, table.name, warnings)[absent]
            lat_lon[absent] = found
            if form == FORMS[-1] and (rounded := int(np.isfinite(found[:, 0]).sum())):
                warnings.append(
                    f"{table.name}: the exact position is withheld in {counted(rounded, 'row')}, "
                    f"and {columns[form[0]]!r} and {columns[form[1]]!r} stand in for it."
                )
    return Positions(lat_lon, tuple(warnings))


def written_pairs(table: Table, columns: Mapping[str, str]) -> Floats:
    """[row, 2]: north and east from the columns of one form, in the units of the file."""
    if (header := columns.get("location")) is not None:
        pairs, east_first = _from_text(table.cells[header])
        east_first |= bool(re.search(r"\b(lon|long|lng|longitude) ?lat|\bx ?y\b", words(header)))
        return without_stand_ins(
            np.where(east_first[:, None] | is_grid(pairs), pairs[:, ::-1], pairs)
        )
    form = next(form for form in FORMS if form[0] in columns)
    mark = None if form == ("lat", "lon") else table.decimal_mark
    axes = [degrees(table.cells[columns[field]], mark) for field in form]
    return without_stand_ins(np.column_stack(axes))


def is_grid(pairs: Floats) -> bool:
    return _mostly(np.abs(pairs).max(axis=1) > 360, pairs)


def kilometres(first: Floats, second: Floats) -> Floats:
    """Roughly, between positions in degrees."""
    north, east = (first - second).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(second[..., 0]))
    return np.asarray(np.hypot(north, east) * _KM_PER_DEGREE)


def fitted_degrees(grid: Floats, lat_lon: Floats) -> Floats | None:
    """An unnamed grid's positions in degrees, if the rows that have both show one smooth rule."""
    both = np.flatnonzero(np.isfinite(grid[:, 0]) & np.isfinite(lat_lon[:, 0]))
    if len(both) < _FEWEST_TO_FIT:
        return None
    both = both[:: len(both) // 5000 + 1]
    a, b = ((grid - np.median(grid[both], axis=0)) / 1e4).T
    terms = np.column_stack([np.ones(len(grid)), a, b, a * a, a * b, b * b])
    fitted: Floats = terms @ np.linalg.lstsq(terms[both], lat_lon[both])[0]
    return fitted if np.quantile(kilometres(fitted[both], lat_lon[both]), 0.9) < 1 else None


def _beside_known(pairs: Floats, lat_lon: Floats, name: str, warnings: list[str]) -> Floats:
    """Further positions, for a file that has degrees in other rows and names no grid."""
    if not is_grid(pairs):
        return _checked_degrees(pairs, name, [])
    if not (lacking := int((np.isnan(lat_lon[:, 0]) & np.isfinite(pairs[:, 0])).sum())):
        return lat_lon
    if (fitted := fitted_degrees(pairs, lat_lon)) is not None:
        return np.where((np.abs(fitted) <= [90, 180]).all(axis=1, keepdims=True), fitted, np.nan)
    warnings.append(
        f"{name}: the only position in {counted(lacking, 'row')} is on a grid that is not named. "
        "To use it, give its coordinate system on the Data page or with --crs."
    )
    return lat_lon


def _extract(cells: pd.Series, pattern: str) -> dict[str, pd.Series]:
    """`Series.str.extract` at Arrow's speed; empty where the pattern does not match."""
    found = pc.extract_regex(pa.chunked_array(pa.array(cells, pa.large_string())), pattern)
    return {
        group.name: pd.Series(column.fill_null(""), dtype="str")
        for group, column in zip(found.type, found.flatten(), strict=True)
    }


def _from_text(cells: pd.Series) -> tuple[Floats, Bools]:
    """The two numbers of each cell in the order written, and where the longitude is the first."""
    text = cells.str.replace("\u2212", "-")
    pairs, lon_first = np.full((len(cells), 2), np.nan), np.zeros(len(cells), dtype=bool)
    for pattern, is_lon_first in _PAIRS:
        if (rest := np.isnan(pairs[:, 0]) & (text != "").to_numpy()).any():
            found = _extract(text[rest], pattern)
            pairs[rest] = np.column_stack([degrees(found["a"]), degrees(found["b"])])
            lon_first[rest] = is_lon_first
    return pairs, lon_first


def without_stand_ins(pairs: Floats) -> Floats:
    """Dispatch systems write 0, 0 or -1, -1 or 999, 999 for a call that was never placed."""
    a, b = pairs.T
    absent = np.isnan(a) | np.isnan(b) | ((a == b) & ((a % 1 == 0) | (np.abs(a) >= 99)))
    for axis in (a, b):
        # Near Greenwich or the equator, one 0 may be meant.
        if (zero := axis == 0).any() and not (np.abs(axis[~zero]) < 0.05).any():
            absent |= zero & ~zero[~absent].all()
    return np.where(absent[:, None], np.nan, pairs)


def _mostly(condition: Bools, pairs: Floats) -> bool:
    present = np.isfinite(without_stand_ins(pairs)[:, 0])
    return bool(present.any() and condition[present].mean() > 0.5)


def _checked_degrees(pairs: Floats, name: str, warnings: list[str]) -> Floats:
    pairs = without_stand_ins(pairs)
    size = np.abs(pairs)
    swapped = (size[:, 0] > 90) & (size[:, 0] <= 180) & (size[:, 1] <= 90)
    if swapped.any():
        warnings.append(
            f"{name}: latitude and longitude were swapped in {int(swapped.sum()):,} of the rows, "
            "and have been put right."
        )
        pairs = np.where(swapped[:, None], pairs[:, ::-1], pairs)
        size = np.abs(pairs)
    impossible = (size[:, 0] > 90) | (size[:, 1] > 180)
    if impossible.any() and _mostly(impossible, pairs):
        lat, lon = pairs[impossible][0]
        raise InputError(
            f"{name}: {lat:.10g}, {lon:.10g} is no latitude and longitude. If the decimal points "
            "were lost, export the file again. If these are grid coordinates, map the columns "
            "to x and y and give their coordinate system."
        )
    return np.where(impossible[:, None], np.nan, pairs)


def _from_grid(xy: Floats, crs: str | None, name: str, warnings: list[str]) -> Floats:
    system = coordinate_system(crs) if crs else None
    # A study's grid may be that of its other files, so small numbers are degrees all the same.
    if not _mostly(np.abs(xy).max(axis=1) > 180, xy) and not _is_local(xy, system):
        if (system is None or system.is_projected) and np.isfinite(xy).any():
            warnings.append(f"{name}: x was read as longitude and y as latitude. Check the map.")
        return _checked_degrees(xy[:, ::-1], name, warnings)
    if system is None or not system.is_projected:
        raise unknown_grid(
            f"{name}: x and y are grid coordinates, and their coordinate system is not known."
        )
    lat_lon = _projected_back(without_stand_ins(xy), system)
    if _mostly(~_in_area_of_use(lat_lon, system), xy):
        unit = system.axis_info[0].unit_name
        raise unknown_grid(
            f"{name}: read as {system.name}, most positions lie outside the area that it is made "
            f"for. Are x and y swapped, or in another unit than the {unit}, or in another "
            "coordinate system?"
        )
    return lat_lon


def _is_local(xy: Floats, system: pyproj.CRS | None) -> bool:
    """Whether small numbers are metres beside the grid's origin, since as degrees they are not."""
    if system is None or not system.is_projected:
        return False
    return not _mostly(_in_area_of_use(xy[:, ::-1], system), xy)


def _projected_back(xy: Floats, system: pyproj.CRS) -> Floats:
    try:
        to_degrees = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise unknown_grid(f"{system.name} is no coordinate system for the Earth.") from error
    # Lists, because pyproj takes an array of one element for a scalar.
    lon, lat = to_degrees.transform(xy[:, 0].tolist(), xy[:, 1].tolist())
    lat_lon = np.column_stack([lat, lon])
    return np.where(np.isfinite(lat_lon), lat_lon, np.nan)


def _in_area_of_use(lat_lon: Floats, system: pyproj.CRS) -> Bools:
    lat, lon = lat_lon.T
    if (area := system.area_of_use) is None:
        return np.asarray(np.isfinite(lat))
    # Agencies stretch a grid somewhat beyond its edge, and a UTM zone over the next one.
    margin = 6 if system.utm_zone else 1.5
    span = (area.east - area.west) % 360 or 360
    inside = (lon - area.west + margin) % 360 <= span + 2 * margin
    return np.asarray(inside & (lat >= area.south - 1.5) & (lat <= area.north + 1.5))
