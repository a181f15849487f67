"""The jobs in which signs are looked for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from emscore.assembly.job_times import (
    in_whole_minutes,
    names_units,
    of_ambulances,
    places_in_roster,
    with_gaps,
)
from emscore.model.study import Study

_MOST_CALLS, _FEWEST_JOBS = 25_000, 200


@dataclass(frozen=True)
class Sign:
    text: str
    """The evidence, and the keys of the study file that would state it."""
    changes: Mapping[str, Any]
    """For `Sources.edited`."""
    offer: str
    """What a button that makes the changes says."""


@dataclass(frozen=True, eq=False)
class History:
    jobs: pd.DataFrame
    """The ambulances', as `with_gaps` gives them. `member` indexes the roster, or is -1.

    Each also has its call's `zone`, `need` and `priority`, and the `delay_min` to its dispatch.
    """
    tick_min: float
    """The step of the log's clock: a second or a minute."""


def latest_history(study: Study) -> History | None:
    """Of the latest training days, since any change of roster. None with too few named jobs."""
    log = study.log
    if log is None or log.jobs is None:
        return None
    day = log.calls.day
    last = int(np.searchsorted(day, log.first_test_day))
    first = max(last - _MOST_CALLS, 0)
    if study.inference and study.inference.changed_on:
        changed = int(np.searchsorted(day, (study.inference.changed_on - log.monday).days))
        first = max(first, changed) if changed < last else first
    call = log.jobs["call"].to_numpy()
    jobs = log.jobs[(call >= first) & (call < last)]
    if len(jobs) < _FEWEST_JOBS:
        return None
    unit, names = pd.factorize(jobs["call_sign"])
    call = jobs["call"].to_numpy()
    jobs = jobs.drop(columns="call_sign").assign(
        unit=unit,
        member=places_in_roster(study.current.plan, [str(name) for name in names])[unit],
        zone=log.calls.zone[call],
        need=log.calls.need[call],
        priority=log.calls.priority[call],
        delay_min=jobs["start_min"] - log.calls.clock_min[call],
    )
    if (jobs := jobs[of_ambulances(study, jobs)]).empty:
        return None
    is_coarse = in_whole_minutes(jobs["start_min"].to_numpy())
    jobs = with_gaps(jobs)
    return History(jobs, 1 if is_coarse else 1 / 60) if names_units(jobs) else None
