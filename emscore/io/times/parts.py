"""The parts of each timestamp in a column, found by its shape.

With its digits made zeros, a column of a million timestamps has a handful of shapes, such as
'00 May 0000 00:00'. Each shape is matched once, and the digits are then picked out by position.
"""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd
import pyarrow as pa

from emscore.model.arrays import Bools, Floats, Ints

_MONTHS = (
    "jan ene gen|feb fev|mar mrt mrz maa|apr avr abr|may mai mei mag|jun juin giu|jul juil lug|"
    "aug aou ago|sep set|oct okt ott out|nov|dec dez dic"
)
_MONTH_NUMBERS = {
    name: number for number, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()
}
_HOURS_AHEAD = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_HOURS_AHEAD |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8}
_HOURS_AHEAD |= {"pdt": -7, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}

_NAME = r"[^\W\d_]{3,10}"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|[^\W\d_]{2,10}\.?,\s+)?"
_BETWEEN = r"(?:st|nd|rd|th|er)?(?:[-/.,\s]+(?:(?:of|de)\s)?|(?<!0)|(?!0))"
_DAY_AND_MONTH = rf"{_WEEKDAY}(?P<a>0000|00?|{_NAME}){_BETWEEN}(?P<b>00?|{_NAME})"
_DATE = rf"{_DAY_AND_MONTH}{_BETWEEN}(?P<c>0000|00?)\.?"
_ZONE = (
    rf"\s*(?P<zone>{'|'.join(_HOURS_AHEAD)})?"
    r"\s*(?:(?P<sign>[+-])(?P<ahead_h>00?):?(?P<ahead_m>00)?)?(?:\s*[(\[][^0]*[)\]])?"
)
_FRACTION = r"(?:[.,:](?P<fraction>0{1,6})0*)?"
_CLOCK = (
    rf"(?P<hour>00?)[:.h](?P<minute>00?)(?:[:.](?P<second>00?){_FRACTION})?"
    rf"\s*(?:(?P<half>[ap])\.?\s?m?\.?|uhr|hrs?|h)?{_ZONE}"
)
_PACKED_CLOCK = rf"(?P<hour>00)(?P<minute>00)(?:(?P<second>00){_FRACTION})?{_ZONE}"
_PACKED_DATE = r"(?P<a>0000)(?P<b>00)(?P<c>00)"
_THEN = r"(?:[t_\s,:@-]+(?:(?:at|um)\s)?)"
_PACKED = re.compile(rf"'?{_PACKED_DATE}(?:[t_\s-]?{_PACKED_CLOCK})?", re.IGNORECASE)
_SPELLINGS = [
    re.compile(f"'?{pattern}", re.IGNORECASE)
    for pattern in (
        rf"{_DATE}(?:{_THEN}{_CLOCK})?",
        _CLOCK,
        rf"{_DATE}{_THEN}{_PACKED_CLOCK}",
        rf"{_PACKED_DATE}{_THEN}{_CLOCK}",
        rf"{_DAY_AND_MONTH}\s+{_CLOCK}\s+(?P<c>0000)",
        rf"{_CLOCK}[,\s]+(?:on\s)?{_DATE}",
    )
]
_LONGEST = 80
_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)


class Order(IntEnum):
    NO_DATE = 0
    YEAR_FIRST = 1
    DAY_FIRST = 2
    MONTH_FIRST = 3
    DOUBTFUL = 4


@dataclass(frozen=True, eq=False)
class Parts:
    dates: pd.DataFrame
    """The distinct dates: the numbers a, b and c as written, their order, and a cell's text."""
    date_of_cell: Ints
    second: Floats
    """Of the day; NaN where the cell has no clock time."""
    offset_s: Floats
    matched: Bools
    """Cells that are spelt like a date or a time, and whose time is a possible one."""


def split_stamps(cells: pd.Series) -> Parts:
    if not cells.str.isascii().all():
        cells = cells.str.normalize("NFKC")
    column = _Shapes(cells)
    matches = column.matches
    order = column.spread([_order(match) for match in matches])
    a, b = (
        column.digits(name) + column.spread([_month(_group(match, name)) for match in matches])
        for name in "ab"
    )
    codes, keys = pd.factorize(((order * 10_000 + a) * 100 + b) * 10_000 + column.digits("c"))
    example = np.zeros(len(keys), dtype=np.int64)
    example[codes[::-1]] = np.arange(len(codes))[::-1]
    dates = pd.DataFrame(
        {
            "order": keys // 10**10,
            "a": keys // 10**6 % 10_000,
            "b": keys // 10_000 % 100,
            "c": keys % 10_000,
            "text": cells.iloc[example].to_numpy(),
        }
    )
    second, possible = _seconds(column)
    matched = column.spread([match is not None for match in matches]) & possible
    return Parts(dates, codes, second, _offsets(column), matched)


