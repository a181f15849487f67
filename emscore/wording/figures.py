"""Results in words."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from emscore.analysis.comparison import Difference, two_digits
from emscore.analysis.intervals import Estimate
from emscore.analysis.metrics import NO_DISTRICT, StandardResult
from emscore.analysis.outlook import outlook
from emscore.analysis.results import Simulation, outcome_of, stated_of
from emscore.analysis.workload import whole_fleet
from emscore.methods.method import Solution
from emscore.model.arrays import Bools
from emscore.model.errors import counted
from emscore.model.log import Log
from emscore.model.study import Study
from emscore.model.unit import clock_text
from emscore.wording.plans import (
    unit_hours,
    unit_noun,
    units_at,
    units_text,
)

CLOCK_STARTS = {"received": "the call", "dispatched": "dispatch", "en_route": "leaving"}


def share_text(share: float) -> str:
    if math.isnan(share):
        return "no calls"
    # 99.96% must not pass for all.
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def minutes_text(minutes: float) -> str:
    if math.isnan(minutes):
        return "no calls"
    return "not reached" if math.isinf(minutes) else f"{minutes:.1f} min"


def interval_text(estimate: Estimate, text: Callable[[float], str]) -> str:
    if estimate.low is None or estimate.high is None:
        return "too few days for an interval"
    return f"{text(estimate.low).removesuffix(' min')} to {text(estimate.high)}"


def estimate_text(estimate: Estimate, text: Callable[[float], str]) -> str:
    interval = "" if estimate.low is None else f" ({interval_text(estimate, text)})"
    return text(estimate.value) + interval


def achieved_text(result: StandardResult) -> Callable[[float], str]:
    return minutes_text if result.standard.statistic == "mean" else share_text


def late_press_remarks(study: Study) -> list[str]:
    """By standard; empty unless some arrivals were recorded only on leaving the scene."""
    if (metrics := outlook(study).observed_without_late_presses) is None:
        return [""] * len(study.standards)
    return [
        f"{achieved_text(each)(each.achieved.value)} without the arrivals that crews recorded "
        "only as they left"
        for each in metrics.standards
    ]


def figure_rows(result: Simulation) -> dict[str, str]:
    """A simulation's main figures, by label."""
    load, plan = whole_fleet(result.workload()), result.scenario.plan
    has_types = len(outcome_of(result).study.unit_types) > 1
    return {
        "Units" if has_types else "Ambulances": units_text(plan),
        "Unit-hours a week": f"{unit_hours(plan):,.0f}",
        "Calls on time": estimate_text(result.on_time, share_text),
        **{
            each.standard.label: f"{estimate_text(each.achieved, achieved_text(each))}, "
            + each.verdict
            for each in result.standards
        },
        "Mean response": estimate_text(result.mean_min, minutes_text),
        "Median response": estimate_text(result.median_min, minutes_text),
        "90th percentile": estimate_text(result.p90_min, minutes_text),
        "Calls simulated": f"{result.call_count:,}",
        "Waited for a free ambulance": f"{result.waited:,}",
        "Not reached": f"{result.lost:,}",
        "Utilisation: share of time on task": share_text(load["busy_share"]),
        "Utilisation: transports per unit-hour": f"{load['transports_per_hour']:.2f}",
    }


def status_text(solution: Solution) -> str:
    if solution.status == "optimal":
        return "Optimal: no plan is better by this model's own measure."
    start = (
        "Stopped early, with the best plan so far"
        if solution.status == "time-limit"
        else "Heuristic"
    )
    if solution.gap is None:
        return f"{start}: how far it is from the best possible is not known."
    return f"{start}: within {solution.gap:.1%} of the model's bound of {solution.bound:.6g}."


def standards_sentence(result: Simulation) -> str:
    verdicts, scenario = Counter(each.verdict for each in result.standards), result.scenario
    up_to = "up to " * bool(np.ptp(units_at(scenario.plan)))
    fleet = counted(scenario.plan.fleet_size, unit_noun(scenario.plan))
    subject = f"{scenario.name}, with {up_to}{fleet},"
    total = len(result.standards)
    if verdicts["missed"]:
        return f"{subject} misses " + (
            "its standard." if total == 1 else f"{verdicts['missed']} of its {total} standards."
        )
    if verdicts["met"] == total:
        return f"{subject} meets {'its' if total == 1 else 'every'} standard."
    if verdicts["met"]:
        return (
            f"{subject} meets {verdicts['met']} of its {total} standards, and clearly misses none."
        )
    return f"{subject} neither clearly meets nor misses {'its' if total == 1 else 'any'} standard."


def demand_sentence(log: Log, rows: Bools) -> str:
    """How many of these calls come, and the quietest and the busiest hour of the day."""
    hours = log.exposure(log.days).reshape(7, 24).sum(axis=0)
    calls = np.bincount(log.calls.hour_of_week[rows] % 24, minlength=24)
    if hours.min() < 7 or calls.sum() < 240:
        return "There are too few calls or days to show a daily pattern."
    rates = calls / hours
    return (
        f"About {two_digits(rates.sum()):,g} calls a day: from {rates.min():.1f} an hour at "
        f"{clock_text(60 * int(rates.argmin()))} to {rates.max():.1f} at "
        f"{clock_text(60 * int(rates.argmax()))}."
    )


def weakest_district_sentence(result: Simulation) -> str | None:
    table, fewest = result.by("district"), 30 * stated_of(result).repeats
    table = table[(table["district"] != NO_DISTRICT) & (table["calls"] >= fewest)].dropna(
        subset="on_time"
    )
    if len(table) < 2:
        return None
    worst = table.loc[table["on_time"].idxmin()]
    return (
        f"{worst['district']} fares worst, with {share_text(worst['on_time'])} of its calls on "
        "time."
    )


def gain_text(calls: float) -> str:
    return f"{two_digits(calls):+,.0f}" if round(calls) else "0"


def yearly_gain_text(difference: Difference) -> str:
    return estimate_text(difference.on_time_per_year, gain_text)
