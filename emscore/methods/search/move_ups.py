"""The nested move-up table that does best in the simulator."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from emscore.methods.budget import Budget
from emscore.methods.method import Method, Solution
from emscore.methods.options import Numbers, option
from emscore.methods.search.allocation import BestAllocationOptions, bases_for
from emscore.methods.search.candidates import Candidate
from emscore.methods.search.climber import Climber, Move
from emscore.methods.search.goals import Figures
from emscore.methods.search.search import Search
from emscore.methods.search.table_edits import Orders, TableMove, edits, merged, nested, orders_of
from emscore.model.arrays import DAY_MIN
from emscore.model.errors import InputError
from emscore.model.move_ups import MoveUpTable, Posts
from emscore.model.plan import table_of
from emscore.model.study import Study

_USUAL_MOVES, _USUAL_BANDS = 2.0, (7, 19)
_MOST_BANDS, _MOST_LEVELS = 6, 200
_LENGTHS = (0.1, 0.2, 0.3, 0.4, 0.55, 0.75, 1.0)
_BUSY_FACTORS = (0.3, 0.65, 1.0)
_SHARE_FOR_HOMES, _SHARE_FOR_ALL_DAY = 0.25, 0.55
_WORTH_OF_TIDINESS = 5e-4
_FEWEST_EDITS, _EDITS_PER_BLOCK = 60, 1
# A table takes several times as long to play as a fixed plan. Each round draws other edits.
_EFFORTS = (0.3, 0.3, 0.3, 0.3, 1.0, 1.0)


class BestMoveUpOptions(BestAllocationOptions):
    extra_moves: float | None = option(
        None,
        "Moves of a waiting crew, per 12 hours",
        "At most this many on average. Default: 2, or as many as today's table makes if more.",
        ge=0,
        le=100,
    )
    bands: Numbers = option(
        (),
        "Hours at which the table changes",
        "Such as 7,15,23, or 0 for one table all day. Default: those of today's table, or 7,19.",
    )
    max_moves: int | None = option(
        None,
        "Most ambulances to give another home base",
        "Default: none, so that the table is the only change.",
        advanced=True,
        ge=0,
    )


class _TableSearch:
    def __init__(self, study: Study, options: BestMoveUpOptions, budget: Budget) -> None:
        self.todays_table = table_of(study.current.plan)
        self.starts_min = _band_starts(options.bands, self.todays_table)
        bases = bases_for(study, options.candidates)
        if self.todays_table:
            posts = [study.region.base_index[post] for post in self.todays_table.bases]
            bases = np.union1d(bases, posts)
        self.search = search = Search(study, options, bases, options.goal(study), rule="home")
        self.homes = _homes(search, budget)
        self.as_today = replace(self.homes, rule=self.todays_table) if self.todays_table else None
        self.most_moves = options.extra_moves
        if self.most_moves is None:
            made = self.figures(self.as_today, budget).extra_moves if self.as_today else 0
            self.most_moves = max(_USUAL_MOVES, made)
        search.goal = search.validation.goal = replace(
            search.goal, most_extra_moves=self.most_moves
        )
        self._room = dict(zip(search.ids, search.room.tolist(), strict=True))
        self._first = tuple(search.ids[base] for base in np.flatnonzero(search.staffed))
        self._longest = max(min(search.peak, _MOST_LEVELS), len(self._first))
        self._rng = np.random.default_rng(options.seed)

    def figures(self, candidate: Candidate, budget: Budget) -> Figures:
        validation = self.search.validation
        validation.play([candidate], range(max(1, validation.blocks // 2)), budget)
        return validation.best_known(candidate)

    def starts(self) -> dict[Candidate, str]:
        """Greedy orders and today's, each cut off at several lengths: a shorter one moves less."""
        search, count, named = self.search, len(self.starts_min), list[tuple[Orders, str]]()
        if table := self.todays_table:
            bands = map(table.band_at, self.starts_min)
            named.append((tuple(map(table.order, bands)), "today's table"))
        at_home = np.minimum(search.on_duty(self.homes).max(axis=1), search.room)
        for room in (at_home, search.room):
            for factor in _BUSY_FACTORS:
                order = search.guide.order(room, self._longest, factor * search.guide.busy)
                named.append(
                    ((tuple(search.ids[base] for base in order),) * count, "a greedy order")
                )
        starts: dict[Candidate, str] = {}
        for orders, name in named:
            for share in _LENGTHS:
                length = max(1, round(share * self._longest), len(self._first))
                cut = tuple(self._feasible(order)[:length] for order in orders)
                if any(cut):
                    starts.setdefault(replace(self.homes, rule=nested(self.starts_min, cut)), name)
        return starts

    def _feasible(self, order: Posts) -> Posts:
        """The bases that must stay staffed come first, and none takes more than it has room for."""
        kept, owed = list(self._first), Counter(self._first)
        for post in order:
            if owed[post]:
                owed[post] = 0
            elif kept.count(post) < self._room[post]:
                kept.append(post)
        return tuple(kept)

    def allows(self, candidate: Candidate) -> bool:
        assert isinstance(candidate.rule, MoveUpTable)
        return all(
            len(order) <= self._longest
            and set(order[: len(self._first)]) == set(self._first)
            and all(count <= self._room[post] for post, count in Counter(order).items())
            for order in orders_of(candidate.rule)
        )

    def moves(self, bands: Sequence[int | None], candidate: Candidate) -> list[Move[Candidate]]:
        """As many as a race can tell apart, at random. Each race draws anew."""
        assert isinstance(candidate.rule, MoveUpTable)
        lengths = list(map(len, orders_of(candidate.rule)))
        posts = [post for post, room in self._room.items() if room]
        most = max(_FEWEST_EDITS, _EDITS_PER_BLOCK * self.search.validation.blocks)
        moves: list[Move[Candidate]] = []
        for band in bands:
            length = max(lengths) if band is None else lengths[band]
            for kind in edits(length, posts):
                drawn = self._rng.permutation(len(kind))[: most // (4 * len(bands)) + 1]
                moves += [TableMove(kind[index], band) for index in drawn]
        return moves

    def tidied(self, candidate: Candidate) -> Candidate:
        """With its posts in the order of their need, unless the simulator prefers its own.

        Low levels are so rare that the search leaves their order to chance.
        """
        assert isinstance(candidate.rule, MoveUpTable)
        search, validation, orders = self.search, self.search.validation, []
        for order in orders_of(candidate.rule):
            room = np.array([order.count(base) for base in search.ids], dtype=float)
            by_need = search.guide.order(room, len(order))
            orders.append(self._feasible(tuple(search.ids[base] for base in by_need)))
        tidy = replace(candidate, rule=nested(self.starts_min, tuple(orders)))
        blocks = range(max(1, validation.blocks // 2))
        scores = validation.scores([candidate, tidy], blocks, blocks, Budget.of(np.inf))
        return tidy if scores and scores[1] > scores[0] - _WORTH_OF_TIDINESS else candidate


def best_move_up(study: Study, options: BestMoveUpOptions, budget: Budget) -> Solution:
    tables = _TableSearch(study, options, budget)
    search = tables.search
    budget.say("Comparing the starting tables")
    search.starts = tables.starts()
    first, *others = search.starts
    climber = Climber(search.validation, [first], tables.allows)
    climber.choose(others, budget, 1.0)

    climber = Climber(search.validation, [climber.best], tables.allows)
    by_band = range(len(tables.starts_min))
    budget.say("Trying changes to the table")
    if len(by_band) > 1:
        climber.run(partial(tables.moves, [None]), budget.part(_SHARE_FOR_ALL_DAY), _EFFORTS)
        budget.say("Trying changes by the time of day")
    is_finished = climber.run(partial(tables.moves, by_band), budget.part(0.95), _EFFORTS)

    # A change must beat today's table, and a table must beat having none. That is always tested.
    final = Climber(search.validation, [tables.as_today or tables.homes])
    for rival in (tables.homes, tables.tidied(climber.best)):
        final.choose([rival], Budget.of(np.inf), 1.0)
    if final.best != climber.best:
        climber.path.append(final.best)
    solution = search.solution(climber, is_finished, notes=_notes(tables, climber.best))
    if isinstance(table := climber.best.rule, MoveUpTable) and table != tables.todays_table:
        return replace(solution, plan=replace(solution.plan, redeployment=merged(table)))
    return solution


def _band_starts(hours: Sequence[float], today: MoveUpTable | None) -> tuple[int, ...]:
    if not hours and today and len(today.bands) > 1:
        return today.starts_min
    if len(hours) > _MOST_BANDS or not all(0 <= hour <= 24 for hour in hours):
        raise InputError(f"bands takes up to {_MOST_BANDS} hours from 0 to 24, such as 7,15,23.")
    return tuple(sorted({round(60 * hour) % DAY_MIN for hour in hours or _USUAL_BANDS}))


def _homes(search: Search, budget: Budget) -> Candidate:
    """Today's units, unless the options or the bases' limits ask for others."""
    search.add_own_starts()
    is_todays = search.today in search.starts and search.allows(search.today)
    if is_todays and not search.options.max_moves:
        return search.today
    for_homes = budget.part(_SHARE_FOR_HOMES)
    climber = search.begin(for_homes)
    climber.run(search.moves, for_homes, _EFFORTS[:1])
    return climber.best


def _notes(tables: _TableSearch, best: Candidate) -> list[str]:
    none = (
        f"With up to {tables.most_moves:.1f} moves of a waiting crew per 12 hours, no table was "
        "found that does better than"
    )
    if best.rule == "home":
        return [f"{none} sending every ambulance back to its own base."]
    moves = tables.search.validation.best_known(best).extra_moves
    notes = [f"It moves a waiting crew {moves:.1f} times per 12 hours on average."]
    if best.rule == tables.todays_table:
        notes.append(f"{none} today's, so that is the plan.")
    return notes


BEST_MOVE_UP = Method(
    name="best-move-up",
    family="redeployment",
    goal="A move-up table for dispatchers to follow, by simulation",
    source="emscore's own search on the simulator, from today's table and greedy orders.",
    options=BestMoveUpOptions,
    run=best_move_up,
)