class _Shapes:
    def __init__(self, cells: pd.Series) -> None:
        text = pa.array(cells, pa.large_string())
        text = text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
        _, offsets, data = text.buffers()
        bounds = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
        written = data[bounds[0] : bounds[-1]].to_pybytes() + b"0" * 4 * _LONGEST
        bounds = bounds - bounds[0]
        buffers = [None, pa.py_buffer(bounds), pa.py_buffer(written.translate(_ZEROED))]
        shapes = pa.Array.from_buffers(text.type, len(text), buffers).dictionary_encode()
        self._bytes, self._starts = np.frombuffer(written, np.uint8), bounds[:-1]
        self._shape_of_cell = shapes.indices.to_numpy().astype(np.intp)
        self.matches = [_match(shape) for shape in shapes.dictionary.to_pylist()]

    def spread(self, by_shape: list[int] | list[float] | list[bool]) -> np.ndarray:
        """A value for each shape, as a value for each cell."""
        return np.asarray(np.array(by_shape or [0]).take(self._shape_of_cell))

    def digits(self, part: str) -> np.ndarray:
        """Each cell's number for this part, or 0 where it has none."""
        texts = [_group(match, part) for match in self.matches]
        widths = [len(text) if text.isdigit() else 0 for text in texts]
        value = np.zeros(len(self._starts), dtype=np.int32)
        if not any(widths):
            return value
        starts = [
            len(match.string[: match.start(part)].encode()) if match and width else 0
            for match, width in zip(self.matches, widths, strict=True)
        ]
        layouts = {(start, width) for start, width in zip(starts, widths, strict=True) if width}
        if len(layouts) == 1:  # The usual case, which needs no position for each cell.
            ((start, width),) = layouts
            for place in range(start, start + width):
                value *= 10
                value += self._bytes[place:].take(self._starts) - ord("0")
            return value if all(widths) else value * self.spread([each > 0 for each in widths])
        position, length = self._starts + self.spread(starts), self.spread(widths)
        for place in range(max(widths)):
            digit = self._bytes[place:].take(position) - ord("0")
            value = np.where(length > place, value * 10 + digit, value)
        return value


def _match(shape: str) -> re.Match[str] | None:
    if len(shape) > _LONGEST:
        return None
    # 12.35 is a number, and no time of day.
    spellings = [] if re.fullmatch(r"0+([.,]0+)?", shape) else _SPELLINGS
    return next(filter(None, (each.fullmatch(shape) for each in (_PACKED, *spellings))), None)


def _group(match: re.Match[str] | None, part: str) -> str:
    return (match.groupdict().get(part) or "").lower() if match else ""


def _month(name: str) -> int:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return _MONTH_NUMBERS.get(plain[:4]) or _MONTH_NUMBERS.get(plain[:3], 0)


def _order(match: re.Match[str] | None) -> int:
    a, b = _group(match, "a"), _group(match, "b")
    if not a:
        return Order.NO_DATE
    if a == "0000":
        return Order.YEAR_FIRST
    if not a.isdigit():
        return Order.MONTH_FIRST
    return Order.DOUBTFUL if b.isdigit() else Order.DAY_FIRST


def _seconds(column: _Shapes) -> tuple[Floats, Bools]:
    hour, minute, second = (column.digits(part) for part in ("hour", "minute", "second"))
    halves = [_group(match, "half") for match in column.matches]
    if any(halves):
        twelve_hour = column.spread([half != "" for half in halves]) & (hour <= 12)
        afternoon = column.spread([half == "p" for half in halves])
        hour = np.where(twelve_hour, hour % 12 + 12 * afternoon, hour)
    possible = (hour <= 24) & (minute < 60) & (second <= 60)
    timed = column.spread([_group(match, "hour") != "" for match in column.matches])
    seconds = np.where(timed & possible, hour * 3600 + minute * 60 + second, np.nan)
    if any(places := [len(_group(match, "fraction")) for match in column.matches]):
        seconds += column.digits("fraction") / column.spread([10.0**each for each in places])
    return seconds, possible


def _offsets(column: _Shapes) -> Floats:
    zones = [_HOURS_AHEAD.get(_group(match, "zone"), np.nan) * 3600.0 for match in column.matches]
    signs = [{"+": 1, "-": -1, "": 0}[_group(match, "sign")] for match in column.matches]
    if not any(signs):
        return column.spread(zones).astype(float)
    sign, ahead_s = column.spread(signs), column.digits("ahead_h") * 3600
    return np.where(
        sign != 0, sign * (ahead_s + column.digits("ahead_m") * 60), column.spread(zones)
    )
