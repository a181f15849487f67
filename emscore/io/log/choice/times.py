"""A log's times make sense if its stages come in order and its calls are spread over the day."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from emscore.io.log.choice.readings import UNNAMED, Choice, Reading
from emscore.io.log.choice.sample import Sample
from emscore.io.log.durations import holds_durations
from emscore.io.log.fields import DURATIONS, FIELD_LABELS, STAGES
from emscore.io.log.headers import DURATION_WORDS, TIME_WORDS
from emscore.io.tables.columns import named_like
from emscore.io.times.timestamps import DAY_S
from emscore.model.arrays import Floats
from emscore.model.errors import some_of

_MEANINGS = {
    "received": "the time of the call",
    "on_scene": "the arrival on scene",
    "dispatched": "the time of dispatch",
    "en_route": "the time of setting off",
    "left_scene": "the time of leaving the scene",
    "at_hospital": "the arrival at hospital",
    "cleared": "the time that the unit was clear",
}
_FEWEST_STEPS, _FEWEST_CALLS, _MOST_UNNAMED = 5, 30, 12


def time_faults(times: pd.DataFrame, columns: Mapping[str, str]) -> list[str]:
    """`times` holds each stage, and the `clock` of the call, in seconds."""
    times = times.iloc[:: max(1, len(times) // 20_000)]
    faults = _clock_faults(times["clock"].dropna() % DAY_S, columns["received"])
    stages = [stage for stage in STAGES if stage in columns]
    for earlier, later in pairwise(stages):
        step_s = (times[later] - times[earlier]).dropna()
        if len(step_s) < _FEWEST_STEPS:
            continue
        first, second = f"{columns[earlier]!r} ({earlier})", f"{columns[later]!r} ({later})"
        if (step_s < -1).mean() > 0.3:
            faults.append(f"{second} often comes before {first}")
        elif step_s.median() > DAY_S / 4:
            faults.append(f"{second} comes {step_s.median() / 3600:,.0f} hours after {first}")
        elif later == "on_scene" and (step_s == 0).mean() > 0.9:
            faults.append(f"{second} only repeats {first}")
    wait_min = (times["on_scene"] - times["received"]).dropna() / 60
    if len(wait_min) >= _FEWEST_STEPS and wait_min.quantile(0.1) > 55:
        faults.append(f"nine calls in ten took over {wait_min.quantile(0.1):,.0f} minutes to reach")
    return faults


def _clock_faults(second: pd.Series, header: str) -> list[str]:
    if len(second) < _FEWEST_CALLS:
        return []
    hour, commonest = second // 3600, second.value_counts(normalize=True).iloc[0]
    if commonest > 0.25:
        return [f"{commonest:.0%} of {header!r} is one time of day, as if the real one is missing"]
    if hour.between(1, 12).all() and hour.nunique() > 9:
        return [f"all of {header!r} falls between 1:00 and 12:59, as if AM and PM are lost"]
    if (second % 3600 == 0).all():
        return [f"{header!r} gives the hour of each call, and not its minute"]
    return []


def choose_times(choice: Choice) -> None:
    """Stage by stage, try every column that could hold it within the reading of the others."""
    for stage, meaning in _MEANINGS.items():
        if stage not in choice.given and (readings := _readings(choice, stage)):
            choice.take(meaning, readings, lambda a, b: _differ(choice.sample, a, b))
    if "received" in choice.columns and choice.sample.kind(choice.columns["received"]) == "stamp":
        choice.set({"date": ""})


def _readings(choice: Choice, stage: str) -> list[Reading]:
    sample = choice.sample
    if stage != "received" and "received" not in choice.columns:
        return []
    spare = choice.spare(stage)
    named = named_like(sample.whole, TIME_WORDS[stage])
    ranks = {each: rank for each, rank in named.items() if each in spare}
    readings = [
        _judged(choice, {stage: header, **_date_for(choice, stage, header)}, rank)
        for header, rank in ranks.items()
        if sample.holds_times(header) and not is_duration(sample, choice.columns, stage, header)
    ]
    if stage == "received" and all(each.faults for each in readings):
        readings += _unnamed_calls(choice, [each for each in spare if each not in ranks], readings)
    return readings


def _date_for(choice: Choice, stage: str, header: str) -> dict[str, str]:
    """A time of day takes its date from the column that was first thought to be the call's."""
    first, kind = choice.columns.get("received"), choice.sample.kind
    is_undated = stage == "received" and kind(header) == "clock" and "date" not in choice.columns
    return {"date": first} if is_undated and first and kind(first) == "stamp" else {}


