"""Timestamps in their usual spellings, as the clock time written and its offset from UTC."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from emscore.io.questions import AmbiguityError, Question
from emscore.io.tables.values import blanked, numbers, sample_of
from emscore.io.times.parts import Order, Parts, split_stamps
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import InputError

DAY_S = 86_400
_SPREADSHEET_DAYS_TO_1970 = 25_569
_DATES_BEYOND_CHANCE = 12


class DateOrderError(AmbiguityError):
    """A file's dates fit both the day first and the month first."""


@dataclass(frozen=True, eq=False)
class Stamps:
    """One column of timestamps. Each part is NaN where the cell lacks it."""

    day: Floats
    """Days since 1970-01-01."""
    second: Floats
    """Of the day."""
    offset_s: Floats
    """Ahead of UTC."""
    unreadable: Bools

    @property
    def clock_s(self) -> Floats:
        return self.day * DAY_S + self.second

    @property
    def are_dates(self) -> bool:
        """Databases write a date as its midnight, and some then turn that midnight into UTC."""
        second = np.nan_to_num(self.second[np.isfinite(self.day)])
        if not second.any():
            return len(second) > 2
        usual = np.isin(
            (second - np.quantile(second, 0.5, method="lower") + 3600) % DAY_S, (0, 3600, 7200)
        )
        return len(second) >= _DATES_BEYOND_CHANCE and (usual & (second % 900 == 0)).mean() > 0.95


def rough_stamps(cells: pd.Series, day_first: bool | None = None) -> Stamps:
    """With the order of dates not known: day first, unless the month first reads more."""
    parts = split_stamps(cells)
    readings = [_assemble(cells, parts, day_first=day_first is not False)]
    if day_first is None and readings[0].unreadable[parts.matched].any():
        readings.append(_assemble(cells, parts, day_first=False))
    return min(readings, key=lambda stamps: int(stamps.unreadable.sum()))


def looks_like(cells: pd.Series) -> str:
    """'stamp', 'date', 'clock', 'blank' or 'other', by what most of a sample of cells hold."""
    sample = sample_of(cells)
    if sample.empty:
        return "blank"
    stamps = rough_stamps(sample)
    dated, timed = np.isfinite(stamps.day), np.isfinite(stamps.second)
    if stamps.unreadable.mean() > 0.5:
        return "other"
    if not (dated | timed).any():
        return "blank"
    if stamps.are_dates and (not np.nan_to_num(stamps.second).any() or 0 in stamps.offset_s):
        return "date"
    shares = {"stamp": dated & timed, "date": dated & ~timed, "clock": timed & ~dated}
    return max(shares, key=lambda kind: shares[kind].mean())


def parse_stamps(
    columns: Mapping[str, pd.Series], day_first: bool | None, file_name: str
) -> tuple[dict[str, Stamps], bool | None, list[str]]:
    """One file's time columns, whether their day comes first (if that matters), and notes."""
    parts = {name: split_stamps(cells) for name, cells in columns.items()}
    notes: list[str] = []
    dates = pd.concat([part.dates for part in parts.values()])
    if _has_short_year_first(dates):
        notes.append(f"{file_name}: dates such as 24-05-09 were read as year, month and day.")
        for part in parts.values():
            part.dates.loc[part.dates["order"] != Order.NO_DATE, "order"] = Order.YEAR_FIRST
    elif len(doubtful := dates[(dates["order"] == Order.DOUBTFUL) & (dates["a"] * dates["b"] > 0)]):
        _refuse_half_converted(dates, doubtful, file_name)
        day_first = _settle_order(doubtful, day_first, file_name, notes)
    stamps = {name: _assemble(columns[name], parts.pop(name), bool(day_first)) for name in columns}
    if any(((column.second > DAY_S) & np.isfinite(column.day)).any() for column in stamps.values()):
        notes.append(f"{file_name}: times such as 24:15 were read as just after the next midnight.")
    return stamps, day_first, notes


