"""The held-out days' jobs, recorded and simulated, in one form: so one rule can measure both."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from emscore.assembly.job_times import in_whole_minutes, places_in_roster, with_gaps
from emscore.model.arrays import Ints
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
    """Both tables are as `with_gaps` gives them, with each job's `zone` and `is_first`."""

    seen: pd.DataFrame
    """`unit` indexes `call_signs`, and `member` the roster, or is -1. It also has `drive_min`."""
    made: pd.DataFrame
    """`unit` differs between repeats, and `member` is the plan's unit. It also has `base`."""
    call_signs: list[str]
    hours: Ints
    """Those that are compared, counted from day 0."""
    repeats: int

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
    made = _simulated(outcome, int(first_day))
    if made.empty:
        return None
    if in_whole_minutes(seen["start_min"].to_numpy()):
        made[["start_min", "end_min"]] = np.floor(made[["start_min", "end_min"]])
    hours = log.hours_covered(log.test_days[log.test_days >= first_day])
    repeats = len(outcome.trial.replications)
    return Jobs(with_gaps(seen), with_gaps(made), call_signs, hours, repeats)


def _simulated(outcome: Outcome, first_day: int) -> pd.DataFrame:
    calls, services = outcome.calls, outcome.services
    repeat = np.arange(len(calls)) * len(outcome.trial.replications) // len(calls)
    start_min = calls.clock_min + calls.handling_min + services["wait_min"]
    first = pd.DataFrame(
        {
            "repeat": repeat,
            "member": services["unit"],
            "base": services["base"],
            "zone": calls.zone,
            "is_first": True,
            "start_min": start_min,
            "end_min": services["cleared_min"] + calls.clock_min - calls.received_min,
        }
    )
    second = first.assign(
        member=services["second"], base=NONE, is_first=False, end_min=start_min + calls.second_min
    )
    jobs = pd.concat(
        [each[(each["member"] != NONE) & (calls.day >= first_day)] for each in (first, second)]
    )
    return jobs.assign(unit=jobs["repeat"] * len(outcome.week.successor) + jobs["member"])
