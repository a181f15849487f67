"""A table of incidents and a table of the units sent to them, joined into one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from emscore.io.log.choice.columns import is_whole_log
from emscore.io.log.choice.readings import Choice
from emscore.io.log.fields import DURATIONS, STAGES
from emscore.io.log.numbering import SAME_INCIDENT_S, plain_ids
from emscore.io.tables.columns import has_position
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table
from emscore.io.tables.sheets import stacked
from emscore.io.tables.values import blanked, whole_ids
from emscore.io.times.timestamps import DAY_S, rough_stamps
from emscore.model.arrays import Floats, Ints
from emscore.model.errors import InputError, counted

_USUAL_HANDLING_S = 90


def incidents_and_units(choices: Sequence[Choice]) -> tuple[list[int], list[int]]:
    """Which tables place the incidents, and which add their units' times. Neither, or both."""

    def alike(places: list[int]) -> list[int]:
        headers = [choices[place].sample.whole.headers for place in places]
        return [place for place, each in zip(places, headers, strict=True) if each == headers[0]]

    largest_first = sorted(range(len(choices)), key=lambda i: -len(choices[i].sample.whole.cells))
    columns = {place: choices[place].columns for place in largest_first}
    whole = [place for place, each in columns.items() if is_whole_log(each)]
    incidents = alike(whole or [place for place, each in columns.items() if has_position(each)])
    units = alike(
        [
            place
            for place, each in columns.items()
            if place not in (*whole, *incidents) and each.keys() & {*STAGES, *DURATIONS}
        ]
    )
    return (sorted(incidents), sorted(units)) if incidents and units else ([], [])


def join_units(
    incidents: Sequence[Choice], units: Sequence[Choice], day_first: bool | None
) -> Table:
    """A row for each unit, with its incident's columns. An incident with no unit keeps its row."""
    calls, jobs = (stacked([each.sample.whole for each in side]) for side in (incidents, units))
    call_s, job_s = _times(calls, incidents[0], day_first), _times(jobs, units[0], day_first)
    key, job_key, match = _link(calls, jobs, call_s, job_s)

    # The unit's own time takes the place of the incident's, and else the incident's value wins.
    stages = [each for each in STAGES[1:] if each in units[0].columns]
    timed = {incidents[0].columns.get(each): units[0].columns[each] for each in stages}
    cells = calls.cells.rename(
        columns={old: new for old, new in timed.items() if new not in calls.headers}
    )
    own = [each for each in jobs.headers if each not in cells or each in timed.values()]
    linked = cells.drop(columns=own, errors="ignore").reset_index(drop=True).reindex(match)
    linked = linked.fillna("").set_axis(jobs.cells.index).assign(**{key: jobs.cells[job_key]})
    rows = pd.concat([linked, jobs.cells[[each for each in own if each != job_key]]], axis=1)

    is_alone = ~np.isin(np.arange(len(cells)), match)
    restated = pd.DataFrame({"id": plain_ids(cells[key]), "time": call_s}).duplicated(keep="last")
    alone = cells[is_alone & ~(restated & (cells[key] != ""))]
    offset = int(rows.index.max())
    rows = pd.concat([rows, alone.set_axis(alone.index + offset)]).fillna("")
    slipped = np.isin(match, np.flatnonzero(cells.index.isin(calls.overlong)))
    overlong = (*jobs.overlong, *jobs.cells.index[slipped], *(r + offset for r in calls.overlong))

    note = (
        f"The {counted(len(jobs.cells), 'unit row')} of {jobs.name} were joined to the "
        f"incidents of {calls.name} by {key!r}."
    )
    if len(alone):
        note += (
            f" No unit is listed for {counted(len(alone), 'incident')}; their row numbers run on "
            f"from {offset:,}."
        )
    if unmatched := int((match < 0).sum()):
        note += f" No incident is listed for {counted(unmatched, 'unit row')}."
    return replace(
        calls,
        name=f"{calls.name} + {jobs.name}",
        cells=rows,
        overlong=overlong,
        notes=(*calls.notes, *jobs.notes, note),
        known={**jobs.known, **calls.known, "id": key},
    )


