"""Which column could hold which field, judged by the words of its header and by its values."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from emscore.io.positions import degrees, holds_positions
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table
from emscore.io.tables.values import numbers, sample_of

ValueTest = Callable[[pd.Series], bool]


def match_columns(
    table: Table,
    patterns: Mapping[str, list[str]],
    given: Mapping[str, str] | None = None,
    barred: Collection[str] = (),
    tests: Mapping[str, ValueTest] | None = None,
) -> dict[str, str]:
    """Field to header. `given` is taken as it is; an empty header there leaves a field out."""
    columns, tests = dict(given or {}), POSITION_TESTS if tests is None else tests
    for field, choices in patterns.items():
        if field not in columns:
            named = named_like(table, choices, {*columns.values(), *barred})
            fits = tests.get(field, lambda cells: True)
            columns[field] = next((header for header in named if fits(table.cells[header])), "")
    return {field: header for field, header in columns.items() if header}


def named_like(
    table: Table, patterns: Sequence[str], taken: Collection[str] = ()
) -> dict[str, int]:
    """The headers that fit any of the patterns, and the first that each fits, in that order."""
    ranks: dict[str, int] = {}
    for rank, pattern in enumerate(patterns):
        for header in table.headers:
            if header not in taken and re.search(pattern, words(header)):
                ranks.setdefault(header, rank)
    return ranks


def find_header(table: Table, wanted: str) -> str | None:
    """The header that the planner means, forgiving case and spacing."""
    if wanted in table.headers:
        return wanted
    return next((header for header in table.headers if words(header) == words(wanted)), None)


def has_position(columns: Mapping[str, str]) -> bool:
    forms = ({"lat", "lon"}, {"x", "y"}, {"rounded_lat", "rounded_lon"}, {"location"}, {"zone"})
    return any(form <= columns.keys() for form in forms)


def position_by_values(table: Table, spare: list[str], columns: dict[str, str]) -> list[str]:
    """Take the only two columns of degrees as `columns`' latitude and longitude, and say so."""
    found = [header for header in spare if holds_degrees(table.cells[header])]
    if len(found) != 2:
        return []
    columns["lat"], columns["lon"] = found
    return [
        f"{table.name}: {found[0]!r} was taken as the latitude and {found[1]!r} as the longitude. "
        "Check the map."
    ]


def share_of(cells: pd.Series, test: Callable[[pd.Series], object]) -> float:
    """Of a sample of the filled cells, the share that pass; NaN for an empty column."""
    sample = sample_of(cells)
    return float(np.mean(np.asarray(test(sample)))) if len(sample) else np.nan


def holds_numbers(cells: pd.Series) -> bool:
    return not share_of(cells, lambda sample: np.isfinite(numbers(sample))) <= 0.5


def holds_degrees(cells: pd.Series) -> bool:
    """A 0 stands for no position, and so speaks neither for nor against."""
    sample = sample_of(cells)
    sample = sample[~sample.str.fullmatch(r"0([.,]0*)?")]
    return bool(sample.str.fullmatch(r"-?\d{1,3}[.,]\d{3,}").mean() > 0.8)


def _holds_coordinates(cells: pd.Series) -> bool:
    # Agencies mask the position of sensitive calls with a word, and there may be many.
    return not share_of(cells, lambda sample: np.isfinite(degrees(sample))) <= 0.1


POSITION_TESTS: dict[str, ValueTest] = {
    **dict.fromkeys(("lat", "lon", "x", "y"), _holds_coordinates),
    "location": holds_positions,
}
