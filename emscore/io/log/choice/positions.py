"""A log's positions make sense if they form a region, and no one point holds many of the calls."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import pairwise, product

import numpy as np
import pandas as pd

from emscore.io.log.choice.readings import UNNAMED, Choice, Reading
from emscore.io.log.headers import ELSEWHERE, INCIDENT_WORDS
from emscore.io.positions import (
    FORMS,
    fitted_degrees,
    is_grid,
    kilometres,
    read_positions,
    written_pairs,
)
from emscore.io.tables.columns import POSITION_TESTS, holds_degrees, named_like, share_of
from emscore.io.tables.headers import words
from emscore.model.arrays import Floats
from emscore.model.errors import InputError

_FIELDS = [field for form in FORMS for field in form]
_ROUNDED_WORDS = r"round|approx|generali[sz]|obfusc|anonym|fuzz|mask|centroid|\bblock\b"
_SPARSE = "place next to no call"
"""A fault in the main position, but not in one that fills its few gaps."""
_ROUNDED, _UNKNOWN_GRID = 10, 20
_FEWEST_CALLS, _WIDEST_REGION_KM, _SAME_PLACE_KM = 30, 1000, 0.25


@dataclass(frozen=True, eq=False, kw_only=True)
class _Located(Reading):
    pairs: Floats
    """In degrees, or else on a grid that is not known."""
    is_rounded: bool


def choose_position(choice: Choice, crs: str | None) -> None:
    """One form places the calls. Others that agree with it fill its gaps."""
    readings = [_located(choice, columns, rank, crs) for columns, rank in _named(choice)]
    if given := [each for each in readings if each.columns.keys() & choice.given.keys()]:
        best = given[0]
    else:
        if not any(np.isfinite(each.pairs).any() and not each.faults for each in readings):
            unnamed = (_located(choice, columns, UNNAMED, crs) for columns in _unnamed(choice))
            readings += [each for each in unnamed if not each.faults]
        if not readings:
            return
        readings = [_beside_rivals(each, readings) for each in readings]
        best = choice.take("the position of the call", readings, _are_apart)
    choice.set(dict.fromkeys(set(_FIELDS) - choice.given.keys(), "") | dict(best.columns))
    others = [each for each in readings if each is not best and each.rank < UNNAMED]
    for each in sorted(others, key=lambda each: -np.isfinite(each.pairs).sum()):
        is_sound = all(fault.endswith(_SPARSE) for fault in each.faults)
        if is_sound and not _are_apart(best, each):
            _add_stand_in(choice, each)


def _add_stand_in(choice: Choice, reading: _Located) -> None:
    columns = dict(reading.columns)
    if len(columns) == 2 and (reading.is_rounded or columns.keys() & choice.columns.keys()):
        columns = dict(zip(FORMS[-1], columns.values(), strict=True))
    if columns.keys().isdisjoint({*choice.columns, *choice.given}):
        choice.set(columns)


def _named(choice: Choice) -> Iterator[tuple[dict[str, str], int]]:
    """Each set of columns that is named as a position. A latitude takes its likest longitude."""
    table, spare = choice.sample.whole, choice.spare(*_FIELDS)
    for order, form in enumerate(FORMS[:-1]):
        named = [
            [
                header
                for header in named_like(table, INCIDENT_WORDS[field])
                if header in spare and POSITION_TESTS[field](table.cells[header])
            ]
            for field in form
        ]
        given = [choice.given.get(field) for field in form]
        groups = [[header] for header in named[0]] if len(form) == 1 else _paired(*named)
        if any(given):
            completed = [
                each or next(iter(found), "") for each, found in zip(given, named, strict=True)
            ]
            groups = [completed] * all(completed) + [g for g in groups if not {*g} & {*completed}]
        for headers in groups if "" not in given else []:
            spare = [header for header in spare if header not in headers]
            yield dict(zip(form, headers, strict=True)), order


def _paired(norths: list[str], easts: list[str]) -> list[list[str]]:
    """The likest names first, and then in the order of `norths`."""
    pairs: list[list[str]] = []
    for pair in sorted(product(norths, easts), key=lambda each: -_likeness(*each)):
        if pair[0] != pair[1] and not any({*pair} & {*taken} for taken in pairs):
            pairs.append(list(pair))
    return sorted(pairs, key=lambda pair: norths.index(pair[0]))


def _likeness(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second).ratio()


def _unnamed(choice: Choice) -> Iterator[dict[str, str]]:
    """Neighbouring columns of degrees, latitude first, or of grid metres, easting first."""
    cells = choice.sample.whole.cells
    spare = [each for each in choice.spare() if not re.search(rf"\b({ELSEWHERE})\b", words(each))]
    in_degrees = [header for header in spare if holds_degrees(cells[header])]
    for lat, lon in zip(in_degrees[::2], in_degrees[1::2], strict=False):
        if not {"lat", "lon"} & choice.given.keys():
            yield {"lat": lat, "lon": lon}
    on_grid = {
        header
        for header in spare
        if share_of(cells[header], lambda each: each.str.fullmatch(r"[1-9]\d{4,6}([.,]\d+)?")) > 0.8
    }
    for x, y in pairwise(spare):
        if {x, y} <= on_grid and not {"x", "y"} & choice.given.keys():
            yield {"y": y, "x": x}


def _located(choice: Choice, columns: Mapping[str, str], rank: int, crs: str | None) -> _Located:
    table = choice.sample.table
    pairs = written = written_pairs(table, columns)
    label = Reading(columns, rank).label
    is_rounded = _is_rounded(written) or bool(re.search(_ROUNDED_WORDS, words(label)))
    faults = []
    try:
        pairs = read_positions(table, columns, crs).lat_lon
    except InputError:
        if rank == UNNAMED or "lat" in columns:
            faults.append(f"{label} cannot be placed on the Earth")
        rank += _UNKNOWN_GRID
    faults += _region_faults(pairs, label)
    return _Located(
        columns, rank + _ROUNDED * is_rounded, faults, pairs=pairs, is_rounded=is_rounded
    )


def _region_faults(pairs: Floats, label: str) -> list[str]:
    placed = pairs[np.isfinite(pairs[:, 0])]
    if len(placed) <= 0.02 * len(pairs):
        return [f"{label} {_SPARSE}"]
    if not is_grid(placed):
        centre = np.quantile(placed, 0.5, axis=0, method="lower")
        is_whole = len(placed) > 5 and (placed % 1 == 0).all()
        if is_whole or np.median(kilometres(placed, centre)) > _WIDEST_REGION_KM:
            return [f"the positions in {label} do not form a region"]
    return []


def _beside_rivals(reading: _Located, readings: list[_Located]) -> _Located:
    """Of two forms that disagree, the one with far fewer points is of stations or hospitals."""

    def variety(each: _Located) -> float:
        placed = each.pairs[np.isfinite(each.pairs[:, 0])]
        return len(np.unique(placed, axis=0)) / max(len(placed), 1)

    rivals = (each for each in readings if not each.faults and _are_apart(reading, each))
    if any(variety(each) > 2 * variety(reading) for each in rivals):
        fault = f"{reading.label} give the same few points again and again, as stations would"
        return replace(reading, faults=[*reading.faults, fault])
    return reading


def _is_rounded(pairs: Floats) -> bool:
    """To 50 metres or more."""
    placed = pairs[np.isfinite(pairs[:, 0])]
    steps = (placed - placed[:1]) / (50 if is_grid(pairs) else 0.001)
    return len(placed) > 5 and bool(
        np.isclose(steps, steps.round(), rtol=0, atol=1e-6).mean() > 0.9
    )


def _are_apart(first: _Located, second: _Located) -> bool:
    """Whether two forms put one call in two places, or their calls in two regions."""
    if is_grid(first.pairs) and not is_grid(second.pairs):
        first, second = second, first
    both = np.isfinite(first.pairs[:, 0] + second.pairs[:, 0])
    if is_grid(second.pairs) and not is_grid(first.pairs):
        fitted = fitted_degrees(second.pairs, first.pairs)
        if fitted is None:
            return bool(both.sum() >= _FEWEST_CALLS)
        second = replace(second, pairs=fitted)
    a, b, allowed_km = first.pairs, second.pairs, _SAME_PLACE_KM
    if both.any():
        a, b = a[both], b[both]
        allowed_km *= 4 if first.is_rounded or second.is_rounded else 1
    elif np.isfinite(a).any() and np.isfinite(b).any():
        a, b, allowed_km = np.nanmedian(a, axis=0)[None], np.nanmedian(b, axis=0)[None], 100
    km = np.hypot(*(a - b).T) / 1000 if is_grid(a) else kilometres(a, b)
    return bool(np.median(km) > allowed_km)


def position_warnings(incidents: pd.DataFrame) -> list[str]:
    placed = incidents[["lat", "lon"]].dropna()
    if len(placed) < _FEWEST_CALLS:
        return []
    sample = placed.iloc[:: max(1, len(placed) // 20_000)]
    warnings = [
        f"{fault[0].upper()}{fault[1:]}. Check the columns, and the map."
        for fault in _region_faults(sample.to_numpy(), "the log's coordinates")
    ]
    if np.isclose(sample.round(2), sample, rtol=0, atol=1e-9).all(axis=1).mean() > 0.9:
        warnings.append(
            "The positions are rounded to two decimals or fewer, so a call may lie half a "
            "kilometre or more from where it is shown. Short drives will be inexact."
        )
    counts = sample.value_counts()
    # Among a few points, such as the centres of towns, only the largest can stand out.
    usual = counts.iloc[4 if len(counts) >= _FEWEST_CALLS else 1] if len(counts) > 1 else 0
    crowded = counts[(counts >= max(6, 0.04 * len(sample))) & (counts > 4 * usual)]
    for lat, lon in crowded.index:
        calls = int(((placed["lat"] == lat) & (placed["lon"] == lon)).sum())
        warnings.append(
            f"{calls:,} of the {len(placed):,} calls ({calls / len(placed):.0%}) lie at one and "
            "the same point. If it stands in for unknown or masked addresses, the demand there "
            "is false: filter those rows out."
        )
    if crowded.empty and len(sample) >= 100 and counts.iloc[0] > len(sample) / 12:
        warnings.append(
            f"The calls lie at only {len(counts):,} points, and one of them holds "
            f"{counts.iloc[0] / len(sample):.0%}. If these are stations or the centres of large "
            "areas, the drives will be wrong: give the position of each call."
        )
    return warnings
