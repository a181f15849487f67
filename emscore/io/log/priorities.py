"""A log's priority codes as the numbers 1, 2, 3 and so on, with 1 the most urgent."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from emscore.io.tables.values import blanked, plain_code
from emscore.model.errors import InputError

_NEMSIS = {"2305001": 1, "2305003": 2, "2305005": 3, "2305007": 4}
# Response modes run from emergent (01) to non-emergent (05); upgraded to emergent (07) is second.
_NEMSIS |= {"2223007": 2223002}
_DUTCH = r"a[012]|[bc][12]?"
_DETERMINANTS = ("echo", "delta", "charlie", "bravo", "alpha", "omega")
_SCALES = (
    ("purple", "red", "amber", "orange", "yellow", "green", "blue"),
    _DETERMINANTS,
    (
        *("critical", "life threatening", "immediate", "emergency", "emergent", "hot", "high"),
        *("lights and sirens", "upgraded", "downgraded", "no lights or sirens"),
        *("serious", "urgent", "medium", "moderate", "less urgent", "lower acuity", "low"),
        *("non life threatening", "non emergency", "non emergent", "non urgent", "non acute"),
        *("cold", "routine", "scheduled"),
    ),
)
# The ways in which a longer text holds a code; only the first is beyond doubt.
_WITHIN = (
    r"(?i)\b(priority|prio|pri|category|cat)[ .:#_-]{0,2}\d\b",
    r"(?i)\b\d\d?[- ]?[edcbao][- ]?\d\d?[a-z]?\b",
    r"^\d\b",
    r"\b(A[012]|[BC][12]|B)\b",
    r"(?i)\b(p|c|code)[ -]?\d\b",
    rf"(?i)\b({'|'.join((*_SCALES[0], *_DETERMINANTS))})\b(?!\W*\d)",
)


def priority_codes(cells: pd.Series, listed: Sequence[Sequence[str]] | None) -> pd.Series:
    """Whole cells where the planner has listed such, and otherwise any code within them."""
    cells, named = blanked(cells), {plain_code(code) for codes in listed or [] for code in codes}
    is_listed = named and any(plain_code(cell) in named for cell in cells.unique())
    return cells if is_listed else codes_within(cells)


def codes_within(cells: pd.Series, *, plainly: bool = False) -> pd.Series:
    """'Priority 2' for 'Chest pain (Priority 2)', if most cells hold a code among other words."""
    place, texts = pd.factorize(cells)
    counts = np.bincount(place)
    ways = [
        np.array([found[0] if (found := re.search(pattern, text)) else "" for text in texts])
        for pattern in _WITHIN[: 1 if plainly else None]
    ]
    codes = max(ways, key=lambda each: counts[each != ""].sum())
    found = codes[codes != ""]
    # One text for each code is a label, which the planner knows it by.
    are_labels = len(set(found)) == len(found) and not plainly
    if are_labels or counts[codes != ""].sum() <= 0.6 * counts[texts != ""].sum():
        return cells
    return pd.Series(pd.array(codes, dtype="str").take(place), cells.index)


def listed_priorities(groups: Sequence[Sequence[str]], codes: Iterable[str]) -> dict[str, int]:
    """The number of each code that `groups`, most urgent first, lists."""
    numbers: dict[str, int] = {}
    for number, group in enumerate(groups, 1):
        for code in group:
            if numbers.setdefault(plain_code(code), number) != number:
                raise InputError(f"The priority code {code!r} is listed twice. Keep one of them.")
    return {code: numbers[plain_code(code)] for code in codes if plain_code(code) in numbers}


def guess_priorities(codes: Iterable[str]) -> dict[str, int]:
    """Numbered codes (2, C2, Priority 2) keep their number; others go by their usual order."""
    plain = {code: _plain(code) for code in codes}
    dutch = sorted({code for code in plain.values() if re.fullmatch(_DUTCH, code)})
    if any(code.startswith("a") for code in dutch):  # Elsewhere, C1 is category 1.
        order = [*dutch, *sorted(set(plain.values()).difference(dutch))]
        return {code: order.index(plain[code]) + 1 for code in plain}
    numbers = {code: number for code in plain.values() if (number := _number(code)) is not None}
    if numbers and not all(1 <= number <= 9 for number in numbers.values()):
        ranks = sorted(set(numbers.values()))
        numbers = {code: ranks.index(number) + 1 for code, number in numbers.items()}
    others = sorted(set(plain.values()) - numbers.keys())
    scale = max(_SCALES, key=lambda scale: len(set(scale) & set(others)))
    others.sort(key=lambda code: scale.index(code) if code in scale else len(scale))
    first_free = max(numbers.values(), default=0) + 1
    numbers |= {code: number for number, code in enumerate(others, first_free)}
    return {code: numbers[plain[code]] for code in plain}


def priority_groups(numbers: Mapping[str, int]) -> list[list[str]]:
    """The codes of each priority in use, most urgent first."""
    levels = sorted(set(numbers.values()))
    return [[code for code in numbers if numbers[code] == level] for level in levels]


def is_known_code(code: str) -> bool:
    """Whether its place in the order is more than a guess from the alphabet."""
    plain = _plain(code)
    is_listed = any(plain in scale for scale in _SCALES) or re.fullmatch(_DUTCH, plain)
    return bool(is_listed) or _number(plain) is not None


def _plain(code: str) -> str:
    """A triage determinant such as 09E01 is as urgent as its letter."""
    if determinant := re.fullmatch(r"\d\d?[- ]?([edcbao])[- ]?\d\d?[a-z]?", code.lower()):
        return next(name for name in _DETERMINANTS if name[0] == determinant[1])
    if changed := re.search("upgraded|downgraded", code.lower()):
        return changed[0]
    plain = re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", plain_code(code))
    plain = re.sub(r"^([abc])[ -](\d)$", r"\1\2", plain)
    # A remark may follow, as in 'Emergent (Immediate Response)'.
    stem = re.sub(r" (\(\D*\)|- \D*)$", "", plain)
    return stem if any(stem in scale for scale in _SCALES) else plain


def _number(code: str) -> int | None:
    prefix = "p|c|cat|category|pri|prio|priorit\\w+|code|level"
    match = re.fullmatch(rf"(?:{prefix})?[ _-]?([0-9]{{1,7}})(?:\W.*)?", code)
    return _NEMSIS.get(match[1], int(match[1])) if match else None
