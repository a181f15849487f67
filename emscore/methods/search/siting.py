"""The bases, and the allocation on them, that do best in the simulator."""

from collections.abc import Iterable
from copy import copy
from dataclasses import asdict
from typing import NamedTuple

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
from emscore.methods.search.todays_bases import todays_bases
from emscore.model.arrays import Bools, Floats
from emscore.model.errors import InfeasibleError
from emscore.model.study import Study

_MOST_STEPS = 8
# The rest of the time is for the plans with fewer new bases, which start from the one found.
_SHARE_WITH_ORDER, _SHARE_WITH_NEW_BASES = 0.4, 0.6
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
        self.is_new: Bools = ~np.isin(self.ids, list(todays_bases(study))) & ~self.kept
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

    def add_siting_starts(self) -> None:
        self.add_own_starts(self.first_sites(largest=False))
        if not any(map(self.allows, self.starts)):
            self.add_own_starts(self.first_sites(largest=True))

    def climb_with(
        self, built: Bools, starts: Iterable[Candidate], budget: Budget
    ) -> "_Stage | None":
        """The same search again, with only these of the new bases. None if the fleet cannot fit."""
        search = copy(self)
        search.room = np.where(built | ~self.is_new, self.room, 0)
        search.starts = dict.fromkeys(starts, "the plan with more new bases")
        search.add_siting_starts()
        if not any(map(search.allows, search.starts)):
            return None
        climber = search.begin(budget)
        is_finished = climber.run(search.moves, budget)
        return _Stage(built, climber.best, is_finished)


class _Stage(NamedTuple):
    built: Bools
    """The new bases that it may use."""
    best: Candidate
    is_finished: bool


def best_siting(study: Study, options: BestSitingOptions, budget: Budget) -> Solution:
    search = _Siting(study, options)
    search.add_siting_starts()
    shared = {"bases": search.most_bases, "keep_existing": options.keep_existing}
    search.add_published(
        [(MCLP, shared), (LAZY_SITING, shared | {"samples": 1, "calls": _LAZY_CALLS})], budget
    )
    climber = search.begin(budget)
    has_order = bool(
        options.keep_existing
        and search.kept.any()
        and search.most_bases - search.kept.sum() <= _MOST_STEPS
    )
    share = _SHARE_WITH_ORDER if has_order else _SHARE_WITH_NEW_BASES
    has_choice = search.is_new.any() and not (has_order and search.most_bases == search.kept.sum())
    is_finished = climber.run(search.moves, budget.part(share if has_choice else 1))
    last = _Stage(search.opened(climber.best) & search.is_new, climber.best, is_finished)
    if not (last.built.any() or is_finished):
        last = search.climb_with(last.built, [last.best], budget) or last
    stages = _stages(search, last, has_order, budget)
    is_finished = all(stage.is_finished for stage in stages)
    # A stage with fewer new bases may have done better still; then the rest are not needed.
    if climber.choose([stage.best for stage in stages], budget):
        stages = stages[: [stage.best for stage in stages].index(climber.best) + 1]
    has_first = not stages[0].built.any()
    return search.solution(
        climber,
        is_finished,
        notes=[_credit(search, stages)] if stages[-1].built.any() else [],
        trace=_build_order(search, stages) if has_order and has_first else [],
    )


def _stages(search: _Siting, last: _Stage, one_by_one: bool, budget: Budget) -> list[_Stage]:
    """From no new base to all of them, worked backwards: the one missed least is built last."""
    stages = [last]
    while (built := stages[0].built).any():
        sites, best = np.flatnonzero(built).tolist(), stages[0].best
        share = budget.part(1 / len(sites) if one_by_one else 1)
        if one_by_one:
            without = {each: site for site in sites for each in _closing(search, best, site)}
            ranked = search.climber(best).race(list(without), 1.0, share, finalists=1)
            sites = [without[each] for each in ranked[:1]] or sites[-1:]
            starts = [each for each in ranked if without[each] in sites]
        else:
            starts = [best]
            for site in sites:
                starts = _closing(search, starts[0], site, built) if starts else []
        fewer = built & ~np.isin(np.arange(len(built)), sites)
        if (stage := search.climb_with(fewer, starts, share)) is None:
            break
        stages.insert(0, stage)
    return stages


def _build_order(search: _Siting, stages: list[_Stage]) -> list[Step]:
    steps: list[Step] = []
    for before, stage in zip([stages[0], *stages], stages, strict=False):
        plan, opens = search.plan(stage.best), np.flatnonzero(stage.built & ~before.built)
        steps.append(
            {
                "bases": int((search.opened(stage.best) | stage.built).sum()),
                "opens": search.ids[opens[0]] if len(opens) else None,
                "objective": search.validation.best_known(stage.best).on_time,
                "units": plan.units,
                "plan": asdict(plan),
            }
        )
    return steps


def _credit(search: _Siting, stages: list[_Stage]) -> str:
    if stages[0].built.any():
        return "No plan was found that fits these ambulances in today's bases alone."
    without, with_all = (
        search.harm.metrics(search.plan(stage.best)).overall("on_time")
        for stage in (stages[0], stages[-1])
    )
    gain = with_all.minus(without).estimate.times(100)
    doubt = "" if gain.low is None else f" ({gain.low:.1f} to {gain.high:.1f})"
    text = (
        f"On the validation calls today's bases, searched as hard, reach {without.value:.1%} on "
        f"time. Building adds {gain.value:.1f} points{doubt}"
    )
    is_clear = gain.low is not None and gain.low > 0
    return f"{text}." if is_clear else f"{text}, so it is not shown to be worth it."


def _closing(
    search: _Siting, candidate: Candidate, site: int, barred: Bools | None = None
) -> list[Candidate]:
    """Ways to empty a site: its last unit to any other base, the others where they gain most."""
    barred = np.arange(len(search.room)) == site if barred is None else barred
    targets = np.flatnonzero((search.opened(candidate) | ~search.is_new) & ~barred)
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
