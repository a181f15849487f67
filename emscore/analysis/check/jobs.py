"""The held-out days' jobs, recorded and simulated, in one form: so one rule can measure both."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from emscore.assembly.job_times import (
    in_whole_minutes,
    names_units,
    of_ambulances,
    places_in_roster,
    with_gaps,
)
from emscore.model.arrays import Ints
from emscore.model.calls import FURTHER_STAGES
from emscore.model.study import Study
from emscore.simulation.evaluator import Outcome
from emscore.simulation.kernel.state import NONE

# Enough to judge each unit of a large service, and quick to sort.
_MOST_CALLS = 60_000
_FEWEST_JOBS = 30
# Calls with no call sign are work that the log's units seem not to have done.
_LEAST_NAMED_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Jobs:
    """Both tables are as `with_gaps` gives them, with `zone`, `is_first` and `transports`."""

    seen: pd.DataFrame
    """`unit` indexes `call_signs`, and `member` the roster, or is -1. It also has `drive_min`."""
    made: pd.DataFrame
    """`unit` differs between repeats, and `member` is the plan's unit. It also has `base`."""
    call_signs: list[str]
    hours: Ints
    """Those that are compared, counted from day 0."""
    repeats: int

    def of_type(self, *, transports: bool) -> "Jobs":
        seen, made = (each[each["transports"] == transports] for each in (self.seen, self.made))
        return replace(self, seen=seen, made=made)

    @cached_property
    def is_named(self) -> bool:
        """Whether today's plan goes by the log's call signs."""
        members = self.seen["member"][self.seen["member"] >= 0]
        return bool(
            len(members) >= len(self.seen) / 2
            or members.nunique() >= max(self.made["member"].nunique() / 2, 2)
        )


def held_out_jobs(study: Study, outcome: Outcome) -> Jobs | None:
    """None if the log names too few units. Days before a change of roster are left out."""
    log = study.require_log()
    if log.jobs is None:
        return None
    day = log.calls.day
    first_day = max(log.test_days[0], day[-_MOST_CALLS:].min())
    if study.inference and study.inference.changed_on:
        first_day = max(first_day, (study.inference.changed_on - log.monday).days)
    seen = log.jobs[day[log.jobs["call"]] >= first_day]
    is_reached = np.isfinite(log.observed_min["received"]) & (day >= first_day)
    if len(seen) < _FEWEST_JOBS or seen["call"].nunique() < _LEAST_NAMED_SHARE * is_reached.sum():
        return None
    unit, names = pd.factorize(seen["call_sign"])
    call_signs = [str(name) for name in names]
    seen = seen.assign(
        unit=unit,
        member=places_in_roster(study.current.plan, call_signs)[unit],
        zone=log.calls.zone[seen["call"]],
    )
    seen["transports"] = of_ambulances(study, seen)
    seen, made = with_gaps(seen), _simulated(outcome, int(first_day))
    if not (names_units(seen) and seen["transports"].any() and made["transports"].any()):
        return None
    if in_whole_minutes(seen["start_min"].to_numpy()):
        made[["start_min", "end_min"]] = np.floor(made[["start_min", "end_min"]])
    hours = log.hours_covered(log.test_days[log.test_days >= first_day])
    repeats = len(outcome.trial.replications)
    return Jobs(seen, with_gaps(made), call_signs, hours, repeats)


def _simulated(outcome: Outcome, first_day: int) -> pd.DataFrame:
    """Of the types of unit that the log has."""
    calls, types = outcome.calls, outcome.study.unit_types
    further, need = calls.further_needs
    stages = dict(zip(FURTHER_STAGES, calls.further_min[further, need].T, strict=True))
    handling_min, second_min = (
        np.concatenate([getattr(calls, stage), stages[stage]])
        for stage in ("handling_min", "second_min")
    )
    call = np.concatenate([np.arange(len(calls)), further])
    services = np.concatenate([outcome.services, outcome.further])
    start_min = calls.clock_min[call] + handling_min + services["wait_min"]
    transports = np.array([each.transports for each in types])[services["type"]]
    first = pd.DataFrame(
        {
            "repeat": call * len(outcome.trial.replications) // len(calls),
            "member": services["unit"],
            "base": services["base"],
            "zone": calls.zone[call],
            "is_first": np.arange(len(call)) < len(calls),
            "transports": transports,
            "start_min": start_min,
            "end_min": services["cleared_min"] + (calls.clock_min - calls.received_min)[call],
        }
    )
    second = first.assign(
        member=services["second"], base=NONE, is_first=False, end_min=start_min + second_min
    )
    is_logged = transports | np.array([each.is_logged for each in types])[services["type"]]
    wanted = is_logged & (calls.day[call] >= first_day)
    jobs = pd.concat([each[(each["member"] != NONE) & wanted] for each in (first, second)])
    return jobs.assign(unit=jobs["repeat"] * len(outcome.week.successor) + jobs["member"])
