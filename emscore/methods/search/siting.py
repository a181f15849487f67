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
from emscore.methods.search.candidates import Candidate, Relocation, single_moves
from emscore.methods.search.search import Search
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import InfeasibleError
from emscore.model.study import Study

_MOST_STEPS, _SHARE_FOR_ORDER = 8, 0.2
_LAZY_CALLS = 1500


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
        today = int(self.opened(self.today)[self.bases].sum())
        self.most_bases = options.bases or max(today, 1)
        check_base_count(self.most_bases, self.kept[self.bases])
        others = np.sort(self.room[~self.kept])[::-1][: self.most_bases - self.kept.sum()]
        if (room := self.room[self.kept].sum() + others.sum()) < self.peak:
            raise InfeasibleError(
                f"No {self.most_bases} bases can hold {self.peak} ambulances: the most is "
                f"{room:.0f}. Lower units, or raise bases or the capacities."
            )

    def opened(self, candidate: Candidate) -> Bools:
        in_use = {base for unit in candidate.units for base in unit.bases}
        return np.logical_or([base in in_use for base in self.ids], self.kept)

    def allows(self, candidate: Candidate) -> bool:
        return bool(self.opened(candidate).sum() <= self.most_bases) and super().allows(candidate)

    def moves(self, candidate: Candidate) -> list[Relocation]:
        """Also all of a base's units to another site."""
        is_open, ids = self.opened(candidate), np.array(self.ids, dtype=object)
        may_take = (self.room > 0) & (is_open | (is_open.sum() < self.most_bases))
        moves = single_moves(candidate, ids[may_take])
        for base in ids[is_open & ~self.kept]:
            there = [index for index, unit in enumerate(candidate.units) if base in unit.bases]
            moves += [
                Relocation(tuple((index, base, site) for index in there))
                for site in ids[(self.room > 0) & ~is_open]
            ]
        return self.worth_trying(candidate, list(dict.fromkeys(moves)))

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
        [(MCLP, shared), (LAZY_SITING, shared | {"samples": 1, "calls": _LAZY_CALLS})], budget
    )
    climber = search.begin(budget)
    has_order = (
        options.keep_existing
        and search.kept.any()
        and search.most_bases - search.kept.sum() <= _MOST_STEPS
    )
    is_finished = climber.run(
        search.moves, budget.part(1 - _SHARE_FOR_ORDER) if has_order else budget
    )
    trace = _build_order(search, climber.best, budget) if has_order else []
    return search.solution(climber, is_finished, trace=trace)


def _build_order(search: _Siting, candidate: Candidate, budget: Budget) -> list[Step]:
    """Backwards from the final plan: the base that is missed least is built last."""
    budget.say("Finding the order in which to build")
    steps: list[Step] = []
    while True:
        is_open = search.opened(candidate)
        without = {
            smaller: site
            for site in np.flatnonzero(is_open & ~search.kept).tolist()
            for smaller in _closing(search, candidate, site)
        }
        ranked = search.climber(candidate).race(list(without), 1.0, budget)[:2]
        if ranked:
            climber = search.climber(ranked[0])
            climber.choose(ranked, budget, 0.5)
        plan = search.plan(candidate)
        steps.append(
            {
                "bases": int(is_open.sum()),
                "opens": search.ids[without[climber.best]] if ranked else None,
                "objective": search.validation.best_known(candidate).on_time,
                "units": plan.units,
                "plan": asdict(plan),
            }
        )
        if not ranked:
            # Without its new bases the fleet may not fit; then there is no order to give.
            return steps[::-1] if (is_open == search.kept).all() else []
        candidate = climber.best


def _closing(search: _Siting, candidate: Candidate, site: int) -> list[Candidate]:
    """Ways to empty a site: its last unit to any open base, the others where they gain most."""
    targets = np.flatnonzero(search.opened(candidate) & (np.arange(len(search.room)) != site))
    ways, base = [candidate], search.ids[site]
    for index in [index for index, unit in enumerate(candidate.units) if base in unit.bases]:
        ranked = targets[np.argsort(-search.guide.gains(ways[0])[0][targets])]
        moved = (Relocation(((index, base, search.ids[each]),))(ways[0]) for each in ranked)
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