def _has_short_year_first(dates: pd.DataFrame) -> bool:
    """A log runs through more days than years, so in 24-05-09 the steadier number is the year."""
    dates = dates[dates["order"] != Order.NO_DATE]
    short = dates["order"].isin([Order.DOUBTFUL, Order.DAY_FIRST]) & dates["c"].between(1, 31)
    short &= dates["b"] <= 12
    return bool(short.all() and dates["c"].nunique() > dates["a"].nunique() + 1)


def _refuse_half_converted(dates: pd.DataFrame, doubtful: pd.DataFrame, file_name: str) -> None:
    """A spreadsheet set to the other order makes 09/05 5 September, and leaves 13/05 as text."""
    converted = dates[(dates["order"] == Order.YEAR_FIRST) & (dates["a"] > 1970)]
    left_as_text = (doubtful[["a", "b"]].max(axis=1) > 12).all()
    if left_as_text and converted["b"].nunique() > 1 and (converted["c"] <= 12).all():
        raise InputError(
            f"{file_name} has dates that a spreadsheet converted ({converted['text'].iloc[0]!r}) "
            f"beside others that it could not ({doubtful['text'].iloc[0]!r}), so day and month are "
            "swapped in some. Give the file as the dispatch system exported it."
        )


def _settle_order(
    dates: pd.DataFrame, day_first: bool | None, file_name: str, notes: list[str]
) -> bool:
    first, second = dates["a"], dates["b"]
    against = {
        True: dates["text"][second.between(13, 31) & (first <= 12)],
        False: dates["text"][first.between(13, 31) & (second <= 12)],
    }
    if day_first is not None:
        if len(against[day_first]) > len(against[not day_first]):
            said, other = ("day", "month") if day_first else ("month", "day")
            example = against[day_first].iloc[0]
            raise AmbiguityError(
                f"{file_name}: {example!r} cannot have the {said} first. "
                f"Choose {other} first (--{other}-first).",
                Question(
                    f"{example} in {file_name} cannot have the {said} first. Change the order?",
                    {f"Read the {other} first": {"incidents": {"day_first": not day_first}}},
                ),
            )
        return day_first
    if len(against[True]) and len(against[False]):
        raise InputError(
            f"{file_name} mixes day-first dates ({against[False].iloc[0]!r}) with month-first "
            f"dates ({against[True].iloc[0]!r}). Export it again with one date format, or choose "
            "an order (--day-first or --month-first) to set aside the rows that do not fit it."
        )
    if len(against[True]) or len(against[False]):
        return not len(against[True])
    if dates["text"].str.match(r"\d+\. ?\d+\.").all():
        notes.append(f"{file_name}: dates with dots were read as day.month.year.")
        return True
    if not len(unclear := dates[(first != second) & (first <= 12) & (second <= 12)]):
        return True
    example = unclear.iloc[0]
    a, b = int(example["a"]), int(example["b"])
    raise DateOrderError(
        f"{file_name}: the dates, such as {example['text']!r}, could have the day first or "
        "the month first. Say which: --day-first or --month-first, day_first under [incidents] "
        "in a study file, or 'Order of dates' on the Data page.",
        Question(
            f"Which day is {example['text']} in {file_name}?",
            {
                f"{a} {date(2000, b, 1):%B} (day first)": {"incidents": {"day_first": True}},
                f"{date(2000, a, 1):%B} {b} (month first)": {"incidents": {"day_first": False}},
            },
        ),
    )


