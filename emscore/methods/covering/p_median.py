"""The p-median problem (Hakimi 1964).

A zone's drive is at least its k-th shortest, less what each open nearer site saves on that. Only
the few such rows that the answer breaks are added, round by round (Benders' decomposition).
"""

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.sites import CountOptions, Sites
from emscore.methods.method import Method, Solution
from emscore.methods.solver import Answer, Program
from emscore.model.arrays import Floats
from emscore.model.study import Study

_TOLERANCE = 1e-7


def p_median(study: Study, options: CountOptions, budget: Budget) -> Solution:
    sites = Sites(study, options)
    count, minutes, demand = sites.count(options.bases), sites.minutes, sites.demand
    order = np.argsort(minutes, axis=0)
    program, scale = Program("minimise"), len(demand)
    is_open = sites.add_to(program, count)
    drive = program.variables(
        len(demand), lower=minutes.min(axis=0), upper=minutes.max(axis=0), weight=scale * demand
    )
    solver = program.load()

    def add_broken_rows(shares: Floats, claimed_min: Floats) -> bool:
        rank = (np.cumsum(shares[order], axis=0) >= 1 - 1e-7).argmax(axis=0)
        level_min = np.take_along_axis(minutes, order, axis=0)[rank, np.arange(len(demand))]
        saved_min = (level_min - minutes).clip(min=0)
        broken = np.flatnonzero(level_min - shares @ saved_min > claimed_min + 1e-6)
        for zone in broken:
            nearer = saved_min[:, zone] > 0
            solver.add_row(
                [1, *saved_min[nearer, zone]], [drive[zone], *is_open[nearer]], level_min[zone]
            )
        return len(broken) > 0

    def tightened(answer: Answer) -> bool:
        return answer.values is not None and add_broken_rows(
            answer.values[is_open], answer.values[drive]
        )

    budget.say("Solving")
    best, bound, is_relaxed = sites.greedy(count), float(minutes.min(axis=0) @ demand), True
    add_broken_rows(best.astype(float), minutes.min(axis=0))
    while (
        bound < (mean_min := float(sites.nearest_min(best) @ demand)) * (1 - _TOLERANCE)
        and not budget.spent
    ):
        start = np.append(best.astype(float), sites.nearest_min(best))
        answer = solver.relax(budget) if is_relaxed else solver.solve(budget, start=start)
        bound = max(bound, (answer.bound or 0) / scale)
        if answer.values is not None:
            chosen = np.isin(
                np.arange(len(best)), np.argsort(-answer.values[is_open] - sites.kept)[:count]
            )
            best = chosen if sites.nearest_min(chosen) @ demand < mean_min else best
        if not tightened(answer):
            if not is_relaxed and answer.status == "optimal":
                bound = float(sites.nearest_min(best) @ demand)
            is_relaxed = False
    is_proved = bound >= mean_min * (1 - _TOLERANCE)
    return sites.solution(
        best,
        "optimal" if is_proved else "time-limit",
        mean_min,
        bound,
        "Mean driving minutes from the nearest base",
    )


P_MEDIAN = Method(
    name="p-median",
    family="siting",
    goal="Shortest average drive",
    source="The p-median model (Hakimi 1964).",
    options=CountOptions,
    run=p_median,
    needs_log=False,
)
