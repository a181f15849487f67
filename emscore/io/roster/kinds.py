"""What kind of thing a column holds, judged by its cells."""

import re
from collections.abc import Callable

import pandas as pd

from emscore.io.times.week import parse_days, parse_hours
from emscore.model.errors import InputError

_LIKE_A_TIME = r"(?i)\d:\d\d|\d ?[ap]m\b|\d{4} ?- ?\d{4}|^[012]?\d[03]0$|^(day|night)s?$"


def holds_small_numbers(cells: pd.Series) -> bool:
    return bool(cells[cells != ""].str.fullmatch(r"[1-9]?[0-9]([.,]0*)?").mean() >= 0.5)


def holds(cells: pd.Series, parse: Callable[[str], object]) -> bool:
    """Whether at least half of the cells with a letter or a digit are of this kind."""

    def fits(text: str) -> bool:
        try:
            return bool(parse(text))
        except (InputError, ValueError):
            return False

    filled = [text for text in cells.head(200) if re.search(r"\w", text) and text.lower() != "off"]
    return bool(filled) and 2 * sum(map(fits, filled)) >= len(filled)


def is_range(text: str) -> bool:
    return not text.isdigit() and bool(parse_hours(text))


def is_like_a_time(text: str) -> bool:
    return bool(re.search(_LIKE_A_TIME, text))


def is_days(text: str) -> bool:
    try:
        return len(text) > 2 and bool(parse_days(text))
    except InputError:
        return False
