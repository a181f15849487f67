"""The allocation that does best in the simulator."""

from typing import Literal

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.mexclp import MEXCLP
from emscore.methods.method import Method, Solution
from emscore.methods.options import option
from emscore.methods.papers.tbo import TBO
from emscore.methods.search.goals import SHORTFALL_PRICE, Goal
from emscore.methods.search.search import Search, SearchOptions
from emscore.model.arrays import Ints
from emscore.model.study import Study
from emscore.simulation.responses import by_precedence

_TBO_CALLS = 600


class AimOptions(SearchOptions):
    aim: Literal["most calls on time", "meet every standard"] = option(
        "most calls on time",
        "Aim",
        "The second gives up calls on time where that brings a missed standard closer.",
        advanced=True,
    )

    def goal(self, study: Study) -> Goal:
        return Goal(
            by_precedence(study.standards),
            shortfall_price=SHORTFALL_PRICE if self.aim == "meet every standard" else 0,
            district_floor=self.district_floor,
        )


class BestAllocationOptions(AimOptions):
    candidates: bool = option(
        False, "Also use candidate sites", "Otherwise only the existing and required bases."
    )


def bases_for(study: Study, candidates: bool) -> Ints:
    return np.arange(len(study.region.bases)) if candidates else study.region.bases_in_use


def best_allocation(study: Study, options: BestAllocationOptions, budget: Budget) -> Solution:
    search = Search(study, options, bases_for(study, options.candidates), options.goal(study))
    search.add_own_starts()
    shared = {"candidates": options.candidates}
    search.add_published([(MEXCLP, shared), (TBO, shared | {"calls": _TBO_CALLS})], budget)
    climber = search.begin(budget)
    return search.solution(climber, climber.run(search.moves, budget))


BEST_ALLOCATION = Method(
    name="best-allocation",
    family="allocation",
    goal="The most calls on time, by simulation",
    source="emscore's own search on the simulator, from today's plan and the published methods'.",
    options=BestAllocationOptions,
    run=best_allocation,
)