def _assemble(cells: pd.Series, parts: Parts, day_first: bool) -> Stamps:
    days, is_stand_in = _days(parts.dates, day_first)
    is_wrong = np.isnan(days) & ~is_stand_in & (parts.dates["order"] != Order.NO_DATE).to_numpy()
    read = parts.matched & ~is_wrong[parts.date_of_cell]
    day = np.where(read, days[parts.date_of_cell], np.nan)
    # On a stand-in date, midnight means 'no time', and any other time is a bare clock time.
    absent = is_stand_in[parts.date_of_cell] & ~((parts.second > 0) & (parts.second < DAY_S - 1))
    second = np.where(read & ~absent, parts.second, np.nan)
    offset_s, unreadable = parts.offset_s.copy(), ~read & (cells != "").to_numpy()
    if unreadable.any():
        rest, where = blanked(cells[unreadable]), unreadable.copy()
        values = numbers(rest)
        day[where], second[where], offset_s[where] = _from_numbers(values, alone=not read.any())
        unreadable[where] = (rest != "").to_numpy() & (values != 0)
        unreadable &= np.isnan(day) & np.isnan(second)
    return Stamps(day, second, offset_s, unreadable)


def _days(dates: pd.DataFrame, day_first: bool) -> tuple[Floats, Bools]:
    """Days since 1970, and which are the stand-ins for no date: 1899-12-30, 9999-12-31 and such."""
    order, a, b, c = (dates[name].to_numpy() for name in ("order", "a", "b", "c"))
    year_first = order == Order.YEAR_FIRST
    a_is_day = (order == Order.DAY_FIRST) | ((order == Order.DOUBTFUL) & day_first)
    year = np.where(year_first, a, c)
    month = np.where(year_first | a_is_day, b, a)
    day = np.where(year_first, c, np.where(a_is_day, a, b))
    is_stand_in = np.isin(year, (1753, 1899, 1900, 1904, 1969, 1970, 9999))
    is_stand_in |= (order != Order.NO_DATE) & (year == month) & (month == day) & (day <= 1)
    year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
    valid = (year > 1970) & (year < 2100) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("int64").astype("M8[M]")
    start, end = (each.astype("M8[D]").astype("int64") for each in (months, months + 1))
    valid &= (day <= end - start) & ~is_stand_in
    return np.where(valid, start + day - 1, np.nan), is_stand_in


def _from_numbers(values: Floats, *, alone: bool) -> tuple[Floats, Floats, Floats]:
    """Day, second and offset of epoch and spreadsheet numbers, and of clock times such as 0348.

    `alone`: the column has nothing but numbers, so they may all be dates or all be clock times.
    """
    clock_s, offset_s = np.full(len(values), np.nan), np.full(len(values), np.nan)
    given = values[values > 0]
    is_serial = (values > 32_000) & (values < 60_000)
    if alone and len(given) and is_serial.sum() < 0.9 * len(given):
        second = _bare_clocks(values, given)
        if np.isfinite(second).any():
            return clock_s, second, offset_s
    clock_s[is_serial] = np.round((values[is_serial] - _SPREADSHEET_DAYS_TO_1970) * DAY_S)
    for per_second in (1, 1e3, 1e6, 1e9):
        epoch = (values > 6e8 * per_second) & (values < 3e9 * per_second)
        clock_s[epoch], offset_s[epoch] = values[epoch] / per_second, 0
    day, second = np.divmod(clock_s, DAY_S)
    return day, second, offset_s


def _bare_clocks(values: Floats, given: Floats) -> Floats:
    """Fractions of a day, or the digits HHMM or HHMMSS, if nearly all the values can be so."""
    if (given < 1).all():
        return np.where(values >= 0, np.round(values * DAY_S), np.nan)
    hhmmss = values * 100 if np.quantile(given, 0.9) <= 2400 else values
    hour, minute, second = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    valid = (values >= 0) & (values % 1 == 0) & (hour <= 24) & (minute < 60) & (second < 60)
    # Small counts would pass for times just after midnight.
    if valid.sum() < 0.95 * np.isfinite(values).sum() or given.max() < 100:
        return np.full(len(values), np.nan)
    return np.where(valid, hour * 3600 + minute * 60 + second, np.nan)
