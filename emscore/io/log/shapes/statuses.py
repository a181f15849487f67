"""A row for each change of status, turned into a row for each unit with a column for each."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from emscore.io.log.choice.columns import choose_by_headers
from emscore.io.log.choice.ids import id_candidates
from emscore.io.log.choice.readings import Choice
from emscore.io.log.fields import STAGES
from emscore.io.log.headers import STATUS_WORDS, TIME_WORDS
from emscore.io.log.numbering import SAME_INCIDENT_S, plain_ids
from emscore.io.positions import FORMS
from emscore.io.settings import IncidentSettings
from emscore.io.tables.columns import find_header, named_like
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table, distinct_headers
from emscore.io.tables.values import blanked
from emscore.io.times.timestamps import DAY_S, rough_stamps
from emscore.model.errors import counted

_MOST_STATUSES = 60
# Too short to trust in a header.
_CODES = {
    "received": "rcv|rec|new|pending|queued",
    "dispatched": "dp|ds|di|dis|asn",
    "en_route": "er|en|mob",
    "on_scene": "os|ar|as|ons|ats",
    "left_scene": "tr|ts|th|ls",
    "at_hospital": "ah|ad|ta|tc|ha",
    "cleared": "av|cl|aq|ai|ao",
}
_POSITIONS = [field for form in FORMS for field in form]


@dataclass(frozen=True)
class _Layout:
    """The headers of a table of changes."""

    id: str
    status: str
    time: str


def with_status_columns(table: Table, settings: IncidentSettings) -> Table:
    """The table as it is, unless it has a row for each change of status."""
    if settings.columns.get("status") == "" or table.cells.empty:
        return table
    choice = choose_by_headers(table, settings)
    if len({"dispatched", "en_route", "on_scene"} & choice.columns.keys()) > 1:
        return table
    layout = _layout(choice)
    if layout is None:
        return table
    # A planner who picks out one status, or names its time, is reading the rows as they are.
    is_filtered = layout.status in (find_header(table, header) for header in settings.keep)
    if is_filtered or layout.time == choice.given.get("received"):
        return table
    return _turned(choice, layout, settings.day_first)


def _stage_of(status: str) -> str | None:
    name = words(status)
    for stage, patterns in TIME_WORDS.items():
        if stage in STAGES and (
            re.fullmatch(_CODES[stage], name) or any(re.search(each, name) for each in patterns)
        ):
            return stage
    return None


def _layout(choice: Choice) -> _Layout | None:
    """An id whose rows follow each other closely, each with another status."""
    sample = choice.sample
    if not (statuses := _status_columns(choice)):
        return None
    times = sample.plain_times(sample.whole.headers)
    ranks = id_candidates(choice) if "id" not in choice.given else {choice.given["id"]: 0}
    for header in sorted(filter(None, ranks), key=ranks.__getitem__):
        ids = sample.text(header)
        follows = (ids != "") & ids.duplicated()
        if follows.mean() < 0.3:
            continue
        steps_s = {
            each: pd.Series(sample.stamps(each).second, ids.index)
            .groupby(ids)
            .diff()
            .abs()[follows]
            for each in times
        }
        moving = {each: ((step > 0) & (step < 7200)).mean() for each, step in steps_s.items()}
        for status in statuses:
            text = sample.text(status)
            changes = (text != text.groupby(ids).shift())[follows].mean()
            if changes > 0.6 and max(moving.values(), default=0) > 0.6:
                return _Layout(header, status, max(moving, key=moving.__getitem__))
    return None


def _status_columns(choice: Choice) -> list[str]:
    """Those whose values name stages, and then those that are only called a status."""
    if status := choice.given.get("status"):
        return [status]
    sample, named = choice.sample, []
    for header in choice.spare():
        values = sample.text(header).head(500).unique()
        if len(values) <= _MOST_STATUSES and len({*map(_stage_of, values)} - {None}) > 1:
            named.append(header)
    return [
        header
        for header in (*named, *named_like(sample.whole, STATUS_WORDS))
        if 1 < sample.text(header).nunique() <= _MOST_STATUSES
    ]


def _turned(choice: Choice, layout: _Layout, day_first: bool | None) -> Table:
    table, columns = choice.sample.whole, choice.columns
    ids = blanked(table.cells[layout.id])
    usable = (ids != "") & ~table.cells.index.isin(table.overlong)
    cells, moment_s = _in_order(table.cells[usable], layout, columns.get("date"), day_first)
    key = plain_ids(cells[layout.id])
    incident = ((key != key.shift()) | (moment_s.diff() > SAME_INCIDENT_S)).cumsum()
    unit = blanked(cells[columns["unit"]]) if "unit" in columns else key.where(key == "", "")
    status = _spelt_alike(blanked(cells[layout.status]))
    stages = {each: _stage_of(each) for each in status.value_counts().index if each}
    stage = status.map(stages)

    # The changes that name no unit belong to every unit of their incident.
    is_job = (unit != "") | ~(unit != "").groupby(incident).transform("any")
    job = unit[is_job].groupby([incident, unit], sort=False).ngroup()
    incident_of = incident[is_job].groupby(job).first()

    def of_incident(values: pd.Series) -> pd.Series:
        return values.groupby(incident).first().reindex(incident_of).set_axis(incident_of.index)

    def of_job(values: pd.Series, shared: pd.Series, last: bool = False) -> pd.Series:
        own = values[values.index.isin(job.index)].groupby(job)
        found = (own.last() if last else own.first()).reindex(incident_of.index)
        return found.fillna(of_incident(shared))

    turned = {}
    positions = {columns.get(field) for field in _POSITIONS}
    # A unit's own position may be logged with each change; it is the call's only on scene.
    at_call = np.argsort(stage.map({"received": 0, "on_scene": 1}).fillna(2), kind="stable")
    for header in (each for each in table.headers if each != layout.time):
        is_position = header in positions
        values = (blanked(cells[header]) if is_position else cells[header]).replace("", np.nan)
        turned[header] = (
            of_incident(values.iloc[at_call]) if is_position else of_job(values, values)
        )
    headers = distinct_headers([*turned, *map(_header_of, stages)])[len(turned) :]
    for header, (name, kind) in zip(headers, stages.items(), strict=True):
        times = cells.loc[status == name, layout.time]
        shared = times if kind == "received" else times[unit[times.index] == ""]
        turned[header] = of_job(times, shared, last=kind == "cleared")

    first_rows = pd.Series(job.index, job.index).groupby(job).min()
    result = pd.DataFrame(turned).fillna("").astype("str").set_axis(first_rows).sort_index()
    note = (
        f"{table.name} has a row for each change of {layout.status!r}: its "
        f"{counted(len(cells), 'change')} were read as {counted(len(result), 'row')}, with a "
        "column of times for each status."
    )
    if unused := len(table.cells) - len(cells):
        note += f" Left out: {counted(unused, 'row')} with no incident number or too many cells."
    known = {**table.known, "id": layout.id, "status": layout.status}
    return replace(table, cells=result, overlong=(), notes=(*table.notes, note), known=known)


def _in_order(
    cells: pd.DataFrame, layout: _Layout, date: str | None, day_first: bool | None
) -> tuple[pd.DataFrame, pd.Series]:
    """By id and then time, with each row's time in seconds."""
    stamps = rough_stamps(cells[layout.time], day_first)
    day = stamps.day
    if date and np.isnan(day).all():
        day = rough_stamps(cells[date], day_first).day
    moment_s = day * DAY_S + np.nan_to_num(stamps.second) - np.nan_to_num(stamps.offset_s)
    order = np.lexsort((moment_s, pd.factorize(plain_ids(cells[layout.id]))[0]))
    return cells.iloc[order], pd.Series(moment_s[order], cells.index[order])


def _spelt_alike(status: pd.Series) -> pd.Series:
    """'ON SCENE' and 'On Scene' are one status."""
    usual: dict[str, str] = {}
    counts = status.value_counts().head(_MOST_STATUSES)
    spelt = {each: usual.setdefault(words(each).replace(" ", ""), each) for each in counts.index}
    return status.map(spelt).fillna("")


def _header_of(status: str) -> str:
    """With the stage's name beside a code, so that the column is chosen like any other."""
    stage = next((each for each in _CODES if re.fullmatch(_CODES[each], words(status))), None)
    if stage:
        return f"{status} ({stage.replace('_', ' ')})"
    return f"Status {status}" if status.isdecimal() else status