def _judged(choice: Choice, columns: Mapping[str, str], rank: int) -> Reading:
    whole = {**choice.columns, **columns}
    times = choice.sample.times(whole)
    faults = time_faults(times, whole)
    for stage in columns.keys() & {"received", "on_scene"}:
        if times[stage].notna().mean() < 0.3:
            faults.append(f"{whole[stage]!r} ({stage}) is mostly blank")
    return Reading(columns, rank, faults)


def _unnamed_calls(choice: Choice, spare: list[str], named: list[Reading]) -> list[Reading]:
    """The earliest of the other times, if it comes shortly before them all."""
    sample, date = choice.sample, choice.columns.get("date")
    if date and sample.kind(date) == "stamp" and not named:
        spare = [date, *spare]
    dates = [date] if date else [each for each in spare if sample.kind(each) == "date"]
    times = sample.plain_times(spare)[:_MOST_UNNAMED]
    stamps = [header for header in times if sample.kind(header) == "stamp"]
    candidates = stamps or times * (len(dates) == 1)
    others = [*candidates, *(choice.columns[each] for each in STAGES[1:] if each in choice.columns)]
    for header in candidates:
        steps = (_steps_s(sample, header, other) for other in others)
        if all(not len(step) or np.mean((step >= 0) & (step < DAY_S / 4)) > 0.8 for step in steps):
            dated = {} if stamps else {"date": dates[0]}
            reading = _judged(choice, {"received": header, **dated}, UNNAMED)
            return [] if named and reading.faults else [reading]
    return []


def is_duration(sample: Sample, columns: Mapping[str, str], stage: str, header: str) -> bool:
    """Whether its 00:07:32 does not follow the time of the call, and so is no time of day."""
    if stage == "received" or "received" not in columns or sample.kind(header) != "clock":
        return False
    step_s = _steps_s(sample, columns["received"], header)
    return len(step_s) > 0 and bool(np.mean((step_s > -600) & (step_s < DAY_S / 4)) < 0.7)


def _steps_s(sample: Sample, first: str, second: str) -> Floats:
    """From one column's time of day to another's, the shorter way round."""
    start, end = sample.stamps(first), sample.stamps(second)
    step_s = end.second - start.second - np.nan_to_num(end.offset_s - start.offset_s)
    known: Floats = step_s[np.isfinite(step_s) & (end.second != 0)]
    return (known + DAY_S / 2) % DAY_S - DAY_S / 2


def _differ(sample: Sample, first: Reading, second: Reading) -> bool:
    """Only the call and the arrival are worth a question: they are the response time."""
    stage = next(iter(first.columns))
    step_s = _steps_s(sample, first.columns[stage], second.columns[stage])
    return stage in ("received", "on_scene") and len(step_s) > 0 and np.abs(step_s).mean() > 5


def choose_durations(choice: Choice) -> None:
    """They matter only in a log with no time of arrival."""
    if "received" not in choice.columns or "on_scene" in {*choice.columns, *choice.given}:
        return
    sample = choice.sample

    def differ(first: Reading, second: Reading) -> bool:
        one, other = (sample.times({**choice.columns, **each.columns}) for each in (first, second))
        return bool((one["on_scene"] - other["on_scene"]).abs().mean() > 5)

    for field in (each for each in DURATIONS if each not in choice.given):
        spare = choice.spare()
        readings = [
            Reading({field: header}, rank)
            for header, rank in named_like(sample.whole, DURATION_WORDS[field]).items()
            if header in spare and holds_durations(sample.text(header))
        ]
        if readings:
            choice.take(f"the {FIELD_LABELS[field].lower()}", readings, differ)


def ask_for_arrival(choice: Choice) -> None:
    if {"on_scene", "response_time", "travel_time"} & {*choice.columns, *choice.given}:
        return
    sample = choice.sample
    times = sample.plain_times(choice.spare())
    times = [each for each in times if not is_duration(sample, choice.columns, "on_scene", each)]
    if times and "received" in choice.columns:
        choice.warn(
            f"no column was taken as the arrival on scene. If it is among {some_of(times, 8)}, "
            "choose it on the Data page or with --column on_scene=HEADER."
        )
        readings = [Reading({"on_scene": header}, UNNAMED) for header in ("", *times[:7])]
        choice.questions.append(choice.question(_MEANINGS["on_scene"], readings))