def _times(table: Table, choice: Choice, day_first: bool | None) -> Floats:
    """Each row's first time in seconds. One with no date is under a day."""
    columns, moment_s = choice.columns, np.full(len(table.cells), np.nan)
    date = rough_stamps(table.cells[columns["date"]], day_first).day if "date" in columns else 0
    for stage in (each for each in STAGES if each in columns):
        if (lacking := np.isnan(moment_s)).any():
            stamps = rough_stamps(table.cells[columns[stage]], day_first)
            day = np.where(np.isnan(stamps.day), date, stamps.day)
            moment_s[lacking] = (day * DAY_S + stamps.second)[lacking]
    return moment_s


def _link(calls: Table, jobs: Table, call_s: Floats, job_s: Floats) -> tuple[str, str, Ints]:
    """The two columns by which most units follow their call, and each unit's row of `calls`.

    Row numbers, too, are found in both tables, but they do not put a unit soon after its call.
    """
    call_keys, job_keys = _possible_keys(calls), _possible_keys(jobs)
    shared = [each for each in calls.headers if each in jobs.headers and each not in call_keys]
    best, found = (0.3, False), None
    for key, call_ids in call_keys.items():
        for job_key, job_ids in job_keys.items():
            if job_ids.iloc[:: len(job_ids) // 500 + 1].isin(call_ids).mean() < 0.3:
                continue
            # An agency or a year beside the number tells apart those that come twice.
            for extra in [None, *(shared if call_ids.duplicated().any() else [])]:
                first, second = (
                    ids + "|" + table.cells[extra] if extra else ids
                    for ids, table in ((call_ids, calls), (job_ids, jobs))
                )
                match = _nearest(first, call_s, second.where(job_ids != "", "?"), job_s)
                wait_s = (job_s - call_s[match] + 600) % DAY_S
                follows = np.mean((match >= 0) & ~(wait_s > SAME_INCIDENT_S / 2))
                score = (round(float(follows), 2), bool(extra) or words(key) == words(job_key))
                if score > best or (score == best and extra):
                    best, found = score, (key, job_key, match)
    if found is None:
        raise InputError(
            f"{jobs.name} seems to list the units sent to the incidents of {calls.name}, but no "
            "column links a unit to a call shortly before it. Export both with the incident "
            "number, for the same period and in one time zone."
        )
    return found


def _possible_keys(table: Table) -> dict[str, pd.Series]:
    """Columns of codes that differ for most incidents."""
    head, keys = table.cells.head(2000), {}
    for header in head:
        cells = whole_ids(head[header])
        is_code = cells.str.fullmatch(r"[^:]*\d[^:]*") & ~cells.str.fullmatch(r"-?\d+[.,]\d\d+")
        if is_code.mean() > 0.5 and cells.nunique() > len(cells) / 12:
            keys[header] = plain_ids(whole_ids(blanked(table.cells[header])).str.casefold())
    return keys


def _nearest(call_ids: pd.Series, call_s: Floats, job_ids: pd.Series, job_s: Floats) -> Ints:
    """Among the calls with a unit's number, the one nearest in time; of equals, the last."""
    if min(np.nanmax(each, initial=0) for each in (call_s, job_s)) <= DAY_S:
        call_s, job_s = call_s % DAY_S, job_s % DAY_S
    codes = pd.factorize(pd.concat([call_ids, job_ids]))[0]
    calls = pd.DataFrame({"id": codes[: len(call_ids)], "time": np.nan_to_num(call_s)})
    jobs = pd.DataFrame({"id": codes[len(call_ids) :], "time": job_s - _USUAL_HANDLING_S})
    # A unit with no times was on the call of the unit listed beside it.
    jobs["time"] = jobs["time"].ffill().bfill().fillna(0)
    jobs = jobs.sort_values("time", kind="stable")
    calls = calls.drop_duplicates(keep="last").sort_values("time").reset_index(names="row")
    rows = pd.merge_asof(jobs, calls, on="time", by="id", direction="nearest")["row"]
    return np.asarray(rows.fillna(-1).set_axis(jobs.index).sort_index(), dtype=np.int64)
