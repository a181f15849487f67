"""The p-center problem (Hakimi 1964), by bisecting on the minutes with set covers."""

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.lscp import smallest_cover
from emscore.methods.covering.sites import CountOptions, Sites
from emscore.methods.method import Method, Solution, Status
from emscore.model.study import Study


def p_center(study: Study, options: CountOptions, budget: Budget) -> Solution:
    sites = Sites(study, options)
    count, times = sites.count(options.bases), np.unique(sites.minutes)
    best = sites.greedy(count, lambda drives: drives.max(axis=1) + 1e-6 * (drives @ sites.demand))
    low = int(np.searchsorted(times, sites.minutes.min(axis=0).max()))
    budget.say("Narrowing down the minutes")
    while (
        low < (high := int(np.searchsorted(times, sites.nearest_min(best).max())))
        and not budget.spent
    ):
        middle = (low + high) // 2
        cover, least = smallest_cover(sites, sites.minutes <= times[middle], budget, count)
        if cover.sum() <= count:
            best = sites.greedy(count, start=cover)
        elif least > count:
            low = middle + 1
    status: Status = "optimal" if low >= high else "time-limit"
    return sites.solution(
        best,
        status,
        float(times[high]),
        float(times[low]),
        "Longest drive from the nearest base, in minutes",
    )


P_CENTER = Method(
    name="p-center",
    family="siting",
    goal="Shortest drive to the farthest call",
    source="The p-center model (Hakimi 1964).",
    options=CountOptions,
    run=p_center,
    needs_log=False,
)
