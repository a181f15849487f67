"""The bases, and the allocation on them, that do best in the simulator."""

from dataclasses import asdict

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.covering.mclp import MCLP
from emscore.methods.fleet import check_base_count
from emscore.methods.method import Method, Solution, Step
from emscore.methods.options import option
from emscore.methods.papers.siting.greedy import LAZY_SITING
from emscore.methods.search.allocation import AimOptions
from emscore.methods.search.climb import Climb
from emscore.methods.search.design import Change, Design
from emscore.methods.search.guide import single_moves
from emscore.methods.search.search import Search
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import InfeasibleError
from emscore.model.study import Study

_MOST_STEPS, _SHARE_FOR_ORDER = 8, 0.2


class BestSitingOptions(AimOptions):
    bases: int | None = option(
        None, "Bases in all", "At most; the kept ones included. Default: as today.", ge=1
    )
    keep_existing: bool = option(
        False, "Keep today's bases", "Otherwise only the required bases are kept."
    )


class _Siting(Search):
    def __init__(self, study: Study, options: BestSitingOptions) -> None:
        bases = study.region.bases
        super().__init__(study, options, np.arange(len(bases)), options.goal(study))
        existing = np.array([base.status == "existing" for base in bases])
        self.kept: Bools = (self.staffed | (existing & options.keep_existing)) & (self.room > 0)
        today = int((self.today.counts.any(axis=(1, 2)) | self.kept)[self.bases].sum())
        self.most_bases = options.bases or max(today, 1)
        check_base_count(self.most_bases, self.kept[self.bases])
        others = np.sort(self.room[~self.kept])[::-1][: self.most_bases - self.kept.sum()]
        units = options.units or study.current.plan.fleet_size
        if (room := self.room[self.kept].sum() + others.sum()) < units:
            raise InfeasibleError(
                f"No {self.most_bases} bases can hold {units} ambulances: the most is {room:.0f}. "
                "Lower units, or raise bases or the capacities."
            )

    def opened(self, design: Design) -> Bools:
        return np.asarray(design.counts.any(axis=(1, 2)) | self.kept)

    def allows(self, design: Design) -> bool:
        return super().allows(design) and bool(self.opened(design).sum() <= self.most_bases)

    def moves(self, design: Design) -> list[Change]:
        """Also all of a base's crews to another site."""
        is_open = self.opened(design)
        is_spare = is_open.sum() < self.most_bases
        moves = single_moves(design, np.flatnonzero((self.room > 0) & (is_open | is_spare)))
        for base in np.flatnonzero(is_open & ~self.kept):
            crews = tuple(crew for crew in design.crews if crew.base == base)
            moves += [
                Change(crews, tuple(crew._replace(base=site) for crew in crews))
                for site in self.bases[~is_open[self.bases]].tolist()
            ]
        return self.guide.promising(design, list(dict.fromkeys(moves)))

    def first_sites(self, largest: bool) -> Floats:
        """The room at the kept bases, and at those that a greedy allocation or their size picks."""
        order = (
            np.argsort(-self.room, kind="stable")
            if largest
            else self.guide.order(self.room.clip(max=1), self.most_bases)
        )
        sites = list(dict.fromkeys([*np.flatnonzero(self.kept), *order]))[: self.most_bases]
        return np.where(np.isin(np.arange(len(self.room)), sites), self.room, 0)


def best_siting(study: Study, options: BestSitingOptions, budget: Budget) -> Solution:
    search = _Siting(study, options)
    search.add_own_starts(search.first_sites(largest=False))
    if not any(map(search.allows, search.starts)):
        search.add_own_starts(search.first_sites(largest=True))
    shared = {"bases": search.most_bases, "keep_existing": options.keep_existing}
    search.add_published(
        {"mclp": (MCLP, shared), "lazy-siting": (LAZY_SITING, shared | {"samples": 1})}, budget
    )
    climb = search.begin(budget)
    has_order = (
        options.keep_existing
        and search.kept.any()
        and search.most_bases - search.kept.sum() <= _MOST_STEPS
    )
    is_finished = climb.run(search.moves, budget.part(1 - _SHARE_FOR_ORDER * has_order))
    trace = _build_order(search, climb.best, budget) if has_order else []
    return search.solution(climb, is_finished, trace=trace)


def _build_order(search: _Siting, design: Design, budget: Budget) -> list[Step]:
    """Backwards from the final plan: the base that is missed least is built last."""
    budget.say("Finding the order in which to build")
    steps: list[Step] = []
    while True:
        is_open = search.opened(design)
        without = {
            smaller: site
            for site in np.flatnonzero(is_open & ~search.kept).tolist()
            for smaller in _closing(search, design, site)
        }
        climb = Climb(search.judge, search.allows, [design])
        ranked = climb.race(list(without), 1.0, budget)[:2]
        if ranked:
            climb = Climb(search.judge, search.allows, ranked[:1])
            climb.choose(ranked, budget, 0.5)
        steps.append(
            {
                "bases": int(is_open.sum()),
                "opens": search.study.region.bases[without[climb.best]].id if ranked else None,
                "objective": search.judge.best_known(design).on_time,
                "units": design.plan.units,
                "plan": asdict(design.plan),
            }
        )
        if not ranked:
            # Without its new bases the fleet may not fit; then there is no order to give.
            return steps[::-1] if (is_open == search.kept).all() else []
        design = climb.best


def _closing(search: _Siting, design: Design, site: int) -> list[Design]:
    """Ways to empty a site: its last crew to any open base, the others where they gain most."""
    targets = np.flatnonzero(search.opened(design) & (np.arange(len(search.room)) != site))
    ways = [design]
    for crew in [each for each in design.crews if each.base == site]:
        moved = (
            Change((crew,), (crew._replace(base=base),)).applied_to(ways[0])
            for base in targets[np.argsort(-search.guide.gains(ways[0])[0][targets])].tolist()
        )
        if not (ways := [each for each in moved if each and search.allows(each)]):
            break
    return ways


BEST_SITING = Method(
    name="best-siting",
    family="siting",
    goal="The bases with the most calls on time, by simulation",
    source="emscore's own search on the simulator, from today's plan and the published methods'.",
    options=BestSitingOptions,
    run=best_siting,
)
