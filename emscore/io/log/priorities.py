"""A log's priority codes as the numbers 1, 2, 3 and so on, with 1 the most urgent."""

import re
from collections.abc import Iterable, Mapping, Sequence

from emscore.io.tables.values import plain_code
from emscore.model.errors import InputError

_NEMSIS = {"2305001": 1, "2305003": 2, "2305005": 3, "2305007": 4}
_DETERMINANTS = ("echo", "delta", "charlie", "bravo", "alpha", "omega")
_SCALES = (
    ("purple", "red", "amber", "orange", "yellow", "green", "blue"),
    _DETERMINANTS,
    (
        *("critical", "life threatening", "immediate", "emergency", "emergent", "hot", "high"),
        *("serious", "urgent", "medium", "moderate", "less urgent", "lower acuity", "low"),
        *("non life threatening", "non emergency", "non emergent", "non urgent", "non acute"),
        *("cold", "routine", "scheduled"),
    ),
    ("a0", "a1", "a2", "b", "b1", "b2"),
)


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
    numbers = {code: number for code in plain.values() if (number := _number(code)) is not None}
    if numbers and not all(1 <= number <= 9 for number in numbers.values()):
        ranks = sorted(set(numbers.values()))
        numbers = {code: ranks.index(number) + 1 for code, number in numbers.items()}
    others = sorted(set(plain.values()) - numbers.keys())
    scale = max(_SCALES, key=lambda scale: len(set(scale) & set(others)))
    # One letter in common with a scale is chance: B does not come before A.
    if len(set(scale) & set(others)) > (scale is _SCALES[-1]):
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
    return _number(plain) is not None or any(plain in scale for scale in _SCALES)


def _plain(code: str) -> str:
    """A triage determinant such as 09E01 is as urgent as its letter."""
    if determinant := re.fullmatch(r"\d\d?[- ]?([edcbao])[- ]?\d\d?[a-z]?", code.lower()):
        return next(name for name in _DETERMINANTS if name[0] == determinant[1])
    return re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", plain_code(code))


def _number(code: str) -> int | None:
    if code in _NEMSIS:
        return _NEMSIS[code]
    prefix = "p|c|cat|category|pri|prio|priorit\\w+|code|level"
    match = re.fullmatch(rf"(?:{prefix})?[ _-]?([0-9]{{1,7}})(?:\W.*)?", code)
    return int(match[1]) if match else None
