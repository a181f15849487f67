"""A row's timestamps as moments in time: across midnight, offsets and daylight saving."""

from collections.abc import Mapping
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from emscore.io.times.timestamps import DAY_S, Stamps
from emscore.model.arrays import Floats, Ints
from emscore.model.errors import InputError

_LONGEST_STEP_S = 4 * 3600


def time_zone(name: str | None) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError) as error:
        raise InputError(
            f"Unknown time zone {name!r}. Use a name such as Europe/London or America/Chicago."
        ) from error


def moments(stamps: Mapping[str, Stamps], zone: ZoneInfo | None) -> dict[str, Floats]:
    """Each stage in seconds since 1970, and under 'clock' the local clock time of 'received'.

    `stamps` holds the stages in their order, and may hold a 'date' for bare clock times.
    """
    stages = {name: column for name, column in stamps.items() if name != "date"}
    clocks = _dated_clocks(stages, _local_days(stamps["date"], zone) if "date" in stamps else None)
    row_offset_s = np.nan_to_num(stages["received"].offset_s)
    readings = {}
    for name, clock_s in clocks.items():
        offset_s = stages[name].offset_s
        early, late = _localise(clock_s, zone) if zone else (clock_s - row_offset_s,) * 2
        if (stated := np.isfinite(offset_s)).any():
            early, late = (np.where(stated, clock_s - offset_s, each) for each in (early, late))
        readings[name] = (early, late)
    twofold = np.logical_or.reduce([early < late for early, late in readings.values()])
    resolved = _resolve_repeated_hour(
        {name: (early[twofold], late[twofold]) for name, (early, late) in readings.items()}
    )
    result = {name: early for name, (early, _) in readings.items()}
    for name, moment_s in resolved.items():
        result[name][twofold] = moment_s
    clock_s = local_clock(result["received"], zone) if zone else clocks["received"]
    return {**result, "clock": clock_s}


def local_clock(moment_s: Floats, zone: ZoneInfo) -> Floats:
    quarter, starts_s = _quarter_hours(moment_s)
    clock_s = _as_seconds(_as_dates(starts_s).tz_localize("UTC").tz_convert(zone))
    return moment_s + (clock_s - starts_s)[quarter]


def _quarter_hours(seconds: Floats) -> tuple[Ints, Floats]:
    """Clocks change on a quarter of an hour, so the time zone is asked once for each."""
    quarter, distinct = pd.factorize(np.floor(seconds / 900), use_na_sentinel=False)
    return quarter, distinct * 900


def _local_days(date: Stamps, zone: ZoneInfo | None) -> Floats:
    """A local midnight that is written in UTC may fall on the day before."""
    if not date.are_dates or not np.nan_to_num(date.second).any():
        return date.day
    if zone and (date.offset_s == 0).any():
        return np.floor(local_clock(date.clock_s, zone) / DAY_S)
    return date.day + (date.second > DAY_S / 2)


def _dated_clocks(stages: Mapping[str, Stamps], date: Floats | None) -> dict[str, Floats]:
    """Give a bare clock time the date that puts it nearest after the stage before."""
    received = stages["received"]
    day = received.day if date is None else np.where(np.isnan(received.day), date, received.day)
    # A spreadsheet drops 00:00:00 from a timestamp; a column of dates alone is never a stage.
    second = np.where(np.isnan(received.day), received.second, np.nan_to_num(received.second))
    clocks = {"received": day * DAY_S + second}
    latest = clocks["received"]
    for name, column in stages.items():
        if name == "received":
            continue
        clock_s = column.day * DAY_S + np.nan_to_num(column.second)
        # Some systems put the call's date on every time, even on those after midnight.
        same_day = column.day == day
        clock_s[same_day & (latest - clock_s > DAY_S - _LONGEST_STEP_S)] += DAY_S
        if (bare := np.isnan(column.day) & np.isfinite(column.second)).any():
            clock_s[bare] = _onward(latest[bare], column.second[bare])
        clocks[name] = clock_s
        latest = np.where(np.isnan(clock_s), latest, clock_s)
    return clocks


def _onward(latest_s: Floats, second: Floats) -> Floats:
    # A clock a little behind the last one is a slip of the keyboard or a change to winter time.
    step_s = (second - latest_s + 3600) % DAY_S - 3600
    # Many systems write 00:00:00 for a stage that never happened.
    never = (second == 0) & ((step_s < 0) | (step_s > 3600))
    return np.where(never | (step_s > DAY_S / 2), np.nan, latest_s + step_s)


def _localise(clock_s: Floats, zone: ZoneInfo) -> tuple[Floats, Floats]:
    """Both readings of each clock time, which differ only in the hour that autumn repeats."""
    quarter, starts_s = _quarter_hours(clock_s)
    dates = _as_dates(starts_s)
    summer, winter = (
        _as_seconds(
            dates.tz_localize(
                zone, ambiguous=np.full(len(dates), dst), nonexistent=pd.Timedelta(hours=1)
            ).tz_convert("UTC")
        )
        - starts_s
        for dst in (True, False)
    )
    return (
        clock_s + np.minimum(summer, winter)[quarter],
        clock_s + np.maximum(summer, winter)[quarter],
    )


def _resolve_repeated_hour(readings: Mapping[str, tuple[Floats, ...]]) -> dict[str, Floats]:
    """Choose the readings that make each row run forward in the least time."""
    chains, costs = [], []
    for start in readings["received"]:
        chain, latest, cost = {"received": start}, start, np.zeros(len(start))
        for name, (early, late) in readings.items():
            if name != "received":
                chain[name] = np.where(early >= latest - 300, early, late)
                step = np.nan_to_num(chain[name] - latest)
                cost += np.where(step < -300, DAY_S, step)
                latest = np.where(np.isnan(chain[name]), latest, chain[name])
        chains.append(chain)
        costs.append(cost)
    later = costs[1] < costs[0] - 1
    return {name: np.where(later, chains[1][name], chains[0][name]) for name in readings}


def _as_dates(seconds: Floats) -> pd.DatetimeIndex:
    microseconds = np.round(np.nan_to_num(seconds) * 1e6).astype("int64").astype("M8[us]")
    return pd.DatetimeIndex(microseconds).where(np.isfinite(seconds))


def _as_seconds(dates: pd.DatetimeIndex) -> Floats:
    seconds: Floats = dates.tz_localize(None).as_unit("us").asi8 / 1e6
    return np.where(dates.isna(), np.nan, seconds)


def iso_8601(moment_s: Floats, clock_s: Floats, *, with_offset: bool) -> pd.Series:
    """The local clock times as text, optionally with their offsets from UTC."""
    whole_seconds = not (clock_s[np.isfinite(clock_s)] % 1).any()
    dates = _as_dates(clock_s).to_numpy()
    text = pd.Series(np.datetime_as_string(dates, unit="s" if whole_seconds else "us"), dtype="str")
    if with_offset:
        ahead_min = pd.Series(np.round(np.nan_to_num(clock_s - moment_s) / 60).astype(int))
        text += ahead_min.map(
            lambda ahead: f"{'-' if ahead < 0 else '+'}{abs(ahead) // 60:02}:{abs(ahead) % 60:02}"
        ).astype("str")
    return text.where(np.isfinite(clock_s), "")
